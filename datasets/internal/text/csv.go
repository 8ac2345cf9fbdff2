package text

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

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/grid"
)

// textReader lends a text file's content as UTF-8 with \n line ends.
type textReader func(use func(io.Reader) error) error

func Open(src format.Source, r *io.SectionReader, options format.Options) (format.Part, error) {
	enc, note, err := detectEncoding(r, options.Encoding)
	if err != nil {
		return format.Part{}, err
	}
	text := func(use func(io.Reader) error) error {
		return src.Read(func(r *io.SectionReader) error {
			return use(bufio.NewReaderSize(&lineReader{r: enc.NewDecoder().Reader(r)}, 1<<16))
		})
	}
	var head []byte
	if err := text(func(r io.Reader) (err error) {
		head, err = io.ReadAll(io.LimitReader(r, 1024))
		return err
	}); err != nil {
		return format.Part{}, err
	}
	head = bytes.TrimSpace(head)
	var g *grid.Grid
	switch {
	case bytes.HasPrefix(bytes.Join(bytes.Fields(head), nil), []byte("[{")):
		err = errors.New("a JSON array: write JSON Lines, one object a line")
	case bytes.HasPrefix(head, []byte("{")), slices.Contains([]string{".jsonl", ".ndjson"}, strings.ToLower(filepath.Ext(src.Path))):
		g, err = jsonGrid(text)
	default:
		g = csvGrid(text, chooseSeparator(text))
		err = g.LocateHeader()
	}
	if err != nil {
		return format.Part{}, err
	}
	p, err := g.Open(options)
	if note != "" {
		p.Notes = append(p.Notes, note)
	}
	return p, err
}

// chooseSeparator picks the separator under which most records match the header's width.
// A tie goes against the comma, which may be a decimal mark.
func chooseSeparator(text textReader) rune {
	best, bestScore, bestWidth := ',', 0, 0
	for _, separator := range "\t;|," {
		top, _ := csvGrid(text, separator).Sample() // a wrong separator may trip over quotes
		header, ok := grid.FindHeader(top)
		if !ok || len(header.Cells) < 2 {
			continue
		}
		score := 0
		for _, r := range top {
			if len(r.Cells) >= grid.Tidy(header.Cells) && grid.Tidy(r.Cells) <= len(header.Cells) && len(r.Cells) > 1 {
				score++
			}
		}
		if score > bestScore || score == bestScore && len(header.Cells) > 2*bestWidth {
			best, bestScore, bestWidth = separator, score, len(header.Cells)
		}
	}
	return best
}

func csvGrid(text textReader, separator rune) *grid.Grid {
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
	return &grid.Grid{Records: records, CommasLikely: separator == ';'}
}

type csvWriter struct {
	w     *csv.Writer
	cells []string
}

// NewCSVWriter writes UTF-8 CSV, starting with the header.
func NewCSVWriter(w io.Writer, schema frame.Schema) format.Writer {
	return NewDelimitedWriter(w, schema, ',')
}

func NewDelimitedWriter(w io.Writer, schema frame.Schema, separator rune) format.Writer {
	c := &csvWriter{w: csv.NewWriter(w), cells: make([]string, len(schema))}
	c.w.Comma = separator
	for i, f := range schema {
		c.cells[i] = grid.Guard(f.Name)
	}
	_ = c.w.Write(c.cells) // an error stays with the writer
	return c
}

func (c *csvWriter) Write(b *frame.Batch) error {
	for row := range b.Rows {
		for i := range b.Columns {
			if c.cells[i] = b.Columns[i].Cell(row); b.Columns[i].Kind == frame.Text {
				c.cells[i] = grid.Guard(c.cells[i])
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
