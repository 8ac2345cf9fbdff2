package jointless

import (
	"slices"

	"github.com/redband-rail/redband/generate/circuit"
)

// A track is a section's main track at one carrier: equal steps with a capacitor in the middle of each (Liu et al., Eq. 3.11).
type track struct {
	rails      line
	stepKm     float64
	half, step circuit.TwoPort
	capacitors []complex128 // S; the window's own slice, so a fault copies it first
	inserts    []Insert     // likewise the caller's
}

// stepKm is the distance between a section's capacitors.
func (s *section) stepKm() float64 {
	return (s.LengthM - TuningAreaM) / 1000 / float64(max(s.Capacitors, 1))
}

// set makes t the section's track at carrier f, all but its rails.
func (t *track) set(s *section, f int, inserts []Insert) {
	t.stepKm, t.capacitors, t.inserts = s.stepKm(), s.capacitors[f], inserts
}

// setRails takes the rails in today's weather, and h, half a step of them.
func (t *track) setRails(rails line, h *circuit.TwoPort) {
	t.rails, t.half = rails, *h
	t.step = circuit.TwoPort{A: h.A*h.A + h.B*h.C, B: 2 * h.A * h.B, C: 2 * h.A * h.C}
	t.step.D = t.step.A
}

// insert adds a part in its place in the running order.
func (t *track) insert(part Insert) {
	at := 0
	for at < len(t.inserts) && t.inserts[at].AtM <= part.AtM {
		at++
	}
	t.inserts = slices.Concat(t.inserts[:at], []Insert{part}, t.inserts[at:])
}

// carry takes the state at one end of the track to the other, against the flow of power:
// with the running direction if forward. Every part is symmetric, so only their order turns.
// probe, if not nil, is told the voltage at each insert.
func (t *track) carry(p circuit.Port, forward bool, probe func(insert int, v complex128)) circuit.Port {
	n := len(t.capacitors)
	if len(t.inserts) > 0 || n == 0 {
		return t.carryPastInserts(p, forward, probe)
	}
	i, next := n-1, -1
	if forward {
		i, next = 0, 1
	}
	p = t.half.Input(p)
	for range n - 1 {
		p.I += t.capacitors[i] * p.V
		p = t.step.Input(p)
		i += next
	}
	p.I += t.capacitors[i] * p.V
	return t.half.Input(p)
}

func (t *track) carryPastInserts(p circuit.Port, forward bool, probe func(int, complex128)) circuit.Port {
	type stop struct {
		km     float64
		part   circuit.TwoPort
		insert int
	}
	lengthKm := t.stepKm * float64(max(len(t.capacitors), 1))
	stops := append(make([]stop, 0, 32), stop{0, circuit.Wire(), -1})
	next := 0
	upTo := func(km float64, part circuit.TwoPort) {
		for ; next < len(t.inserts) && min(t.inserts[next].AtM/1000, lengthKm) <= km; next++ {
			stops = append(stops, stop{min(t.inserts[next].AtM/1000, lengthKm), t.inserts[next].TwoPort, next})
		}
		stops = append(stops, stop{km, part, -1})
	}
	for i := range t.capacitors {
		upTo((float64(i)+0.5)*t.stepKm, circuit.Shunt(t.capacitors[i]))
	}
	upTo(lengthKm, circuit.Wire())
	if !forward {
		slices.Reverse(stops)
	}
	for i, s := range stops[1:] {
		rails := t.rails.of(max(s.km-stops[i].km, stops[i].km-s.km))
		if p = rails.Input(p); probe != nil && s.insert >= 0 {
			probe(s.insert, p.V)
		}
		p = s.part.Input(p)
	}
	return p
}
