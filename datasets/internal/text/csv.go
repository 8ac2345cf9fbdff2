package text

import (
	"fmt"
	"strings"

	"github.com/redband-rail/redband/datasets/internal/grid"
)

const (
	spaces = ' '  // the separator that stands for any run of spaces and tabs
	gaps   = '\v' // and for any but a single space, which may then stand in a name or a time
)

func isBlank(separator byte) bool { return separator == spaces || separator == gaps }

func isPadding(c, separator byte) bool { return separator != '\t' && (c == ' ' || c == '\t') }

// chooseSeparator picks the separator under which most records match the header's width.
// A tie goes against the comma, which may be a decimal mark.
func chooseSeparator(head string, headerLine int) byte {
	fitOf := func(separator byte) grid.Fit {
		top, _ := grid.ReadTop(func(visit func(grid.Block) error) error { return visit(csvBlock(head, 1, separator)) }, headerLine)
		return top.Fit()
	}
	best, bestFit := byte(','), grid.Fit{}
	for _, separator := range []byte("\t;|,") {
		fit := fitOf(separator)
		if fit.Records > bestFit.Records || fit.Records == bestFit.Records && (fit.Records == 0 || fit.Width > 2*bestFit.Width) {
			best, bestFit = separator, fit
		}
	}
	// Spaces also stand in titles, times and notes, so they must bring out numbers that the best other separator hides.
	blank, fit := byte(spaces), fitOf(spaces)
	if fit.Numbers > bestFit.Numbers && strings.Contains(head, "  ") {
		if aligned := fitOf(gaps); aligned.Records > fit.Records && aligned.Numbers >= fit.Numbers {
			blank, fit = gaps, aligned
		}
	}
	if fit.Records > 0 && fit.Numbers > bestFit.Numbers && (fit.Records > bestFit.Records || fit.Width > bestFit.Width && fit.Records == bestFit.Records) {
		return blank
	}
	return best
}

// csvBlock parses whole records, the first of which starts at a line.
func csvBlock(text string, firstLine int, separator byte) grid.Block {
	return func(visit func(*grid.Record) error) error {
		var r grid.Record
		for rest, line := text, firstLine; rest != ""; line++ {
			r.Line, r.Cells, r.Err = line, r.Cells[:0], nil
			row, after, _ := strings.Cut(rest, "\n")
			if isBlank(separator) || strings.IndexByte(row, '"') >= 0 {
				r.Cells, after, r.Err = splitCarefully(r.Cells, rest, separator)
				line += strings.Count(rest[:len(rest)-len(after)-1], "\n")
			} else {
				r.Cells = split(r.Cells, row, separator)
			}
			rest = after
			if len(r.Cells) <= 2 && (strings.HasPrefix(row, "sep=") || strings.HasPrefix(row, `"sep=`) || strings.HasPrefix(row, "```")) {
				continue // Excel's separator hint, or a Markdown fence
			}
			if err := visit(&r); err != nil {
				return err
			}
		}
		return nil
	}
}

// split parts a line that has no quotes.
func split(cells []string, line string, separator byte) []string {
	for {
		end := strings.IndexByte(line, separator)
		if end < 0 {
			return append(cells, line)
		}
		cells, line = append(cells, line[:end]), line[end+1:]
	}
}

// splitCarefully parts the first record of text, and returns what follows it.
// A quote opens a quoted cell only at the cell's start: elsewhere it is an inch mark.
func splitCarefully(cells []string, text string, separator byte) (_ []string, rest string, err error) {
	skipPadding := func() {
		for text != "" && isPadding(text[0], separator) {
			text = text[1:]
		}
	}
	plainEnd := func(text string) (end int) {
		if separator == gaps {
			return gapAt(text)
		}
		for end < len(text) && text[end] != separator && text[end] != '\n' && (separator != spaces || text[end] != '\t') {
			end++
		}
		return end
	}
	for skipPadding(); ; skipPadding() {
		if isBlank(separator) && (text == "" || text[0] == '\n') {
			break
		}
		size := quotedSize(text)
		if size < 0 {
			_, rest, _ = strings.Cut(text, "\n")
			return cells, rest, fmt.Errorf("the quote in cell %d is not closed", len(cells)+1)
		}
		end := size + plainEnd(text[size:])
		switch value := text[:end]; {
		case size > 0 && strings.TrimSpace(text[size:end]) == "":
			cells = append(cells, strings.ReplaceAll(text[1:size-1], `""`, `"`))
		case strings.Contains(value, "\n"):
			_, rest, _ = strings.Cut(text, "\n")
			return cells, rest, fmt.Errorf("the quote in cell %d is not closed where a cell ends", len(cells)+1)
		default:
			cells = append(cells, value)
		}
		if text = text[end:]; text == "" || text[0] == '\n' {
			break
		}
		text = text[1:]
	}
	return cells, strings.TrimPrefix(text, "\n"), nil
}

// gapAt returns where the first tab, line end or pair of spaces starts.
func gapAt(text string) (at int) {
	for at < len(text) && text[at] != '\n' && text[at] != '\t' && !strings.HasPrefix(text[at:], "  ") {
		at++
	}
	return at
}

// quotedSize returns the bytes up to and with the closing quote, 0 if text starts with none, and -1 if it is never closed.
func quotedSize(text string) int {
	if !strings.HasPrefix(text, `"`) {
		return 0
	}
	for at := 1; ; at++ {
		n := strings.IndexByte(text[at:], '"')
		if n < 0 {
			return -1
		}
		if at += n + 1; at == len(text) || text[at] != '"' {
			return at
		}
	}
}
