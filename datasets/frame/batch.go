package frame

import (
	"fmt"
	"slices"
)

// A Batch is a run of consecutive rows, column by column.
type Batch struct {
	Columns []Column
	Rows    int
	First   int    // index of the first row in its table
	Source  string // the file, for messages

	Lines   []int // line of each row in a text file
	origins []int // index of each row in its table, if they are not consecutive
}

// NewBatch returns a batch of zeros and empty texts.
func NewBatch(schema Schema, rows int) *Batch {
	b := &Batch{Columns: make([]Column, len(schema))}
	for i, f := range schema {
		b.Columns[i].Field = f
	}
	b.Resize(rows)
	return b
}

// Resize sets the number of rows, reusing storage. The values are then undefined.
func (b *Batch) Resize(rows int) {
	b.Rows = rows
	for i := range b.Columns {
		c := &b.Columns[i]
		c.wide = nil
		if c.Kind == Text {
			c.Texts = slices.Grow(c.Texts[:0], rows)[:rows]
		} else {
			c.Numbers = slices.Grow(c.Numbers[:0], rows)[:rows]
		}
	}
}

// Schema returns the batch's fields.
func (b *Batch) Schema() Schema {
	s := make(Schema, len(b.Columns))
	for i := range b.Columns {
		s[i] = b.Columns[i].Field
	}
	return s
}

// Column returns the named column, or nil.
func (b *Batch) Column(name string) *Column {
	for i := range b.Columns {
		if b.Columns[i].Name == name {
			return &b.Columns[i]
		}
	}
	if i := b.Schema().Index(name); i >= 0 {
		return &b.Columns[i]
	}
	return nil
}

// Errorf returns an error that names the file, the row and the column.
func (b *Batch) Errorf(row int, column, format string, args ...any) error {
	place := fmt.Sprintf("row %d", b.index(row)+1)
	if row < len(b.Lines) {
		place += fmt.Sprintf(" (line %d)", b.Lines[row])
	}
	if b.Source != "" {
		place = b.Source + ": " + place
	}
	return fmt.Errorf("%s, column %s: %w", place, column, fmt.Errorf(format, args...))
}

// Take returns a new batch of the given rows, in that order.
func (b *Batch) Take(rows []int) *Batch {
	out := NewBatch(b.Schema(), 0)
	out.Append(b, rows)
	return out
}

// Append adds some rows of a batch with the same columns. Messages still name their place in its file.
func (b *Batch) Append(from *Batch, rows []int) {
	for i := range b.Columns {
		source, to := &from.Columns[i], &b.Columns[i]
		to.Mark = source.Mark
		for k, row := range rows {
			if source.Kind == Text {
				to.Texts = append(to.Texts, source.Texts[row])
				continue
			}
			to.Numbers = append(to.Numbers, source.Numbers[row])
			if v, wide := source.wide[row]; wide {
				to.SetInteger(b.Rows+k, v)
			}
		}
	}
	for _, row := range rows {
		if b.origins = append(b.origins, from.index(row)); row < len(from.Lines) {
			b.Lines = append(b.Lines, from.Lines[row])
		}
	}
	b.Rows, b.Source = b.Rows+len(rows), from.Source
}

// index returns a row's index in its table.
func (b *Batch) index(row int) int {
	if row < len(b.origins) {
		return b.origins[row]
	}
	return b.First + row
}

// BatchRows is the most rows that a scan delivers at once.
const BatchRows = 2048
