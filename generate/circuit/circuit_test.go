package circuit_test

import (
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/redband-rail/redband/generate/circuit"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func passive(t *rapid.T, most float64) complex128 {
	return complex(rapid.Float64Range(most/1000, most).Draw(t, "re"), rapid.Float64Range(-most, most).Draw(t, "im"))
}

// The expected matrix is the textbook's, from γ and the characteristic impedance.
func TestLineIsTheClosedForm(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		z, y, km := passive(t, 20), passive(t, 2), rapid.Float64Range(0.001, 1.5).Draw(t, "km")
		gamma := cmplx.Sqrt(z * y)
		theta, zc := gamma*complex(km, 0), z/gamma
		got, want := circuit.Line(z, y, km), [4]complex128{cmplx.Cosh(theta), zc * cmplx.Sinh(theta), cmplx.Sinh(theta) / zc, cmplx.Cosh(theta)}
		for i, x := range []complex128{got.A, got.B, got.C, got.D} {
			kit.Near(t, "an element's error", cmplx.Abs(x-want[i]), 0, 1e-12*(1+cmplx.Abs(want[i])))
		}
	})
}

func TestAnyCascadeIsReciprocalAndPassive(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		chain := circuit.Wire()
		for range rapid.IntRange(1, 6).Draw(t, "parts") {
			parts := []circuit.TwoPort{circuit.Series(passive(t, 3)), circuit.Shunt(passive(t, 3)),
				circuit.Transformer(rapid.Float64Range(0.3, 3).Draw(t, "ratio")), circuit.Line(passive(t, 3), passive(t, 1), 0.5)}
			chain = circuit.Cascade(chain, rapid.SampledFrom(parts).Draw(t, "part"))
		}
		kit.Near(t, "AD − BC − 1", cmplx.Abs(chain.A*chain.D-chain.B*chain.C-1), 0, 1e-12*(1+cmplx.Abs(chain.A*chain.D)))
		out := circuit.Load(passive(t, 10))
		watts := func(p circuit.Port) float64 { return real(p.V * cmplx.Conj(p.I)) }
		for _, in := range []circuit.Port{chain.Input(out), chain.InputReversed(out)} {
			if watts(in) < watts(out)*(1-1e-9) {
				t.Errorf("%g W go in and %g W come out", watts(in), watts(out))
			}
		}
	})
}

func TestAVoltageDivider(t *testing.T) {
	divider := circuit.Cascade(circuit.Series(3), circuit.Shunt(1))
	kit.Near(t, "V₁ for 1 V out", real(divider.Input(circuit.Port{V: 1}).V), 4, 1e-15)
}
