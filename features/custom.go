package features

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/internal/suggest"
)

// A Custom is a feature of your own. Of is called to record its formula, which is then stored in the
// model and in ONNX, so a service needs none of your code. A result that is not finite counts as missing.
//
// For the jointless task, name the columns as a table does, such as bg_tp1_v and base_bg_tp1_v. A field
// model judges every section alike, so it also computes the feature with AG, and with CG, in BG's place.
type Custom struct {
	Name, Doc string
	Of        func(row *Row) expr.Value
}

// A Row gives a formula its values.
type Row struct {
	builder *expr.Builder
	inputs  []expr.Input
	shift   catalogue.Section // from BG to the section that stands in its place
	read    []string
	err     error
}

// Const is a fixed number.
func (r *Row) Const(k float64) expr.Value { return r.builder.Const(k) }

// Column is a column of numbers. It must be one that the model reads anyway, so that no label can reach a feature.
func (r *Row) Column(name string) expr.Value {
	name, inWindow := shifted(datasets.Key(name), r.shift)
	var names []string
	for _, in := range r.inputs {
		names = append(names, in.Name)
	}
	switch i := slices.Index(names, name); {
	case !inWindow:
	case i < 0:
		r.err = fmt.Errorf("column %s is not among the model's inputs%s", name, suggest.Hint(name, names))
	case r.inputs[i].Categories != nil:
		r.err = fmt.Errorf("column %s holds text, not numbers", name)
	default:
		r.read = append(r.read, name)
		value := r.builder.Input(r.inputs[i])
		if offset := r.inputs[i].Offset; offset != 0 { // the formula is written for the table's own numbers
			value = value.Plus(offset)
		}
		return value
	}
	return r.Const(math.NaN())
}

// shifted returns the same column of another section, and whether the window has that section.
func shifted(column string, by catalogue.Section) (string, bool) {
	for _, prefix := range []string{"", catalogue.Base} {
		for s := range catalogue.Section(catalogue.Sections) {
			name, ok := strings.CutPrefix(column, prefix+s.Column(""))
			if !ok {
				continue
			}
			if s+by < catalogue.AG || s+by > catalogue.CG {
				return column, false
			}
			return prefix + (s + by).Column(name), true
		}
	}
	return column, true
}

// appendTo returns the program with the feature as its last, and the columns that the feature reads.
func (c Custom) appendTo(p *expr.Program, name string, shift catalogue.Section) (*expr.Program, []string, error) {
	switch {
	case c.Name == "":
		return nil, nil, errors.New("a feature has no name")
	case c.Of == nil:
		return nil, nil, fmt.Errorf("feature %s: it has no formula", c.Name)
	case slices.Contains(p.OutputNames(), name) || slices.Contains(p.InputNames(), name):
		return nil, nil, fmt.Errorf("feature %s: the name is taken", c.Name)
	}
	row := &Row{builder: p.Extend(), inputs: p.Inputs, shift: shift}
	value := c.Of(row)
	if value == (expr.Value{}) {
		row.err = errors.New("its formula returns no value")
	}
	if row.err != nil {
		return nil, nil, fmt.Errorf("feature %s: %w", c.Name, row.err)
	}
	// The product overflows if the value is too large for a float32, and ∞·0 is NaN.
	row.builder.Feature(name, c.Doc, value.Add(value.Times(1e270).Times(0)))
	return row.builder.Program(), row.read, nil
}

// With adds features. Each joins the poorest variant that has its columns, and every richer one.
func (set Set) With(custom ...Custom) (Set, error) {
	for _, c := range custom {
		program, read, err := c.appendTo(set.Program, c.Name, 0)
		if err != nil {
			return Set{}, err
		}
		poorest := len(set.Variants) - 1
		for poorest > 0 && !set.reads(set.Variants[poorest], read) {
			poorest--
		}
		last := len(program.Outputs) - 1
		added := program.Outputs[last]
		program.Outputs = slices.Insert(program.Outputs[:last], set.Variants[poorest].To, added)
		set = Set{program, slices.Clone(set.Variants)}
		for i := range poorest + 1 {
			set.Variants[i].To++
		}
	}
	return set, nil
}

func (set Set) reads(v Variant, columns []string) bool {
	inputs := set.Program.Slice(v.From, v.To).InputNames()
	return !slices.ContainsFunc(columns, func(name string) bool { return !slices.Contains(inputs, name) })
}

// With adds features at the end of each section's view.
func (v Views) With(custom ...Custom) (_ Views, err error) {
	for _, c := range custom {
		for s := range catalogue.Section(catalogue.Sections) {
			v.Picks[s] = append(slices.Clip(v.Picks[s]), len(v.Program.Outputs))
			if v.Program, _, err = c.appendTo(v.Program, s.Column(c.Name), s-catalogue.BG); err != nil {
				return Views{}, err
			}
		}
	}
	return v, nil
}
