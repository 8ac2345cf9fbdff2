package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSixteenGivesTheBitsOfPackageMath(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	special := []float64{math.NaN(), 0, 1, -1, math.Inf(1), math.Inf(-1), 5e-324, math.MaxFloat64, math.Sqrt2, math.Nextafter(math.Sqrt2, 0), math.Nextafter(1, 0)}
	for round := range 5000 {
		var a, b Sixteen
		for i := range a {
			a[i], b[i] = math.Exp(r.NormFloat64()*float64(1+round%50)), r.NormFloat64()
		}
		a[round%16] = special[round%len(special)]
		var got [8]Sixteen
		got[0].Add(&a, &b)
		got[1].Sub(&a, &b)
		got[2].Mul(&a, &b)
		got[3].Div(&a, &b)
		got[4].Sqrt(&a)
		got[5].Round(&a)
		got[6].Log(&a)
		got[7].Missing(&a)
		for i, x := range a {
			missing := map[bool]float64{true: 1}[math.IsNaN(x)]
			for k, want := range [...]float64{x + b[i], x - b[i], x * b[i], x / b[i], math.Sqrt(x), float64(float32(x)), math.Log(x), missing} {
				if got[k][i] != want && (!math.IsNaN(got[k][i]) || !math.IsNaN(want)) {
					t.Fatalf("method %d of %v and %v gives %v, want %v", k, x, b[i], got[k][i], want)
				}
			}
		}
	}
}
