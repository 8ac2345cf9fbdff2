package models

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/models/modelfile"
)

// An Estimate is a number and its 95 % interval. What is not known is NaN.
type Estimate struct{ Value, Low, High float64 }

func noEstimate() Estimate { return Estimate{math.NaN(), math.NaN(), math.NaN()} }

// Estimate returns what a head found, by the name of its column, such as fault_km.
func (d *Diagnosis) Estimate(column string) Estimate {
	if column == catalogue.FaultKm {
		return Estimate{d.FaultKm, d.FaultKmLow, d.FaultKmHigh}
	}
	return noEstimate()
}

func (d *Diagnosis) setEstimate(column string, e Estimate) {
	if column == catalogue.FaultKm {
		d.FaultKm, d.FaultKmLow, d.FaultKmHigh = e.Value, e.Low, e.High
	}
}

// A question is a section of a row that heads may answer for.
type question struct {
	class    catalogue.Class
	features []float32
	set      int // which of the variant's sensor sets the row has
	answer   *Diagnosis
}

// ask runs a head on the questions that are its own.
func ask(h *modelfile.Head, all []question) {
	x := kernel.Matrix{Row: h.Inputs(), Step: 1}
	var own []*question
	for i := range all {
		if q := &all[i]; slices.Contains(h.Modes, q.class.Mode) {
			x.Data = h.Append(x.Data, q.features, q.class)
			own = append(own, q)
		}
	}
	if own == nil {
		return
	}
	scores, spreads := h.Predictor.Scores(x, len(own)), h.Number.Spread.Scores(x, len(own))
	for i, q := range own {
		q.answer.setEstimate(h.Name, estimate(h, q, x.At(i, x.Row), scores[i], spreads[i]))
	}
}

func estimate(h *modelfile.Head, q *question, input []float32, score, spread float32) Estimate {
	low, high := h.Bounds(q.class.Mode, input)
	bounded := func(x float64) float64 { return min(max(x, float64(low)), float64(high)) }
	e := noEstimate()
	e.Value = bounded(float64(score))
	if width := h.Number.Widths[q.set]; width != modelfile.NoWidth {
		reach := float64(width) * math.Exp(float64(spread))
		e.Low, e.High = bounded(e.Value-reach), bounded(e.Value+reach)
	}
	if h.Number.Log {
		return Estimate{math.Exp(e.Value), math.Exp(e.Low), math.Exp(e.High)}
	}
	return e
}
