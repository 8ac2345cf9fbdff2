package frame

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets/cell"
)

// A Column holds one field's values: Texts for [Text], Numbers for every other kind.
type Column struct {
	Field
	Numbers []float64
	Texts   []string

	wide map[int]int64 // by row, the integers that a float64 would round
	Mark cell.Mark     // how numbers are written in Texts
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
		return strconv.FormatInt(c.Integer(row), 10)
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

// Missing reports whether a row has no value.
func (c *Column) Missing(row int) bool {
	if c.Texts != nil {
		return c.Texts[row] == ""
	}
	return math.IsNaN(c.Numbers[row])
}

// SetMissing empties a cell.
func (c *Column) SetMissing(row int) {
	if c.Kind == Text {
		c.Texts[row] = ""
	} else {
		c.Numbers[row] = math.NaN()
	}
}

// SetInteger stores a value of an [Int] column exactly, also where a float64 would round it.
func (c *Column) SetInteger(row int, v int64) {
	c.Numbers[row] = float64(v)
	if v > 1<<53 || v < -1<<53 {
		if c.wide == nil {
			c.wide = map[int]int64{}
		}
		c.wide[row] = v
	}
}

// SetUnsigned is [Column.SetInteger] for an unsigned value, which may be too large.
func (c *Column) SetUnsigned(row int, v uint64) error {
	if v > math.MaxInt64 {
		return fmt.Errorf("%d is over the largest integer we hold, 2^63-1", v)
	}
	c.SetInteger(row, int64(v))
	return nil
}

// Integer returns a value of an [Int] column exactly.
func (c *Column) Integer(row int) int64 {
	if v, ok := c.wide[row]; ok {
		return v
	}
	return int64(c.Numbers[row])
}

// SetCell stores a value from its text, as the column's kind requires.
func (c *Column) SetCell(row int, text string) (err error) {
	switch {
	case c.Kind == Text:
		c.Texts[row] = strings.Clone(text) // or a kept label would pin its whole line
	case cell.IsEmpty(text):
		c.SetMissing(row)
	case c.Kind == Bool:
		c.SetFlag(row, strings.EqualFold(text, "true"))
	case c.Kind == Int:
		var v int64
		v, err = strconv.ParseInt(text, 10, 64)
		c.SetInteger(row, v)
	default:
		c.Numbers[row], err = c.Mark.Parse(text)
	}
	return err
}
