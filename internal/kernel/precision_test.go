package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// threeProducts returns x·w, d·wᵀ and xᵀ·d, as a layer's training takes them. x is m×k, w is k×n and d is m×n.
func threeProducts(p Precision, x, w, d Matrix, m, n, k int) [3]Matrix {
	rows, zeros := Pad(k)+Lanes, make([]float32, Pad(max(n, k)))
	fx, fw, fd := p.NewFactor(x, m, k), p.NewFactor(w, rows, n), p.NewFactor(d, m, n)
	p.Pack(&fx, 0, m)
	p.Pack(&fw, 0, rows)
	p.Pack(&fd, 0, m)
	transposed := p.NewTransposed(&fw, rows)
	p.Transpose(transposed, &fw, 0, 8)
	p.Transpose(transposed, &fw, 8, rows)
	c := [3]Matrix{NewMatrix(m, n), NewMatrix(m, k), NewMatrix(rows, n)}
	p.Product(c[0], fx.Across, fw.Down, zeros, m, Pad(n), k, NoFloor)
	p.Product(c[1], fd.Across, transposed, zeros, m, Pad(k), n, NoFloor)
	p.Product(c[2], fx.Down.T(), fd.Down, zeros, (k+TileRows-1)/TileRows*TileRows, Pad(n), m, NoFloor)
	return c
}

// The expected products are gonum's, in float64, of factors rounded to 24 or 8 significant bits.
func TestPrecisions(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	random := func(rows, columns int) Matrix {
		m := NewMatrix(Pad(rows)+Lanes, columns)
		for i := range rows {
			copy(m.At(i, columns), normals(r, columns))
		}
		return m
	}
	toBits := func(bits int, m Matrix, rows, columns int) *mat.Dense {
		d := dense(m, rows, columns)
		d.Apply(func(_, _ int, x float64) float64 {
			fraction, exponent := math.Frexp(x)
			return math.Ldexp(math.Round(math.Ldexp(fraction, bits)), exponent-bits)
		}, d)
		return d
	}
	for range 30 {
		m, n, k := TileRows*(1+r.IntN(3)), 1+r.IntN(100), 1+r.IntN(70)
		x, w, d := random(m, k), random(k, n), random(m, n)
		for p, bits := range map[Precision]int{Single: 24, Half(): 8} {
			var want [3]mat.Dense
			want[0].Mul(toBits(bits, x, m, k), toBits(bits, w, k, n))
			want[1].Mul(toBits(bits, d, m, n), toBits(bits, w, k, n).T())
			want[2].Mul(toBits(bits, x, m, k).T(), toBits(bits, d, m, n))
			for i, got := range threeProducts(p, x, w, d, m, n, k) {
				if rows, columns := want[i].Dims(); !mat.EqualApprox(dense(got, rows, columns), &want[i], 1e-4) {
					t.Fatalf("product %d is wrong with %d bits and sizes %d, %d, %d", i, bits, m, n, k)
				}
			}
		}
		fast, plain := threeProducts(Half(), x, w, d, m, n, k), threeProducts(rounded, x, w, d, m, n, k)
		for i := range fast {
			if !slices.Equal(fast[i].Data, plain[i].Data) {
				t.Fatalf("the bits of product %d depend on the processor", i)
			}
		}
	}
}

func TestSoftmax(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for n := 1; n < 140; n++ {
		scores, sum := normals(r, n), 0.0
		for i := range scores {
			scores[i] = 3*scores[i] - 1000
			sum += math.Exp(float64(scores[i]) + 1000)
		}
		for _, softmax := range []func([]float32){Softmax, softmaxGo} {
			got := slices.Clone(scores)
			softmax(got)
			for i := range got {
				want := math.Exp(float64(scores[i])+1000) / sum
				near(t, "probability", got[i], want, 2e-6*want)
			}
		}
	}
}
