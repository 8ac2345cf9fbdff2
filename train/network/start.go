package network

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train/learn"
)

// firstNetwork returns the network before any step. In a regression it predicts the standardised target.
func firstNetwork(p *learn.Problem, hidden []int) (*predict.Network, error) {
	if p.Start == nil {
		return newNetwork(p, hidden, p.Rand()), nil
	}
	if p.Start.Network == nil {
		return nil, errors.New("the model to continue is a forest, which only boost can continue")
	}
	if err := p.CheckStart(); err != nil {
		return nil, err
	}
	n := clone(p.Start.Network)
	last := &n.Layers[len(n.Layers)-1]
	*last = widen(last, p.Outputs())
	mean, deviation := p.TargetScale()
	learn.Rescale(last, -mean/deviation, 1/deviation)
	return n, nil
}

// widen appends outputs to a layer. Each starts as the mean of the others, so it never leads.
func widen(l *predict.Layer, outputs int) predict.Layer {
	wide := predict.NewLayer(l.Inputs, outputs)
	extend := func(to, from []float32) {
		var sum float32
		for _, w := range from {
			sum += w
		}
		for j := copy(to, from); j < outputs; j++ {
			to[j] = sum / float32(len(from))
		}
	}
	for i := range l.Inputs {
		extend(wide.Matrix().At(i, outputs), l.Matrix().At(i, l.Outputs))
	}
	extend(wide.Bias, l.Bias[:l.Outputs])
	return wide
}

func clone(n *predict.Network) *predict.Network {
	c := &predict.Network{Centre: n.Centre, Scale: n.Scale, Linear: n.Linear, Layers: slices.Clone(n.Layers)}
	for i := range c.Layers {
		l := &c.Layers[i]
		l.Weights, l.Bias = slices.Clone(l.Weights), slices.Clone(l.Bias)
	}
	return c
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
