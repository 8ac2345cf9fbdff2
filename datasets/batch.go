package datasets

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/internal/limits"
)

// A Column holds one field's values: Texts for [Text], Numbers for every other kind.
type Column struct {
	Field
	Numbers []float64
	Texts   []string

	wide map[int]int64 // by row, the integers that a float64 would round
	mark decimalMark   // how numbers are written in Texts
}

// A Batch is a run of consecutive rows, column by column.
type Batch struct {
	Columns []Column
	Rows    int
	First   int    // index of the first row in its table
	Source  string // the file, for messages

	lines   []int // line of each row in a text file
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
	if row < len(b.lines) {
		place += fmt.Sprintf(" (line %d)", b.lines[row])
	}
	if b.Source != "" {
		place = b.Source + ": " + place
	}
	return fmt.Errorf("%s, column %s: %w", place, column, fmt.Errorf(format, args...))
}

func (b *Batch) require(name string) (*Column, error) {
	if c := b.Column(name); c != nil {
		return c, nil
	}
	return nil, missingColumns(b.Source, b.Schema(), []string{name})
}

// Numbers returns a column as numbers, NaN where a cell is empty. The caller must not change them.
func (b *Batch) Numbers(name string) ([]float64, error) {
	c, err := b.require(name)
	if err != nil {
		return nil, err
	}
	if c.Kind != Text {
		return c.Numbers, nil
	}
	numbers := make([]float64, b.Rows)
	for i, cell := range c.Texts {
		if numbers[i], err = c.mark.parse(cell); err != nil {
			return nil, b.Errorf(i, name, "%w", err)
		}
	}
	return numbers, nil
}

// Within returns a column in which every cell holds a number in an interval such as "(0,inf)" or "[1,5]".
func (b *Batch) Within(name, interval string) ([]float64, error) {
	numbers, err := b.Numbers(name)
	if err != nil {
		return nil, err
	}
	for i, x := range numbers {
		if math.IsNaN(x) {
			return nil, b.Errorf(i, name, "the cell is empty or not available")
		}
		if err := limits.Test(x, interval); err != nil {
			return nil, b.Errorf(i, name, "%w", err)
		}
	}
	return numbers, nil
}

// Optional is Within for a column that may be absent, or empty in some rows.
func (b *Batch) Optional(name, interval string, fallback float64) ([]float64, error) {
	values := slices.Repeat([]float64{fallback}, b.Rows)
	if b.Column(name) == nil {
		return values, nil
	}
	given, err := b.Numbers(name)
	for i, x := range given {
		if math.IsNaN(x) {
			continue
		}
		if err := limits.Test(x, interval); err != nil {
			return nil, b.Errorf(i, name, "%w", err)
		}
		values[i] = x
	}
	return values, err
}

// Strings returns a column of any kind as text.
func (b *Batch) Strings(name string) ([]string, error) {
	c, err := b.require(name)
	if err != nil {
		return nil, err
	}
	if c.Kind == Text {
		return c.Texts, nil
	}
	texts := make([]string, b.Rows)
	for i := range texts {
		texts[i] = c.Cell(i)
	}
	return texts, nil
}

// Choices returns, for each row, which of the options the column names, in any case.
func (b *Batch) Choices(name string, options []string) ([]int, error) {
	texts, err := b.Strings(name)
	if err != nil {
		return nil, err
	}
	choices := make([]int, b.Rows)
	for i, text := range texts {
		if choices[i] = Choice(text, options); choices[i] < 0 {
			return nil, b.Errorf(i, name, "%q is not one of %s", text, strings.Join(options, ", "))
		}
	}
	return choices, nil
}

// Choice returns the option that text names, preferring an exact match, or -1.
func Choice(text string, options []string) int {
	if i := slices.Index(options, text); i >= 0 {
		return i
	}
	if strings.HasPrefix(text, "-") { // a key drops the sign
		return -1
	}
	key := Key(text)
	return slices.IndexFunc(options, func(o string) bool { return Key(o) == key && !strings.HasPrefix(o, "-") })
}

// Flags returns a column of true and false, or of 1 and 0.
func (b *Batch) Flags(name string) ([]bool, error) {
	choices, err := b.Choices(name, []string{"false", "true", "0", "1"})
	flags := make([]bool, len(choices))
	for i, c := range choices {
		flags[i] = c%2 == 1
	}
	return flags, err
}

// Cell formats one value in the shortest way that reads back the same.
func (c *Column) Cell(row int) string {
	if c.Kind == Text {
		return c.Texts[row]
	}
	x := c.Numbers[row]
	switch {
	case math.IsNaN(x):
		return ""
	case c.Kind == Bool:
		return strconv.FormatBool(x != 0)
	case c.Kind == Int:
		return strconv.FormatInt(c.integer(row), 10)
	}
	format, bits := byte('f'), 64
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		format = 'g'
	}
	if c.Kind == Float32 {
		bits = 32
	}
	return strconv.FormatFloat(x, format, -1, bits)
}

// SetFlag stores a value of a [Bool] column.
func (c *Column) SetFlag(row int, flag bool) {
	c.Numbers[row] = 0
	if flag {
		c.Numbers[row] = 1
	}
}

func (c *Column) missing(row int) bool {
	if c.Texts != nil {
		return c.Texts[row] == ""
	}
	return math.IsNaN(c.Numbers[row])
}

func (c *Column) setMissing(row int) {
	if c.Kind == Text {
		c.Texts[row] = ""
	} else {
		c.Numbers[row] = math.NaN()
	}
}

func (c *Column) setInteger(row int, v int64) {
	c.Numbers[row] = float64(v)
	if v > 1<<53 || v < -1<<53 {
		if c.wide == nil {
			c.wide = map[int]int64{}
		}
		c.wide[row] = v
	}
}

func (c *Column) setUnsigned(row int, v uint64) error {
	if v > math.MaxInt64 {
		return fmt.Errorf("%d is over the largest integer we hold, 2^63-1", v)
	}
	c.setInteger(row, int64(v))
	return nil
}

func (c *Column) integer(row int) int64 {
	if v, ok := c.wide[row]; ok {
		return v
	}
	return int64(c.Numbers[row])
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
		to.mark = source.mark
		for k, row := range rows {
			if source.Kind == Text {
				to.Texts = append(to.Texts, source.Texts[row])
				continue
			}
			to.Numbers = append(to.Numbers, source.Numbers[row])
			if v, wide := source.wide[row]; wide {
				to.setInteger(b.Rows+k, v)
			}
		}
	}
	for _, row := range rows {
		if b.origins = append(b.origins, from.index(row)); row < len(from.lines) {
			b.lines = append(b.lines, from.lines[row])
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
