package text

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/grid"
)

// A Stream reads CSV or JSON Lines once, as it arrives. Every record is one line.
type Stream struct {
	Settings  *format.Settings
	Extension string
	Note      func(string)
	Start     func(format.Part) error // gets the columns, and again if a line of JSON brings more
	Visit     func(*frame.Batch, error) error

	head      string // the lines so far, until they show the layout
	keys      *keys
	separator byte
	streamer  *grid.Streamer
}

// Read returns at the end of r, or with the first error of Start or Visit.
func (s *Stream) Read(r io.Reader) error {
	err := liveBlocks(r, s.Settings.Encoding, s.Note, func(block string, line int) error {
		if s.streamer != nil {
			return s.read(block, line)
		}
		if s.head += block; !showsLayout(s.head) {
			return nil
		}
		return s.begin()
	})
	if err != nil || s.streamer != nil || strings.TrimSpace(s.head) == "" {
		return err
	}
	return s.begin()
}

// showsLayout reports whether the lines so far reach the data: a line of JSON, or a line with two numbers or times under another.
func showsLayout(head string) bool {
	const mostLines = 200
	head = strings.TrimSpace(head)
	_, rest, _ := strings.Cut(head, "\n")
	if strings.HasPrefix(head, "{") || strings.Count(rest, "\n") >= mostLines {
		return true
	}
	for line := range strings.Lines(rest) {
		values := slices.DeleteFunc(strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(",;|\t \"\n", r) }),
			func(text string) bool { return text[0] < '0' || text[0] > '9' })
		if len(values) >= 2 && !strings.HasPrefix(line, "#") {
			return true
		}
	}
	return false
}

func (s *Stream) begin() error {
	isLines, err := isJSON(s.head, s.Extension)
	if err != nil {
		return err
	}
	if isLines {
		s.keys = newKeys()
	} else {
		s.separator = chooseSeparator(s.head, s.Settings.Header)
	}
	return s.read(s.head, 1)
}

func (s *Stream) read(text string, line int) error {
	g, block := &grid.Grid{CommasLikely: s.separator == ';'}, linesOfCSV(text, line, s.separator)
	if s.keys != nil {
		before := len(s.keys.names)
		if err := s.keys.learn(text); err != nil {
			return err
		}
		if g.Keys, block = s.keys.names, s.keys.block(text, line); s.streamer != nil && len(g.Keys) > before {
			return s.start(g, block, s.streamer.Rows())
		}
	}
	if s.streamer == nil {
		return s.start(g, block, 0)
	}
	return s.streamer.Read(block, s.Visit)
}

func (s *Stream) start(g *grid.Grid, block grid.Block, firstRow int) error {
	streamer, p, err := grid.NewStreamer(g, block, s.Settings, firstRow)
	if err != nil {
		return err
	}
	if err := s.Start(p); err != nil {
		return err
	}
	s.streamer = streamer
	return streamer.Read(block, s.Visit)
}

// linesOfCSV is [csvBlock] where a quoted cell cannot go on in the next line: a feed must not hang on a stray quote.
func linesOfCSV(text string, firstLine int, separator byte) grid.Block {
	if !strings.Contains(text, `"`) {
		return csvBlock(text, firstLine, separator)
	}
	return func(visit func(*grid.Record) error) error {
		number := firstLine
		for line := range strings.Lines(text) {
			if err := csvBlock(line, number, separator)(visit); err != nil {
				return err
			}
			number++
		}
		return nil
	}
}

// Follow calls visit with each line of JSON Lines as a one-row batch of text, or with the reason why it could not be read.
func Follow(name string, r io.Reader, visit func(*frame.Batch, error) error) error {
	row, width := 0, 0
	return liveBlocks(r, "", func(string) {}, func(block string, first int) error {
		return eachLine(block, first, func(number int, line string) error {
			b := &frame.Batch{Rows: 1, First: row, Source: name, Lines: []int{number}, Columns: make([]frame.Column, 0, width)}
			err := fillRow(b, line)
			if row, width = row+1, len(b.Columns); err != nil {
				err = fmt.Errorf("%s: line %d: %w", name, number, err)
			}
			return visit(b, err)
		})
	})
}

func fillRow(b *frame.Batch, line string) error {
	cells, seen := make([]string, 0, cap(b.Columns)), make(map[string]struct{}, cap(b.Columns))
	return members(line, func(key, text string) error {
		name := frame.Key(key)
		if seen[name] = struct{}{}; len(seen) == len(b.Columns) {
			return fmt.Errorf("the key %q appears twice", key)
		}
		if len(b.Columns) == frame.MaxColumns {
			return fmt.Errorf("over the limit of %d columns", frame.MaxColumns)
		}
		cells = append(cells, text)
		own := cells[len(cells)-1 : len(cells) : len(cells)]
		grid.Tidy(own)
		b.Columns = append(b.Columns, frame.Column{Field: frame.Field{Name: name, Kind: frame.Text}, Texts: own})
		return nil
	})
}
