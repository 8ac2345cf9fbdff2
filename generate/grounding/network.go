package grounding

import (
	"math"

	"github.com/redband-rail/redband/generate/circuit"
)

// A State is U₁, U₂, I₁ and I₂ at one place.
type State [4]complex128

// Across is the voltage between the rails.
func (s State) Across() complex128 { return s[0] - s[1] }

// A matrix takes the state on a part's relay side to that on its feed side, like the paper's A and J.
type matrix [4][4]complex128

func identity() matrix { return matrix{{0: 1}, {1: 1}, {2: 1}, {3: 1}} }

func (m *matrix) apply(s State) (out State) {
	for i, row := range m {
		out[i] = row[0]*s[0] + row[1]*s[1] + row[2]*s[2] + row[3]*s[3]
	}
	return out
}

func (m *matrix) times(n *matrix) (out matrix) {
	for j := range 4 {
		for i, x := range m.apply(State{n[0][j], n[1][j], n[2][j], n[3][j]}) {
			out[i][j] = x
		}
	}
	return out
}

// A Junction is something attached to the rails at one place.
type Junction struct {
	AtKm   float64
	matrix matrix
}

// Plain is the junction that changes nothing.
func Plain() Junction { return Junction{matrix: identity()} }

// Axle is a train's shunt.
func Axle(atKm, ohm float64) Junction {
	j, siemens := Junction{atKm, identity()}, complex(1/ohm, 0)
	j.matrix[2][0], j.matrix[2][1], j.matrix[3][0], j.matrix[3][1] = siemens, -siemens, -siemens, siemens
	return j
}

// Break is a resistance in rail 1. The signal then passes through the earth.
func Break(atKm, ohm float64) Junction {
	j := Junction{atKm, identity()}
	j.matrix[0][2] = complex(ohm, 0)
	return j
}

// A Track is a section with its feed, relay and chokes.
type Track struct {
	LengthKm float64
	RelayOhm complex128 // Z_k
	StepKm   float64    // Δx of the paper's finite-difference recurrence; 0 for the exact solution

	loop, common            complex128 // 2(z₁−z₁₂) and (z₁+z₁₂)/2, Ω/km
	g1, g12                 float64    // S/km
	feed, feedTap, relayTap complex128 // Z_s, Z_GS, Z_GK
}

// Relay returns the state at the relay end for a feed of 1 V.
//
// This is Eq. 9–11 from the other end: the two states that satisfy the relay's conditions are
// carried to the feed, which fixes their weights. No matrix needs inverting.
func (t Track) Relay(j Junction) State {
	relaySide, feedSide := t.span(t.LengthKm-j.AtKm), t.span(j.AtKm)
	basis := [2]State{
		{t.RelayOhm / 2, -t.RelayOhm / 2, 1, -1},
		{2 * t.relayTap, 2 * t.relayTap, 1, 1},
	}
	var source, tap [2]complex128 // the first and third line of Eq. 6
	for i, d := range basis {
		a := feedSide.apply(j.matrix.apply(relaySide.apply(d)))
		source[i] = a.Across() + t.feed/2*(a[2]-a[3])
		tap[i] = a[0] + a[1] + 2*t.feedTap*(a[2]+a[3])
	}
	det := source[0]*tap[1] - source[1]*tap[0]
	var d State
	for i := range d {
		d[i] = (tap[1]*basis[0][i] - tap[0]*basis[1][i]) / det
	}
	return d
}

func (t Track) span(km float64) matrix {
	if t.StepKm > 0 {
		return t.recurrence(km)
	}
	return t.exact(km)
}

// exact solves Eq. 1. With equal rails it parts into two ordinary lines:
// one for the differences U₁−U₂, I₁−I₂ and one for the sums.
func (t Track) exact(km float64) (m matrix) {
	diff := circuit.Line(t.loop/2, complex(t.g1+2*t.g12, 0), km)
	sum := circuit.Line(2*t.common, complex(t.g1, 0), km)
	block := func(row, column int, s, d complex128) {
		m[row][column], m[row][column+1] = (s+d)/2, (s-d)/2
		m[row+1][column], m[row+1][column+1] = (s-d)/2, (s+d)/2
	}
	block(0, 0, sum.A, diff.A)
	block(0, 2, sum.B, diff.B)
	block(2, 0, sum.C, diff.C)
	block(2, 2, sum.D, diff.D)
	return m
}

// recurrence is Aᴺ of Eq. 2–5, with Δx shortened to fit the span.
func (t Track) recurrence(km float64) matrix {
	steps := max(1, int(math.Ceil(km/t.StepKm-1e-9)))
	dx := complex(km/float64(steps), 0)
	z1, z12 := (t.common+t.loop/4)*dx, (t.common-t.loop/4)*dx
	own, across := complex(t.g1+t.g12, 0)*dx, complex(t.g12, 0)*dx
	a := matrix{{1, 0, z1, z12}, {0, 1, z12, z1}, {own, -across, 1, 0}, {-across, own, 0, 1}} // Eq. 3
	power := identity()
	for ; steps > 0; steps /= 2 {
		if steps%2 == 1 {
			power = power.times(&a)
		}
		a = a.times(&a)
	}
	return power
}
