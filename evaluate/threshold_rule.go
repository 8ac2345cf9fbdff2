package evaluate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
)

// A VoltageRule predicts a red band from one voltage. It is the simplest rival of a grounding model.
type VoltageRule struct {
	ThresholdV float64 `json:"threshold_v"`
	WidthV     float64 `json:"width_v"` // of the logistic curve around the threshold; 0 for a hard rule
}

// Probability is that of a red band.
func (r VoltageRule) Probability(volts float64) float64 {
	switch {
	case r.WidthV > 0:
		return 1 / (1 + math.Exp((volts-r.ThresholdV)/r.WidthV))
	case volts < r.ThresholdV:
		return 1
	}
	return 0
}

// A trial is a voltage, and 1 if a red band followed.
type trial struct{ volts, red float64 }

// fitHardRule returns the threshold with the fewest errors. There must be a trial.
func fitHardRule(trials []trial) VoltageRule {
	trials = slices.SortedFunc(slices.Values(trials), func(a, b trial) int { return cmp.Compare(a.volts, b.volts) })
	best := VoltageRule{ThresholdV: trials[0].volts}
	var gain, most float64 // right answers, beyond those of never predicting a red band
	for i, t := range trials {
		gain += 2*t.red - 1
		next := math.Nextafter(t.volts, math.Inf(1))
		if i+1 < len(trials) {
			next = trials[i+1].volts
		}
		if next > t.volts && gain > most {
			most, best.ThresholdV = gain, next-(next-t.volts)/2
		}
	}
	return best
}

// fitSoftRule returns the logistic curve with the least Brier score.
func fitSoftRule(trials []trial) VoltageRule {
	rule := func(x []float64) VoltageRule { return VoltageRule{x[0], math.Exp(x[1])} }
	brier := func(x []float64) (sum float64) {
		candidate := rule(x)
		for _, t := range trials {
			miss := candidate.Probability(t.volts) - t.red
			sum += miss * miss
		}
		return sum / float64(len(trials))
	}
	const firstWidthV = 0.3
	start := []float64{fitHardRule(trials).ThresholdV, math.Log(firstWidthV)}
	settings := &optimize.Settings{FuncEvaluations: 80}
	result, err := optimize.Minimize(optimize.Problem{Func: brier}, start, settings, &optimize.NelderMead{SimplexSize: 0.2})
	if err != nil {
		return rule(start)
	}
	return rule(result.X)
}

// crossFit returns each trial's probability under a rule that was fitted without it.
func crossFit(trials []trial, fit func([]trial) VoltageRule) []float64 {
	const folds = 5
	probabilities := make([]float64, len(trials))
	for fold := range folds {
		var others []trial
		for i, t := range trials {
			if i%folds != fold {
				others = append(others, t)
			}
		}
		rule := fit(others)
		for i := fold; i < len(trials); i += folds {
			probabilities[i] = rule.Probability(trials[i].volts)
		}
	}
	return probabilities
}
