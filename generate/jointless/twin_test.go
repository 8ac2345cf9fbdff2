package jointless_test

import (
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/redband-rail/redband/generate/circuit"
	"github.com/redband-rail/redband/generate/internal/twin"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// Package twin is tested from here, which saves linking a test program of its own.
func TestTwinAgreesWithCircuit(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		value := func() twin.Value {
			part := rapid.Float64Range(0.1, 1.3)
			return twin.Value{complex(part.Draw(t, "re"), part.Draw(t, "im")), complex(part.Draw(t, "re"), -part.Draw(t, "im"))}
		}
		stretches, lines := []twin.Stretch{{Ohm: value(), Siemens: value()}, {Ohm: value(), Siemens: value()}}, make([]twin.TwoPort, 2)
		twin.Lines(lines, stretches)
		odd, start, load := twin.TwoPort{A: value(), B: value(), C: value(), D: value()}, twin.Port{V: value(), I: value()}, value()
		joined, ladder := twin.Cascade(odd, lines[0]), twin.Ladder{First: &lines[0], Step: &lines[1], Last: &lines[1], Shunts: []twin.Value{value(), value()}}
		outwards, inwards := []twin.Port{start, {}, {}}, []twin.Port{{}, {}, start}
		twin.Outwards(outwards, []*twin.TwoPort{&odd, &lines[0]})
		twin.Inwards(inwards, []*twin.TwoPort{&odd, &lines[0]})
		var forward, backward twin.Port
		var siemens twin.Value
		ladder.Carry(&forward, &start, &load, true)
		ladder.Carry(&backward, &start, &load, false)
		start.Admittance(&siemens)

		for f := range 2 {
			same := func(what string, got, want circuit.Port) {
				kit.Near(t, what, (cmplx.Abs(got.V-want.V)+cmplx.Abs(got.I-want.I))/(cmplx.Abs(want.V)+cmplx.Abs(want.I)), 0, 1e-12)
			}
			p := start.At(f)
			through := func(first circuit.TwoPort, rest ...circuit.TwoPort) circuit.Port {
				whole := circuit.Cascade(first, rest...)
				return whole.Input(p)
			}
			a, b := circuit.Line(stretches[0].Ohm[f], stretches[0].Siemens[f], 1), circuit.Line(stretches[1].Ohm[f], stretches[1].Siemens[f], 1)
			y0, y1, end, whole := circuit.Shunt(ladder.Shunts[0][f]), circuit.Shunt(ladder.Shunts[1][f]), circuit.Shunt(load[f]), circuit.Cascade(odd.At(f), a)
			same("cascade", through(joined.At(f)), whole.Input(p))
			same("inwards", inwards[0].At(f), whole.Input(p))
			same("outwards", outwards[2].At(f), whole.InputReversed(p))
			same("ladder, forward", forward.At(f), through(b, y1, b, y0, a, end))
			same("ladder, backward", backward.At(f), through(a, y0, b, y1, b, end))
			same("admittance", circuit.Port{I: siemens[f]}, circuit.Port{I: p.I / p.V})
		}
	})
}
