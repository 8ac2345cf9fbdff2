package modelfile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/internal/packed"
	"github.com/redband-rail/redband/models/predict"
)

// Picks lists, for each section, which of a variant's features to read, so that one predictor serves all three.
// A feature that a section does not have is [NoFeature], and reads as missing.
type Picks [catalogue.Sections][]int

// NoFeature stands in [Picks] for what a section lacks, such as the neighbour before AG.
const NoFeature = -1

// Append adds a section's features to row.
func (p *Picks) Append(row, features []float32, s catalogue.Section) []float32 {
	for _, j := range p[s] {
		if j == NoFeature {
			row = append(row, float32(math.NaN()))
		} else {
			row = append(row, features[j])
		}
	}
	return row
}

func (p *Picks) check(width int) error {
	for _, picks := range p {
		if len(picks) == 0 || len(picks) != len(p[0]) {
			return errors.New("the sections do not read equally many features")
		}
		if slices.Min(picks) < NoFeature || slices.Max(picks) >= width {
			return errors.New("it reads a feature that is not there")
		}
	}
	return nil
}

// A Head answers one further question about a section: where its fault is, how large, or which sensor lies.
// It gives a number with an interval if Number is set, and otherwise a class.
type Head struct {
	Name string `json:"name"` // the column that it fills
	// Modes are the faults that it answers for. With none it answers for every section.
	Modes     []catalogue.Mode  `json:"modes,omitempty"`
	Features  Picks             `json:"features"`
	Predictor predict.Predictor `json:"predictor"`
	// Capped is set if the answer cannot exceed the first feature: a cable's length, or the number of capacitors.
	Capped bool    `json:"capped,omitempty"`
	Number *Number `json:"number,omitempty"`
	// Reluctance is added to the score of the first class, where that means "none".
	Reluctance float32 `json:"reluctance,omitempty"`
}

// A Number turns a head's score into a value and its 95 % interval.
type Number struct {
	Log bool `json:"log,omitempty"` // the score, the bounds and the errors are of ln(value)
	// Low and High bound the value, for each of the head's modes.
	Low    packed.Array[float32] `json:"low"`
	High   packed.Array[float32] `json:"high"`
	Spread predict.Predictor     `json:"spread"` // ln of the usual error
	// Widths holds half of the interval, in usual errors, for each of the variant's sensor groups.
	// It is [NoWidth] where too few validation rows were left to set one.
	Widths packed.Array[float32] `json:"widths"`
}

// NoWidth marks an interval that is left out.
const NoWidth = -1

// Inputs is the width of the predictor's rows: the features, then a flag for each mode if there are several.
func (h *Head) Inputs() int {
	if len(h.Modes) > 1 {
		return len(h.Features[0]) + len(h.Modes)
	}
	return len(h.Features[0])
}

// Append adds the predictor's input for a class to row.
func (h *Head) Append(row, features []float32, class catalogue.Class) []float32 {
	row = h.Features.Append(row, features, class.Section)
	if len(h.Modes) < 2 {
		return row
	}
	for _, mode := range h.Modes {
		var flag float32
		if mode == class.Mode {
			flag = 1
		}
		row = append(row, flag)
	}
	return row
}

// Choose returns the class with the best score, for the predictor's input.
func (h *Head) Choose(scores, input []float32) (class int) {
	best := scores[0] + h.Reluctance
	for k := 1; k < len(scores) && (!h.Capped || float32(k) < input[0]); k++ {
		if scores[k] > best {
			class, best = k, scores[k]
		}
	}
	return class
}

// Bounds returns the least and the greatest score that make sense for a mode and the predictor's input.
func (h *Head) Bounds(mode catalogue.Mode, input []float32) (low, high float32) {
	i := slices.Index(h.Modes, mode)
	low, high = h.Number.Low[i], h.Number.High[i]
	if h.Capped {
		high = min(high, input[0])
	}
	return low, high
}

func (h *Head) check(width, sets int) error {
	if err := h.Features.check(width); err != nil {
		return err
	}
	n := h.Number
	if n == nil {
		if h.Predictor.Outputs < 1 {
			return errors.New("no classes")
		}
		if h.Name == catalogue.Suspect && h.Predictor.Outputs != 1+catalogue.Points {
			return errors.New("its classes are not the sensors")
		}
		return h.Predictor.Check(h.Inputs(), h.Predictor.Outputs)
	}
	if len(h.Modes) == 0 || len(n.Low) != len(h.Modes) || len(n.High) != len(h.Modes) {
		return errors.New("its bounds do not fit its modes")
	}
	if len(n.Widths) != sets {
		return fmt.Errorf("%d widths for %d sensor groups", len(n.Widths), sets)
	}
	if err := h.Predictor.Check(h.Inputs(), 1); err != nil {
		return err
	}
	return n.Spread.Check(h.Inputs(), 1)
}
