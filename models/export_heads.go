package models

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/internal/onnx"
	"github.com/redband-rail/redband/models/modelfile"
)

// levels writes what the catalogue says of each row's class.
func (e exporter) levels(class string) named {
	var names, zones []string
	var sections, areas, modes []int64
	for _, c := range e.model.classes {
		names, zones = append(names, c.SectionName()), append(zones, e.model.zone(c))
		sections, areas, modes = append(sections, int64(c.Section)), append(areas, int64(c.Code().Area())), append(modes, int64(c.Code()))
	}
	mode := e.Op("Gather", e.Ints(modes...), class)
	e.Output("section", e.Op("Gather", e.Strings(names), class), onnx.String, 0)
	e.Output("zone", e.Op("Gather", e.Strings(zones), class), onnx.String, 0)
	e.Output("area", e.Op("Gather", e.Ints(areas...), class), onnx.Int64, 0)
	e.Output("mode", mode, onnx.Int64, 0)
	return named{mode: e.column(mode), section: e.column(e.Op("Gather", e.Ints(sections...), class))}
}

// named holds columns of integers: the mode and the section of each row's class.
type named struct{ mode, section string }

// place writes the answer of a window classifier's heads.
func (e exporter) place(class named) {
	asked := questions{mode: class.mode, group: e.Ints(0), features: func(picks *modelfile.Picks) string {
		x := e.picked(picks[0])
		for s := 1; s < catalogue.Sections; s++ {
			x = e.Op("Where", e.Op("Equal", class.section, e.Ints(int64(s))), e.picked(picks[s]), x)
		}
		return x
	}}
	for i, value := range e.estimates(catalogue.FaultKm, asked) {
		e.Output(catalogue.FaultKm+intervalSuffixes[i], e.vector(value), onnx.Float, 0)
	}
}

var intervalSuffixes = [3]string{"", "_low", "_high"}

// questions are the sections that heads answer for: a column of their modes, a vector of their sensor groups, and their features.
type questions struct {
	mode, group string
	baseline    string // a column of flags, for a head that needs one
	capacitor   string // a column of numbers, for a head with a position
	features    func(*modelfile.Picks) string
}

// picked returns one section's features.
func (e exporter) picked(picks []int) string {
	x := e.pick(e.features, picks...) // NoFeature is the last, which the mask then hides
	if !slices.Contains(picks, modelfile.NoFeature) {
		return x
	}
	mask := make([]float32, len(picks))
	for i, j := range picks {
		if j == modelfile.NoFeature {
			mask[i] = float32(math.NaN())
		}
	}
	return e.Op("Add", x, e.Floats(mask, len(mask)))
}

// headInput returns a head's input, and for each of its modes a column that is 1 in the rows of that mode.
func (e exporter) headInput(h *modelfile.Head, asked questions) (x, flags string) {
	x = asked.features(&h.Features)
	if p := h.Position; p != nil {
		inputs := e.With("Concat", []string{e.Cast(asked.capacitor, onnx.Float), e.pick(x, upTo(0, len(p.Inputs)-1)...)}, onnx.Int("axis", 1))
		x = e.With("Concat", []string{x, e.Program(p, inputs)}, onnx.Int("axis", 1))
	}
	if h.Modes == nil {
		return x, ""
	}
	flags = e.Cast(e.Op("Equal", asked.mode, e.Ints(int64s(h.Modes)...)), onnx.Float)
	if len(h.Modes) > 1 {
		x = e.With("Concat", []string{x, flags}, onnx.Int("axis", 1))
	}
	return x, flags
}

// answers tells in which rows a head that is for some modes gives an answer.
func (e exporter) answers(h *modelfile.Head, asked questions) string {
	own := e.sum(e.flag("Equal", asked.mode, e.Ints(int64s(h.Modes)...)))
	if h.NeedsBaseline && asked.baseline != "" {
		own = e.Op("Mul", own, asked.baseline)
	}
	return e.isSet(own)
}

// estimates returns the value, low and high of a column, from whichever of its heads answers for a row's mode.
func (e exporter) estimates(column string, asked questions) [3]string {
	none := e.Op("Mul", e.Cast(asked.mode, onnx.Float), e.Float(float32(math.NaN())))
	results := [3]string{none, none, none}
	for i := range e.v.Heads {
		h := &e.v.Heads[i]
		if h.Name != column {
			continue
		}
		x, flags := e.headInput(h, asked)
		own := e.answers(h, asked)
		for k, value := range e.estimate(h, x, flags, asked.group) {
			results[k] = e.Op("Where", own, value, results[k])
		}
	}
	return results
}

func (e exporter) estimate(h *modelfile.Head, x, flags, group string) [3]string {
	n := h.Number
	low, high := e.Op("MatMul", flags, e.Floats(n.Low, len(n.Low), 1)), e.Op("MatMul", flags, e.Floats(n.High, len(n.High), 1))
	if h.Capped {
		high = e.Op("Min", high, e.pick(x, 0))
	}
	bounded := func(v string) string { return e.Op("Min", e.Op("Max", v, low), high) }
	value := bounded(e.Predictor(&h.Predictor, x))
	width := e.Op("Gather", e.Floats(n.Widths, len(n.Widths), 1), group)
	reach := e.Op("Mul", e.Op("Exp", e.Predictor(&n.Spread, x)), width)
	orNaN := func(v string) string {
		return e.Op("Where", e.Op("Less", width, e.Float(0)), e.Float(float32(math.NaN())), v)
	}
	results := [3]string{value, orNaN(bounded(e.Op("Sub", value, reach))), orNaN(bounded(e.Op("Add", value, reach)))}
	if n.Log {
		return [3]string{e.Op("Exp", results[0]), e.Op("Exp", results[1]), e.Op("Exp", results[2])}
	}
	return results
}
