package expr

import (
	"math"
	"slices"
	"sync"
)

// lanes is the number of rows that take each step together. Their logarithms and roots then
// overlap in the processor, and the values of a whole program still fit in its cache.
const lanes = 16

// Scratch space is kept, since a program of thousands of steps needs far more of it than one row is worth.
var (
	oneRow   = sync.Pool{New: func() any { return new([]float64) }}
	manyRows = sync.Pool{New: func() any { return new([][lanes]float64) }}
)

func borrow[T any](pool *sync.Pool, n int) *[]T {
	scratch := pool.Get().(*[]T)
	*scratch = slices.Grow((*scratch)[:0], n)[:n]
	return scratch
}

// RunRows turns whole rows of inputs into rows of features that are stride apart, to the same bits as [Program.Run].
func (p *Program) RunRows(inputs []float64, features []float32, stride int) {
	width := len(p.Inputs)
	rows, first := len(inputs)/width, 0
	if rows >= lanes {
		scratch := borrow[[lanes]float64](&manyRows, len(p.Nodes))
		defer manyRows.Put(scratch)
		for ; first+lanes <= rows; first += lanes {
			p.runLanes(inputs[first*width:], features[first*stride:], stride, *scratch)
		}
	}
	scratch := borrow[float64](&oneRow, len(p.Nodes))
	defer oneRow.Put(scratch)
	for ; first < rows; first++ {
		p.Run(inputs[first*width:], features[first*stride:], *scratch)
	}
}

func (p *Program) runLanes(inputs []float64, features []float32, stride int, values [][lanes]float64) {
	for i := range p.Nodes {
		switch n, v := &p.Nodes[i], &values[i]; n.Op {
		case OpInput:
			for lane := range v {
				v[lane] = float64(float32(inputs[lane*len(p.Inputs)+int(n.A)]))
			}
		case OpConst:
			for lane := range v {
				v[lane] = n.K
			}
		default:
			step(n.Op, v, &values[n.A], &values[n.B])
		}
	}
	for j := range p.Outputs {
		for lane, x := range &values[p.Outputs[j].Node] {
			features[lane*stride+j] = float32(x)
		}
	}
}

func step(op Op, v, a, b *[lanes]float64) {
	switch op {
	case OpAdd:
		for i := range v {
			v[i] = a[i] + b[i]
		}
	case OpSub:
		for i := range v {
			v[i] = a[i] - b[i]
		}
	case OpMul:
		for i := range v {
			v[i] = a[i] * b[i]
		}
	case OpLog:
		for i := range v {
			v[i] = math.Log(a[i])
		}
	case OpSqrt:
		for i := range v {
			v[i] = math.Sqrt(a[i])
		}
	case OpRound:
		for i := range v {
			v[i] = float64(float32(a[i]))
		}
	default:
		for i := range v {
			v[i] = rareStep(op, a[i], b[i])
		}
	}
}

func rareStep(op Op, a, b float64) float64 {
	switch op {
	case OpDiv:
		return a / b
	case OpLess:
		return indicator(a < b)
	case OpSigmoid:
		return 1 / (1 + math.Exp(-a))
	case OpExp:
		return math.Exp(a)
	case OpCos:
		return math.Cos(float64(float32(a)))
	}
	return indicator(math.IsNaN(a))
}
