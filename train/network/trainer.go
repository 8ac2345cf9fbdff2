package network

import (
	"math"

	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train/learn"
)

// A trainer takes gradient steps. A step has two rounds: workers first share the batch's rows, forwards and
// back, then the weights' rows. No sum is ever split between workers, so their number cannot change a bit.
type trainer struct {
	problem         *learn.Problem
	network         *predict.Network
	team            *parallel.Team
	activations     []kernel.Matrix // the input, then each layer's output
	deltas          []kernel.Matrix // the loss's gradient at each of those
	layers          []layerState
	slabs           []slab
	zeros           []float32
	mean, deviation float32 // of a regression's target
	steps           int
}

type layerState struct {
	weights, bias moments
	transposed    kernel.Matrix // for the way back; the first layer needs none
}

type moments struct{ gradient, mean, square []float32 }

func newMoments(n int) moments {
	return moments{make([]float32, n), make([]float32, n), make([]float32, n)}
}

// A slab is rows from to to-1 of a layer's weights.
type slab struct{ layer, from, to int }

func newTrainer(p *learn.Problem, n *predict.Network, batch int, team *parallel.Team) *trainer {
	t := &trainer{problem: p, network: n, team: team, activations: n.Activations(batch), deltas: n.Activations(batch)}
	t.mean, t.deviation = p.TargetScale()
	widest := 0
	for i, l := range n.Layers {
		t.layers = append(t.layers, layerState{newMoments(len(l.Weights)), newMoments(len(l.Bias)), kernel.NewMatrix(l.Outputs, l.Inputs)})
		const slabRows = 48
		for from := 0; from < l.Inputs; from += slabRows {
			t.slabs = append(t.slabs, slab{i, from, min(from+slabRows, l.Inputs)})
			t.transpose(t.slabs[len(t.slabs)-1])
		}
		widest = max(widest, l.Outputs)
	}
	t.zeros = make([]float32, kernel.Pad(widest))
	return t
}

func (t *trainer) step(src source, rows []int32, rate, decay float64) {
	const forget1, forget2, block = 0.1, 0.005, 66
	t.team.Each((len(rows)+block-1)/block, func(_, i int) { t.propagate(src, rows, i*block, min((i+1)*block, len(rows))) })
	t.steps++
	unbias1, unbias2 := 1-math.Pow(1-forget1, float64(t.steps)), math.Sqrt(1-math.Pow(1-forget2, float64(t.steps)))
	adam := kernel.AdamStep{Forget1: forget1, Forget2: forget2, Rate: float32(rate * unbias2 / unbias1),
		Epsilon: float32(1e-8 * unbias2 * float64(len(rows))), Keep: float32(1 - rate*decay)}
	t.team.Each(len(t.slabs), func(_, i int) { t.update(t.slabs[i], len(rows), adam) })
}

func (t *trainer) propagate(src source, rows []int32, from, to int) {
	p, last := t.problem, len(t.layers)
	for i := from; i < to; i++ { // copies first: with nothing between them, the cache misses overlap
		copy(t.activations[0].At(i, p.Width), src.features(rows[i]))
	}
	for i := from; i < to; i++ {
		row := t.activations[0].At(i, p.Width)
		t.network.Prepare(row, row)
	}
	t.network.Forward(t.activations, from, to)
	for i := from; i < to; i++ {
		target, weight := src.target(rows[i])
		t.lossGradient(target, weight, t.activations[last].At(i, p.Outputs()), t.deltas[last].At(i, p.Outputs()))
	}
	for i := last - 1; i > 0; i-- {
		l := &t.network.Layers[i]
		width := kernel.Pad(l.Inputs)
		kernel.Product(t.deltas[i].From(from), t.deltas[i+1].From(from), t.layers[i].transposed, t.zeros, to-from, width, l.Outputs, kernel.NoFloor)
		for row := from; row < to; row++ {
			kernel.Gate(t.deltas[i].At(row, width), t.activations[i].At(row, width))
		}
	}
}

func (t *trainer) lossGradient(target, weight float32, scores, delta []float32) {
	p := t.problem
	if p.Classes == 0 {
		if delta[0] = scores[0] - (target-t.mean)/t.deviation; p.Robust {
			const knee = 0.02 // Huber's, in standard deviations
			delta[0] = min(max(delta[0]/knee, -1), 1)
		}
		delta[0] *= weight
		return
	}
	copy(delta, scores)
	kernel.Softmax(delta)
	delta[int(target)]--
	if weight != 1 {
		for k := range delta {
			delta[k] *= weight
		}
	}
}

var one = kernel.Matrix{Data: []float32{1}} // with no steps, a row of ones of any length

func (t *trainer) update(s slab, batch int, adam kernel.AdamStep) {
	l, state, delta := &t.network.Layers[s.layer], &t.layers[s.layer], t.deltas[s.layer+1]
	width := len(l.Bias)
	lo, hi, w := s.from*width, s.to*width, &state.weights
	gradient := kernel.Matrix{Data: w.gradient[lo:hi], Row: width, Step: 1}
	kernel.Product(gradient, t.activations[s.layer].T().From(s.from), delta, t.zeros, s.to-s.from, width, batch, kernel.NoFloor)
	kernel.Adam(l.Weights[lo:hi], gradient.Data, w.mean[lo:hi], w.square[lo:hi], adam)
	t.transpose(s)
	if b := &state.bias; s.to == l.Inputs {
		kernel.Product(kernel.Matrix{Data: b.gradient, Step: 1}, one, delta, t.zeros, 1, width, batch, kernel.NoFloor)
		adam.Keep = 1
		kernel.Adam(l.Bias, b.gradient, b.mean, b.square, adam)
	}
}

func (t *trainer) transpose(s slab) {
	if s.layer == 0 {
		return
	}
	l, to := &t.network.Layers[s.layer], t.layers[s.layer].transposed
	width := len(l.Bias)
	for j := range l.Outputs {
		column, k := to.Data[j*to.Row+s.from:j*to.Row+s.to], s.from*width+j
		for i := range column {
			column[i] = l.Weights[k]
			k += width
		}
	}
}

// snapshot copies the network as it stands.
func (t *trainer) snapshot() *predict.Network {
	n := clone(t.network)
	learn.Rescale(&n.Layers[len(n.Layers)-1], t.mean, t.deviation)
	return n
}

// state lists the arrays that steps change.
func (t *trainer) state() (arrays [][]float32) {
	for i, l := range t.layers {
		layer := t.network.Layers[i]
		arrays = append(arrays, layer.Weights, l.weights.mean, l.weights.square, layer.Bias, l.bias.mean, l.bias.square)
	}
	return arrays
}

// restore takes up what state listed after some steps.
func (t *trainer) restore(arrays [][]float32, steps int) {
	for i, array := range t.state() {
		copy(array, arrays[i])
	}
	for _, s := range t.slabs {
		t.transpose(s)
	}
	t.steps = steps
}
