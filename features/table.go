package features

import (
	"strconv"

	"github.com/redband-rail/redband/features/expr"
)

// A Column describes an input of any other table, as the training rows show it.
type Column struct {
	Name       string
	Categories []string // nil for numbers
	HasMissing bool
	Offset     float64 // see [expr.Input]
}

// Table returns the features of any table: its numbers as they are, and a flag for each category.
func Table(columns []Column) Set {
	b := &expr.Builder{}
	for _, c := range columns {
		v := b.Input(expr.Input{Name: c.Name, Categories: c.Categories, Optional: true, Offset: c.Offset})
		switch {
		case c.Offset != 0:
			b.Feature(c.Name+" less "+strconv.FormatFloat(c.Offset, 'f', -1, 64), "", v)
		case c.Categories == nil:
			b.Feature(c.Name, "", v)
		default:
			b.Feature(c.Name+" is unknown", "", v.Near(-1, 0.5)) // never so in training, hence out of range
		}
		for i, category := range c.Categories {
			b.Flag(c.Name+" = "+category, "", v.Near(float64(i), 0.5))
		}
		if c.HasMissing {
			b.Flag(c.Name+" is missing", "", v.Missing())
		}
	}
	program := b.Program()
	return Set{program, []Variant{{"table", 0, len(program.Outputs), len(columns) - 1}}}
}
