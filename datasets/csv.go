package datasets

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// textReader lends a text file's content as UTF-8 with \n line ends.
type textReader func(use func(io.Reader) error) error

func openText(src source, r *io.SectionReader, options ReadOptions) (part, error) {
	enc, note, err := detectEncoding(r, options.Encoding)
	if err != nil {
		return part{}, err
	}
	text := func(use func(io.Reader) error) error {
		return src.read(func(r *io.SectionReader) error {
			return use(bufio.NewReaderSize(&lineReader{r: enc.NewDecoder().Reader(r)}, 1<<16))
		})
	}
	var head []byte
	if err := text(func(r io.Reader) (err error) {
		head, err = io.ReadAll(io.LimitReader(r, 1024))
		return err
	}); err != nil {
		return part{}, err
	}
	head = bytes.TrimSpace(head)
	var g *grid
	switch {
	case bytes.HasPrefix(bytes.Join(bytes.Fields(head), nil), []byte("[{")):
		err = errors.New("a JSON array: write JSON Lines, one object a line")
	case bytes.HasPrefix(head, []byte("{")), slices.Contains([]string{".jsonl", ".ndjson"}, strings.ToLower(filepath.Ext(src.path))):
		g, err = jsonGrid(text)
	default:
		g = csvGrid(text, chooseSeparator(text))
		err = g.locateHeader()
	}
	if err != nil {
		return part{}, err
	}
	p, err := g.open(options)
	if note != "" {
		p.notes = append(p.notes, note)
	}
	return p, err
}

// chooseSeparator picks the separator under which most records match the header's width.
// A tie goes against the comma, which may be a decimal mark.
func chooseSeparator(text textReader) rune {
	best, bestScore, bestWidth := ',', 0, 0
	for _, separator := range "\t;|," {
		top, _ := csvGrid(text, separator).sample() // a wrong separator may trip over quotes
		header, ok := findHeader(top)
		if !ok || len(header.cells) < 2 {
			continue
		}
		score := 0
		for _, r := range top {
			if len(r.cells) >= tidy(header.cells) && tidy(r.cells) <= len(header.cells) && len(r.cells) > 1 {
				score++
			}
		}
		if score > bestScore || score == bestScore && len(header.cells) > 2*bestWidth {
			best, bestScore, bestWidth = separator, score, len(header.cells)
		}
	}
	return best
}

func csvGrid(text textReader, separator rune) *grid {
	records := func(visit func(int, []string) error) error {
		return text(func(r io.Reader) error {
			reader := csv.NewReader(r)
			reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
			reader.TrimLeadingSpace = separator != '\t'
			for {
				cells, err := reader.Read()
				if errors.Is(err, io.EOF) {
					return nil
				}
				if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
					return fmt.Errorf("line %d, cell %d: %w", syntax.StartLine, len(cells)+1, syntax.Err)
				}
				if err != nil {
					return err
				}
				if len(cells) <= 2 && (strings.HasPrefix(cells[0], "sep=") || strings.HasPrefix(cells[0], "```")) {
					continue // Excel's separator hint, or a Markdown fence
				}
				line, _ := reader.FieldPos(0)
				if err := visit(line, cells); err != nil {
					return err
				}
			}
		})
	}
	return &grid{records: records, commasLikely: separator == ';'}
}

// formulaStarts are the characters with which a spreadsheet would run a cell.
const formulaStarts = "=+-@\t\r"

// Guard keeps text from being run as a formula when a CSV file is opened, by a leading apostrophe.
func Guard(text string) string {
	if rest := strings.TrimLeft(text, "'"); rest != "" && strings.IndexByte(formulaStarts, rest[0]) >= 0 && !LooksNumeric(text) {
		return "'" + text
	}
	return text
}

func unguard(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && Guard(rest) == cell {
		return rest
	}
	return cell
}

type csvWriter struct {
	w     *csv.Writer
	cells []string
}

// NewCSVWriter writes UTF-8 CSV, starting with the header.
func NewCSVWriter(w io.Writer, schema Schema) Writer { return newDelimitedWriter(w, schema, ',') }

func newDelimitedWriter(w io.Writer, schema Schema, separator rune) Writer {
	c := &csvWriter{w: csv.NewWriter(w), cells: make([]string, len(schema))}
	c.w.Comma = separator
	for i, f := range schema {
		c.cells[i] = Guard(f.Name)
	}
	_ = c.w.Write(c.cells) // an error stays with the writer
	return c
}

func (c *csvWriter) Write(b *Batch) error {
	for row := range b.Rows {
		for i := range b.Columns {
			if c.cells[i] = b.Columns[i].Cell(row); b.Columns[i].Kind == Text {
				c.cells[i] = Guard(c.cells[i])
			}
		}
		if err := c.w.Write(c.cells); err != nil {
			return err
		}
	}
	return c.Close()
}

func (c *csvWriter) Close() error {
	c.w.Flush()
	return c.w.Error()
}
