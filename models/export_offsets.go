package models

import (
	"slices"

	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/models/internal/onnx"
)

// columns declares the graph's input and returns it as float32. It is float64 if a column has an offset, which float32 could not carry.
func (e exporter) columns() string {
	inputs := e.v.Features.Inputs
	if !slices.ContainsFunc(inputs, func(in expr.Input) bool { return in.Offset != 0 }) {
		return e.Input("columns", onnx.Float, len(inputs))
	}
	columns := e.Split(e.Input("columns", onnx.Double, len(inputs)), 1, len(inputs))
	for i, in := range inputs {
		columns[i] = e.Op("Sub", columns[i], e.Double(in.Offset))
	}
	return e.Cast(e.With("Concat", columns, onnx.Int("axis", 1)), onnx.Float)
}

// number declares a regression's result, which is float64 if it has an offset.
func (e exporter) number(value string) {
	if e.file.Offset == 0 {
		e.Output("label", value, onnx.Float, 0)
		return
	}
	e.Output("label", e.Op("Add", e.Cast(value, onnx.Double), e.Double(e.file.Offset)), onnx.Double, 0)
}
