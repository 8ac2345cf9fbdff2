// Package twin is the algebra of package circuit at two frequencies at once.
//
// A jointless line carries two carriers through the same parts, and one vector register holds a phasor at
// both. Each loop has a kernel for AVX2 and a plain form in package circuit's terms, with the same bits.
package twin

import "github.com/redband-rail/redband/generate/circuit"

// A Value is a phasor, an impedance or an admittance at each frequency.
type Value [2]complex128

// Both returns a value that is the same at each frequency.
func Both(z complex128) Value { return Value{z, z} }

// Plus is v+w.
func (v Value) Plus(w Value) Value { return Value{v[0] + w[0], v[1] + w[1]} }

// Scaled is k·v.
func (v Value) Scaled(k float64) Value { return Value{circuit.Scale(k, v[0]), circuit.Scale(k, v[1])} }

// Inverse is 1/v.
func (v Value) Inverse() Value { return Value{circuit.Inverse(v[0]), circuit.Inverse(v[1])} }

// A Port is a [circuit.Port] at each frequency.
type Port struct{ V, I Value }

// At returns the port at frequency f, 0 or 1.
func (p *Port) At(f int) circuit.Port { return circuit.Port{V: p.V[f], I: p.I[f]} }

// Set replaces the port at frequency f.
func (p *Port) Set(f int, to circuit.Port) { p.V[f], p.I[f] = to.V, to.I }

// Loaded returns the port with a further admittance across it.
func (p Port) Loaded(siemens *Value) Port {
	for f, y := range siemens {
		p.I[f] += y * p.V[f]
	}
	return p
}

// A TwoPort is a [circuit.TwoPort] at each frequency.
type TwoPort struct{ A, B, C, D Value }

// At returns the two-port at frequency f, 0 or 1.
func (t *TwoPort) At(f int) circuit.TwoPort {
	return circuit.TwoPort{A: t.A[f], B: t.B[f], C: t.C[f], D: t.D[f]}
}

// Set replaces the two-port at frequency f.
func (t *TwoPort) Set(f int, to circuit.TwoPort) {
	t.A[f], t.B[f], t.C[f], t.D[f] = to.A, to.B, to.C, to.D
}

// Same returns a two-port that does not depend on the frequency.
func Same(t circuit.TwoPort) TwoPort { return TwoPort{Both(t.A), Both(t.B), Both(t.C), Both(t.D)} }

// Series is an impedance in the line.
func Series(ohm Value) TwoPort { return TwoPort{A: Value{1, 1}, B: ohm, D: Value{1, 1}} }

// Shunt is an admittance across the line.
func Shunt(siemens Value) TwoPort { return TwoPort{A: Value{1, 1}, C: siemens, D: Value{1, 1}} }

// Cascade joins parts from port 1 to port 2.
func Cascade(first TwoPort, rest ...TwoPort) TwoPort {
	for i := range rest {
		first.Join(&first, &rest[i])
	}
	return first
}

// A Stretch is a [circuit.Stretch] at each frequency.
type Stretch struct{ Ohm, Siemens Value }

// A Rung is a step of a ladder network: a part, and then a junction with an admittance across it.
type Rung struct {
	Part    *TwoPort
	Siemens *Value
}
