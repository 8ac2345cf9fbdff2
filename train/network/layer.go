package network

import (
	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/models/predict"
)

// slabRows is the number of a layer's rows that are updated together: whole tiles, and whole blocks of a transposition.
const slabRows = 48

// A layer is a layer of the network, and what training adds to it.
type layer struct {
	*predict.Layer
	weights                    kernel.Factor // its Values are the layer's Weights, and zeros to fill the last slab
	transposed                 kernel.Matrix // for the way back; the first layer needs none
	weightMoments, biasMoments moments
	input, delta               kernel.Factor // by row of the batch: what it takes, and the loss's gradient at what it gives
}

// moments are Adam's running means of a gradient and of its square.
type moments struct{ mean, square []float32 }

func newMoments(n int) moments { return moments{make([]float32, n), make([]float32, n)} }

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

func newLayer(l *predict.Layer, batch int, precision kernel.Precision, first bool) layer {
	rows := roundUp(l.Inputs, slabRows)
	padded := make([]float32, rows*len(l.Bias))
	l.Weights = padded[:copy(padded, l.Weights)]
	result := layer{
		Layer:         l,
		weights:       precision.NewFactor(kernel.Matrix{Data: padded, Row: len(l.Bias), Step: 1}, rows, l.Outputs),
		weightMoments: newMoments(len(l.Weights)),
		biasMoments:   newMoments(len(l.Bias)),
		input:         precision.NewFactor(kernel.NewMatrix(batch, l.Inputs), batch, l.Inputs),
		delta:         precision.NewFactor(kernel.NewMatrix(batch, l.Outputs), batch, l.Outputs),
	}
	if !first {
		result.transposed = precision.NewTransposed(&result.weights, rows)
	}
	return result
}

// A slab is rows from to to-1 of a layer's weights.
type slab struct {
	*layer
	from, to int
}

func (l *layer) slabs() (slabs []slab) {
	for from := 0; from < l.Inputs; from += slabRows {
		slabs = append(slabs, slab{l, from, min(from+slabRows, l.Inputs)})
	}
	return slabs
}

// update takes a slab's step, and the last slab the bias's too. room holds a slab of the widest layer.
func (t *trainer) update(s slab, batch int, adam kernel.AdamStep, room []float32) {
	width := len(s.Bias)
	gradient := kernel.Matrix{Data: room, Row: width, Step: 1}
	t.precision.Product(gradient, s.input.Down.T().From(s.from), s.delta.Down, t.zeros, roundUp(s.to-s.from, kernel.TileRows), width, batch, kernel.NoFloor)
	lo, hi := s.from*width, s.to*width
	kernel.Adam(s.Weights[lo:hi], room, s.weightMoments.mean[lo:hi], s.weightMoments.square[lo:hi], adam)
	s.pack(t.precision)
	if s.to == s.Inputs {
		t.precision.Product(gradient, t.ones, s.delta.Down, t.zeros, kernel.TileRows, width, batch, kernel.NoFloor)
		adam.Keep = 1
		kernel.Adam(s.Bias, room, s.biasMoments.mean, s.biasMoments.square, adam)
	}
}

// pack brings the forms that products read up to date with a slab's weights.
func (s slab) pack(precision kernel.Precision) {
	to := roundUp(s.to, 8)
	precision.Pack(&s.weights, s.from, to)
	if s.transposed.Data != nil {
		precision.Transpose(s.transposed, &s.weights, s.from, to)
	}
}
