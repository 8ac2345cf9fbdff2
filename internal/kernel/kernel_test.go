package kernel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func normals(r *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(r.NormFloat64())
	}
	return x
}

func dense(m Matrix, rows, columns int) *mat.Dense {
	d := mat.NewDense(rows, columns, nil)
	d.Apply(func(i, j int, _ float64) float64 { return float64(m.Data[i*m.Row+j*m.Step]) }, d)
	return d
}

func near(t *testing.T, what string, got float32, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= tolerance) {
		t.Fatalf("%s = %g, want %g", what, got, want)
	}
}

// The expected product is gonum's, in float64.
func TestProduct(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		m, n, k := 1+r.IntN(20), Lanes*(1+r.IntN(4)), 1+r.IntN(50)
		a, b, bias := Matrix{normals(r, m*k), k, 1}, Matrix{normals(r, k*n), n, 1}, normals(r, n)
		if r.IntN(2) == 0 {
			a = Matrix{a.Data, m, 1}.T()
		}
		floor := []float32{0, NoFloor}[r.IntN(2)]
		var want mat.Dense
		want.Mul(dense(a, m, k), dense(b, k, n))
		for _, product := range []func(c, a, b Matrix, bias []float32, m, n, k int, floor float32){Product, productGo} {
			c, byRow := NewMatrix(m, n), NewMatrix(m, n)
			product(c, a, b, bias, m, n, k, floor)
			for i := range m {
				product(byRow.From(i), a.From(i), b, bias, 1, n, k, floor)
				for j, got := range c.At(i, n) {
					near(t, "product", got, max(want.At(i, j)+float64(bias[j]), float64(floor)), 1e-4)
				}
			}
			if !slices.Equal(c.Data, byRow.Data) {
				t.Fatal("the bits depend on how the rows are split")
			}
		}
	}
}

func TestElementwise(t *testing.T) {
	const n = 37
	r := rand.New(rand.NewPCG(2, 2))
	x, y, z := normals(r, n), normals(r, n), normals(r, n)
	for _, gate := range []func(_, _ []float32){Gate, gateGo} {
		got := slices.Clone(x)
		gate(got, y)
		for i := range got {
			near(t, "gate", got[i], float64(x[i])*math.Ceil(min(max(float64(y[i]), 0), 1)), 0)
		}
	}
	for _, exp := range []func([]float32){Exp, expGo} {
		got := make([]float32, 4001)
		for i := range got {
			got[i] = -float32(i) / 128
		}
		exp(got)
		for i := range got {
			want := math.Exp(-float64(i) / 128)
			near(t, "exp", got[i], want, 4e-7*want)
		}
	}
	for _, standardise := range []func(_, _, _, _ []float32){Standardise, standardiseGo} {
		src, got := slices.Clone(x), make([]float32, n)
		src[0], src[1] = float32(math.NaN()), float32(math.Inf(1))
		standardise(got, src, y, z)
		near(t, "a missing value", got[0], 0, 0)
		near(t, "an infinite value", got[1], math.Copysign(math.Sqrt(2e6), float64(z[1])), 0.01)
		for i := 2; i < n; i++ {
			s := float64((x[i] - y[i]) * z[i])
			near(t, "standardise", got[i], s*math.Pow(1+s*s/4, -0.25), 1e-5)
		}
	}
}

// Adam's first step, bias-corrected, moves each weight by the rate against its gradient (Kingma and Ba, section 2.1).
func TestAdamFirstStep(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	start, gradient := normals(r, 37), normals(r, 37)
	step := AdamStep{Forget1: 0.1, Forget2: 0.01, Rate: 0.5 * 0.1 / 0.1, Epsilon: 1e-12, Keep: 0.9}
	for _, adam := range []func(_, _, _, _ []float32, _ AdamStep){Adam, adamGo} {
		weight := slices.Clone(start)
		adam(weight, gradient, make([]float32, 37), make([]float32, 37), step)
		for i := range weight {
			near(t, "weight", weight[i], 0.9*float64(start[i])-math.Copysign(0.5, float64(gradient[i])), 1e-5)
		}
	}
}

// The polynomials are (z+1)² and z²−1.
func TestHorner(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, horner := range []func(*Polynomials, int, [][2]float64){Horner, hornerGo} {
		var p Polynomials
		for i := range Points {
			p.Re[i], p.Im[i] = r.NormFloat64(), r.NormFloat64()
		}
		horner(&p, Points-1, [][2]float64{{1, 1}, {2, 0}, {1, -1}})
		for i := range Points - 1 {
			z := complex(p.Re[i], p.Im[i])
			if cmplx.Abs(complex(p.FirstRe[i], p.FirstIm[i])-(z+1)*(z+1))+cmplx.Abs(complex(p.SecondRe[i], p.SecondIm[i])-(z+1)*(z-1)) > 1e-13 {
				t.Fatalf("wrong at point %d", i)
			}
		}
	}
}

func BenchmarkProduct(b *testing.B) {
	const n = 256
	x, w, c := NewMatrix(n, n), NewMatrix(n, n), NewMatrix(n, n)
	for b.Loop() {
		Product(c, x, w, w.Data, n, n, n, 0)
	}
	b.ReportMetric(2*n*n*n*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOPS")
}
