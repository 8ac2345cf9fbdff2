package expr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/internal/limits"
)

// For returns the program to run on a table with these columns: p itself, unless the
// table lacks p's inputs and holds its features, which are then taken as they are.
func (p *Program) For(schema frame.Schema) *Program {
	if schema.Has(p.InputNames()...) {
		return p
	}
	given := map[int32]Input{}
	for _, out := range p.Outputs {
		if out.Fitted {
			continue
		}
		if !schema.Has(out.Name) {
			return p
		}
		given[out.Node] = Input{Name: out.Name, Optional: true}
	}
	return p.rewrite(p.Outputs, given)
}

// Check returns why a value cannot be this input.
func (in *Input) Check(x float64) error {
	switch {
	case math.IsNaN(x) && in.Optional:
		return nil
	case math.IsNaN(x):
		return errors.New("the cell is empty or not available")
	case math.Abs(x) > math.MaxFloat32 && !math.IsInf(x, 0):
		return fmt.Errorf("%g is too large", x)
	}
	return limits.Test(x, in.Interval)
}

// Code returns the position of a category, NaN for no text, and -1 for an unknown one.
func (in *Input) Code(text string) float64 {
	if text == "" {
		return math.NaN()
	}
	return float64(frame.Choice(text, in.Categories))
}

// Read returns a batch's inputs row by row, checked.
func (p *Program) Read(b *frame.Batch) ([]float64, error) { return p.read(b, false) }

// ReadPresent is Read for a batch that may lack the optional inputs, which are then missing in every row.
func (p *Program) ReadPresent(b *frame.Batch) ([]float64, error) { return p.read(b, true) }

func (p *Program) read(b *frame.Batch, mayLack bool) ([]float64, error) {
	width := len(p.Inputs)
	rows := make([]float64, b.Rows*width)
	for j := range p.Inputs {
		in := &p.Inputs[j]
		if mayLack && in.Optional && b.Column(in.Name) == nil {
			for i := range b.Rows {
				rows[i*width+j] = math.NaN()
			}
			continue
		}
		column, err := in.column(b)
		if err := cmp.Or(err, p.checkTwin(in, b)); err != nil {
			return nil, err
		}
		var bound []float64
		if in.AtMost != "" {
			if bound, err = b.Numbers(in.AtMost); err != nil {
				return nil, err
			}
		}
		lo, hi := limits.Inside(in.Interval)
		for i, x := range column {
			if rows[i*width+j] = x; !(x > lo && x < hi) {
				if err := in.Check(x); err != nil {
					return nil, b.Errorf(i, in.Name, "%w", err)
				}
			}
			if bound != nil && x > bound[i] {
				return nil, b.Errorf(i, in.Name, "%g is beyond %s, %g", x, in.AtMost, bound[i])
			}
		}
	}
	return rows, nil
}

// numbers subtracts the offset. Where a cell may be empty, an infinite one is.
func (in *Input) numbers(b *frame.Batch) ([]float64, error) {
	numbers, err := b.Numbers(in.Name)
	isInf := func(x float64) bool { return in.Optional && math.IsInf(x, 0) }
	if in.Offset == 0 && !slices.ContainsFunc(numbers, isInf) {
		return numbers, err
	}
	shifted := make([]float64, len(numbers))
	for i, x := range numbers {
		if shifted[i] = x - in.Offset; isInf(x) {
			shifted[i] = math.NaN()
		}
	}
	return shifted, err
}

// checkTwin refuses one column in the place of two inputs whose names differ only in case, such as t and T.
func (p *Program) checkTwin(in *Input, b *frame.Batch) error {
	key := frame.Key(in.Name)
	for i := 0; key != in.Name && i < len(p.Inputs); i++ {
		other := p.Inputs[i].Name
		if c := b.Column(in.Name); other != in.Name && frame.Key(other) == key && c != nil && c == b.Column(other) {
			return fmt.Errorf("%s: the model needs both %s and %s, and the table has only %s", b.Source, in.Name, other, c.Name)
		}
	}
	return nil
}

func (in *Input) column(b *frame.Batch) ([]float64, error) {
	if in.Categories == nil {
		return in.numbers(b)
	}
	texts, err := b.Strings(in.Name)
	codes := make([]float64, len(texts))
	for i, text := range texts {
		if codes[i] = in.Code(text); codes[i] < 0 && !in.Optional {
			return nil, b.Errorf(i, in.Name, "%q is not one of %s", text, strings.Join(in.Categories, ", "))
		}
	}
	return codes, err
}

// Apply computes the features of a batch into dst, whose rows are stride apart.
func (p *Program) Apply(b *frame.Batch, dst []float32, stride int) error {
	inputs, err := p.Read(b)
	if err != nil {
		return err
	}
	p.RunRows(inputs, dst, stride)
	return nil
}

// Choose returns the first of the programs, richest first, that a table can feed. A table that
// has most of a richer program's own columns is taken to be meant for it, and what it lacks is an error.
func Choose(programs []*Program, schema frame.Schema) int {
	last := len(programs) - 1
	for i, p := range programs[:last] {
		names := p.For(schema).InputNames()
		if schema.Has(names...) {
			return i
		}
		poorer := programs[i+1].InputNames()
		own := slices.DeleteFunc(names, func(name string) bool { return slices.Contains(poorer, name) })
		if absent := slices.DeleteFunc(slices.Clone(own), func(name string) bool { return schema.Has(name) }); 2*len(absent) < len(own) {
			return i
		}
	}
	return last
}
