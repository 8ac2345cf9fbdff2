package text

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/grid"
)

// members calls visit with each key of a one-line JSON object and its value as a cell.
// A nested value stays JSON text.
func members(line []byte, visit func(key, cell string) error) error {
	d := json.NewDecoder(bytes.NewReader(line))
	if open, err := d.Token(); err != nil || open != json.Delim('{') {
		return errors.New("expected one JSON object")
	}
	var value json.RawMessage
	for d.More() {
		token, err := d.Token()
		key, _ := token.(string)
		if err == nil {
			err = d.Decode(&value)
		}
		cell := string(value)
		if err == nil && value[0] == '"' {
			err = json.Unmarshal(value, &cell)
		} else if cell == "null" {
			cell = ""
		}
		if err != nil {
			return fmt.Errorf("broken JSON at key %q: %w", key, err)
		}
		if err := visit(key, cell); err != nil {
			return err
		}
	}
	if _, err := d.Token(); err != nil {
		return errors.New("the JSON object is not closed: is the line truncated?")
	}
	if len(bytes.TrimSpace(line[d.InputOffset():])) > 0 {
		return errors.New("text follows the JSON object")
	}
	return nil
}

// pythonNaN rewrites the bare NaN that Python's json module writes for a missing number.
func pythonNaN(line []byte) []byte {
	if !bytes.Contains(line, []byte("NaN")) || json.Valid(line) {
		return line
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(line, []byte(`": NaN`), []byte(`":null`)), []byte(`":NaN`), []byte(`":null`))
}

func eachLine(r io.Reader, visit func(number int, line []byte) error) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, 2*format.MaxLineBytes)
	for number := 1; lines.Scan(); number++ {
		if line := bytes.Trim(lines.Bytes(), " \t\ufeff"); len(line) > 0 {
			if err := visit(number, pythonNaN(line)); err != nil {
				return err
			}
		}
	}
	return lines.Err()
}

// jsonGrid has a column for every key that any line uses.
func jsonGrid(text textReader) (*grid.Grid, error) {
	g := &grid.Grid{}
	position := map[string]int{}
	err := text(func(r io.Reader) error {
		return eachLine(r, func(number int, line []byte) error {
			seen := make([]bool, len(g.Header))
			err := members(line, func(key, _ string) error {
				i, known := position[frame.Key(key)]
				if !known {
					i, position[frame.Key(key)] = len(g.Header), len(g.Header)
					g.Header, seen = append(g.Header, key), append(seen, false)
				}
				if seen[i] {
					return fmt.Errorf("the key %q appears twice", key)
				}
				if seen[i] = true; i >= frame.MaxColumns {
					return fmt.Errorf("over the limit of %d columns", frame.MaxColumns)
				}
				return nil
			})
			if err != nil {
				return fmt.Errorf("line %d: %w", number, err)
			}
			return nil
		})
	})
	g.KeepBlank = true
	g.Records = func(visit func(int, []string) error) error {
		cells := make([]string, len(g.Header))
		return text(func(r io.Reader) error {
			return eachLine(r, func(number int, line []byte) error {
				clear(cells)
				if err := members(line, func(key, cell string) error {
					cells[position[frame.Key(key)]] = cell
					return nil
				}); err != nil {
					return fmt.Errorf("line %d: %w", number, err)
				}
				return visit(number, cells)
			})
		})
	}
	return g, err
}

// Follow reads JSON Lines as they arrive. It calls visit with each line as a
// one-row batch of text, or with the reason why the line could not be read.
func Follow(name string, r io.Reader, visit func(*frame.Batch, error) error) error {
	row := 0
	decoded := transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	return eachLine(&lineReader{r: decoded}, func(number int, line []byte) error {
		b := &frame.Batch{Rows: 1, First: row, Source: name, Lines: []int{number}}
		row++
		err := members(line, func(key, cell string) error {
			field, cells := frame.Field{Name: frame.Key(key), Kind: frame.Text}, []string{cell}
			if slices.ContainsFunc(b.Columns, func(c frame.Column) bool { return c.Name == field.Name }) {
				return fmt.Errorf("the key %q appears twice", key)
			}
			if len(b.Columns) == frame.MaxColumns {
				return fmt.Errorf("over the limit of %d columns", frame.MaxColumns)
			}
			grid.Tidy(cells)
			b.Columns = append(b.Columns, frame.Column{Field: field, Texts: cells})
			return nil
		})
		if err != nil {
			return visit(b, fmt.Errorf("%s: line %d: %w", name, number, err))
		}
		return visit(b, nil)
	})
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
