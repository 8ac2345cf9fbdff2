package train

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train/learn"
	"github.com/redband-rail/redband/train/network"
)

// A fact is a label column that a head learns, and the values that it may hold.
type fact struct{ column, interval string }

// fewestHeadRows is the least number of training rows for which a head is fitted.
const fewestHeadRows = 10

// headRows are examples for a head: its inputs and answers, and the mode of each.
type headRows struct {
	*learn.Problem
	modes []catalogue.Mode
}

// A numberFit says how to fit a number with an interval. Heads are small networks whatever the learner.
type numberFit struct {
	value, spread network.Settings
	// resolution is an error too small to matter. It keeps the logarithm of a lucky zero finite.
	resolution float64
}

// fitSpread fits a second network to how large the first one's error usually is: it grows along a cable, and with fewer sensors.
func (n numberFit) fitSpread(h *modelfile.Head, train headRows) {
	errors := *train.Problem
	errors.Y, errors.Robust = n.lnErrors(h, train), false
	errors.Stream, errors.Start, errors.Checkpoint, errors.Progress = nil, nil, learn.Checkpoint{}, nil
	h.Number.Spread = n.spread.Fit(&errors)
}

func (n numberFit) lnErrors(h *modelfile.Head, rows headRows) []float32 {
	scores := rows.Scores(&h.Predictor, rows.Train)
	for i, score := range scores {
		low, high := h.Bounds(rows.modes[i], rows.Row(int32(i)))
		miss := min(max(score, low), high) - rows.Y[i]
		scores[i] = float32(math.Log(math.Abs(float64(miss)) + n.resolution))
	}
	return scores
}

// width is split conformal prediction: the multiple of the usual error that covers 95 % of rows that no fit saw.
// Under 19 rows no such multiple is known, and errors on training rows would be far too small.
func (n numberFit) width(h *modelfile.Head, rows headRows) float32 {
	rank := int(math.Ceil(0.95 * float64(len(rows.Y)+1)))
	if rank > len(rows.Y) {
		return modelfile.NoWidth
	}
	ratios := rows.Scores(&h.Number.Spread, rows.Train)
	for i, lnError := range n.lnErrors(h, rows) {
		ratios[i] = float32((math.Exp(float64(lnError)) - n.resolution) / math.Exp(float64(ratios[i])))
	}
	slices.Sort(ratios)
	return max(0, ratios[rank-1])
}

// lacksInterval ignores the groups that the training table had no rows for.
func lacksInterval(v *modelfile.Variant, h *modelfile.Head) bool {
	for group, width := range h.Number.Widths {
		if width == modelfile.NoWidth && (v.Sections == nil || v.Sections.Groups[group].Scores[modelfile.Clear].Rows > 0) {
			return true
		}
	}
	return false
}

// noteMissingIntervals says which heads give a value without its interval.
func (f *fit) noteMissingIntervals() {
	var columns []string
	for _, v := range f.file.Variants {
		for _, h := range v.Heads {
			if h.Number != nil && lacksInterval(&v, &h) && !slices.Contains(columns, h.Name) {
				columns = append(columns, h.Name)
			}
		}
	}
	for _, column := range columns {
		f.file.Notes = append(f.file.Notes, "The interval of "+column+" is left empty where fewer than 19 validation rows could check it: train on more rows.")
	}
}
