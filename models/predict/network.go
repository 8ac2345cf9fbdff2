package predict

import (
	"errors"
	"fmt"
	"sync"

	"github.com/redband-rail/redband/internal/kernel"
)

// A Network standardises its input and passes it through dense layers, with a ReLU after all but the last.
type Network struct {
	Centre Array[float32] `json:"centre"`
	Scale  Array[float32] `json:"scale"`
	Linear bool           `json:"linear,omitempty"` // the input is not compressed as in kernel.Standardise
	Layers []Layer        `json:"layers"`
}

// A Layer is x·Weights + Bias. Weights has a row for each input; rows and Bias are padded to kernel.Pad(Outputs).
type Layer struct {
	Inputs  int            `json:"inputs"`
	Outputs int            `json:"outputs"`
	Weights Array[float32] `json:"weights"`
	Bias    Array[float32] `json:"bias"`
}

// NewLayer returns a layer of zeros.
func NewLayer(inputs, outputs int) Layer {
	return Layer{inputs, outputs, make([]float32, inputs*kernel.Pad(outputs)), make([]float32, kernel.Pad(outputs))}
}

// Matrix views the weights.
func (l *Layer) Matrix() Matrix {
	return Matrix{Data: l.Weights, Row: len(l.Bias), Step: 1}
}

// Prepare writes a row of features as the first layer takes it.
func (n *Network) Prepare(dst, features []float32) {
	if !n.Linear {
		kernel.Standardise(dst, features, n.Centre, n.Scale)
		return
	}
	for i, x := range features {
		if dst[i] = 0; x == x { //nolint:gocritic,staticcheck // the cheap test for NaN
			dst[i] = min(max((x-n.Centre[i])*n.Scale[i], -kernel.StandardLimit), kernel.StandardLimit)
		}
	}
}

// Activations returns room for the input and each layer's output.
func (n *Network) Activations(rows int) []Matrix {
	a := []Matrix{kernel.NewMatrix(rows, len(n.Centre))}
	for _, l := range n.Layers {
		a = append(a, kernel.NewMatrix(rows, l.Outputs))
	}
	return a
}

// Forward runs the layers on rows from to to-1 of the activations.
func (n *Network) Forward(a []Matrix, from, to int) {
	for i := range n.Layers {
		l, floor := &n.Layers[i], float32(0)
		if i == len(n.Layers)-1 {
			floor = kernel.NoFloor
		}
		kernel.Product(a[i+1].From(from), a[i].From(from), l.Matrix(), l.Bias, to-from, len(l.Bias), l.Inputs, floor)
	}
}

// A room holds activations between calls: making them anew would cost a single row as much as its layers.
type room struct {
	values      []float32
	activations []Matrix
}

var rooms = sync.Pool{New: func() any { return new(room) }}

// arrange returns activations with stale values.
func (r *room) arrange(n *Network, rows int) []Matrix {
	r.activations = append(r.activations[:0], Matrix{Row: kernel.Stride(len(n.Centre)), Step: 1})
	size := rows * r.activations[0].Row
	for _, l := range n.Layers {
		r.activations = append(r.activations, Matrix{Row: kernel.Stride(l.Outputs), Step: 1})
		size += rows * kernel.Stride(l.Outputs)
	}
	if len(r.values) < size {
		r.values = make([]float32, size)
	}
	free := r.values
	for i := range r.activations {
		a := &r.activations[i]
		a.Data, free = free[:rows*a.Row], free[rows*a.Row:]
	}
	return r.activations
}

func (n *Network) scores(x Matrix, rows int, out []float32) {
	const block = 96
	r := rooms.Get().(*room)
	defer rooms.Put(r)
	a, outputs := r.arrange(n, min(rows, block)), n.Layers[len(n.Layers)-1].Outputs
	for first := 0; first < rows; first += block {
		count := min(block, rows-first)
		for i := range count {
			n.Prepare(a[0].At(i, len(n.Centre)), x.At(first+i, len(n.Centre)))
		}
		n.Forward(a, 0, count)
		for i := range count {
			copy(out[(first+i)*outputs:], a[len(a)-1].At(i, outputs))
		}
	}
}

func (n *Network) check(inputs, outputs int) error {
	if len(n.Centre) != inputs || len(n.Scale) != inputs || len(n.Layers) == 0 {
		return errors.New("the network does not fit its features")
	}
	for i, l := range n.Layers {
		if l.Inputs != inputs || l.Outputs < 1 || l.Outputs > len(l.Bias) || len(l.Bias) != kernel.Pad(l.Outputs) || len(l.Weights) != inputs*len(l.Bias) {
			return fmt.Errorf("layer %d has the wrong size", i+1)
		}
		inputs = l.Outputs
	}
	if inputs != outputs {
		return errors.New("the network does not fit its classes")
	}
	return nil
}
