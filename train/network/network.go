// Package network fits a multilayer perceptron with AdamW, for classes or a number.
package network

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train/learn"
)

// Settings are the learner's parameters. Start from [Default].
type Settings struct {
	Hidden   []int   `toml:"hidden" in:"[1,8192]"`
	Epochs   int     `toml:"epochs" in:"[0,1e6]"` // 0: twelve, and more on a small table
	Batch    int     `toml:"batch" in:"[1,65536]"`
	Rate     float64 `toml:"rate" in:"(0,1]"` // the peak: it rises over the first 3 % of the steps, then falls to zero
	Decay    float64 `toml:"decay" in:"[0,1]"`
	Patience int     `toml:"patience" in:"[0,inf)"`
}

// Default returns the default parameters.
func Default() Settings {
	return Settings{Hidden: []int{256, 128}, Batch: 256, Rate: 0.004, Decay: 0.05, Patience: 50}
}

// Validates implements learn.Learner.
func (s Settings) Validates() bool { return s.Patience > 0 }

// Fit implements learn.Learner. With validation rows it returns the epoch that did best on them.
func (s Settings) Fit(p *learn.Problem) predict.Predictor {
	random, order := p.Rand(), slices.Clone(p.Train)
	batch := min(s.Batch, len(order))
	steps, epochs := (len(order)+batch-1)/batch, s.Epochs
	if epochs == 0 {
		const fewestSteps = 3000
		epochs = max(12, fewestSteps/steps)
	}
	team := parallel.NewTeam(p.Workers)
	defer team.Close()
	t := newTrainer(p, newNetwork(p, s.Hidden, random), batch, team)
	stopper := learn.Stopper{Patience: s.Patience}
	var best predict.Predictor
	for epoch := range epochs {
		random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		for step := range steps {
			done := float64(epoch*steps+step) + 0.5
			rate := s.Rate * schedule(done/float64(epochs*steps))
			// The last batch reaches back, so that all are full.
			t.step(order[min(step*batch, len(order)-batch):][:batch], rate, s.Decay)
		}
		p.Report(epoch+1, epochs)
		if s.Patience == 0 || len(p.Validation) == 0 {
			continue
		}
		current := t.snapshot()
		improved, stop := stopper.Record(p.Loss(p.Scores(&current, p.Validation), p.Validation, 1))
		if improved {
			best = current
		}
		if stop {
			break
		}
	}
	if best.Network == nil {
		return t.snapshot()
	}
	return best
}

func schedule(progress float64) float64 {
	const warmUp = 0.03
	return min(progress/warmUp, (1-progress)/(1-warmUp))
}

func newNetwork(p *learn.Problem, hidden []int, random *rand.Rand) *predict.Network {
	n := &predict.Network{Centre: make([]float32, p.Width), Scale: make([]float32, p.Width)}
	p.SortedColumns(20000, func(j int, values []float32) { n.Centre[j], n.Scale[j] = robustScale(values) })
	inputs := p.Width
	for _, outputs := range append(slices.Clone(hidden), p.Outputs()) {
		l := predict.NewLayer(inputs, outputs)
		for i := range inputs {
			for j := range l.Matrix().At(i, outputs) {
				l.Weights[i*len(l.Bias)+j] = float32(random.NormFloat64() * math.Sqrt(0.5/float64(inputs)))
			}
		}
		n.Layers, inputs = append(n.Layers, l), outputs
	}
	return n
}

// robustScale goes by the median and quartiles. Most rows of a feature are near its healthy value, and
// the standard deviation, which the few collapses set, would squeeze the small shifts out of sight.
func robustScale(sorted []float32) (centre, scale float32) {
	if len(sorted) == 0 {
		return 0, 0
	}
	at := func(q float64) float64 { return float64(sorted[int(q*float64(len(sorted)-1))]) }
	spread := max((at(0.75)-at(0.25))/1.349, (at(0.99)-at(0.01))/200)
	if at(0.75) == at(0.25) { // a flag, or mostly one value: go by the usual step away from it
		var steps []float64
		for _, x := range sorted {
			if step := math.Abs(float64(x) - at(0.5)); step > 0 {
				steps = append(steps, step)
			}
		}
		if slices.Sort(steps); len(steps) > 0 {
			spread = steps[len(steps)/2] / 2
		}
	}
	if spread < 1e-30 {
		return float32(at(0.5)), 0
	}
	return float32(at(0.5)), float32(1 / spread)
}
