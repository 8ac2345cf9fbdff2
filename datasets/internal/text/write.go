package text

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/grid"
)

type csvWriter struct {
	w     *csv.Writer
	cells []string
}

// NewDelimitedWriter writes UTF-8 CSV or TSV, starting with the header.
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

type jsonWriter struct {
	w    io.Writer
	keys [][]byte
}

// NewJSONWriter writes JSON Lines, a row at a time.
func NewJSONWriter(w io.Writer, schema frame.Schema) format.Writer {
	j := &jsonWriter{w: w}
	for _, f := range schema {
		j.keys = append(j.keys, append(quoteJSON(f.Name), ':'))
	}
	return j
}

func quoteJSON(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always encodes
	return quoted
}

func (j *jsonWriter) Write(b *frame.Batch) error {
	var line []byte
	for row := range b.Rows {
		line = append(line[:0], '{')
		for i := range b.Columns {
			if i > 0 {
				line = append(line, ',')
			}
			line = append(line, j.keys[i]...)
			switch c, cell := &b.Columns[i], b.Columns[i].Cell(row); {
			case cell == "":
				line = append(line, "null"...)
			case c.Kind == frame.Text || math.IsInf(c.Numbers[row], 0):
				line = append(line, quoteJSON(cell)...)
			default:
				line = append(line, cell...)
			}
		}
		if _, err := j.w.Write(append(line, "}\n"...)); err != nil {
			return err
		}
	}
	return nil
}

func (j *jsonWriter) Close() error { return nil }
