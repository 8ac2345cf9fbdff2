package twin

import "github.com/redband-rail/redband/generate/circuit"

// Join makes t the cascade of two parts, either of which may be t.
func (t *TwoPort) Join(first, second *TwoPort) {
	if joinVector(t, first, second) {
		return
	}
	for f := range 2 {
		t.Set(f, circuit.Cascade(first.At(f), second.At(f)))
	}
}

// Outwards solves a row of stages that is driven from its last port. Given states[0], it fills in the rest.
func Outwards(states []Port, stages []*TwoPort) {
	if outwardsVector(states[:len(stages)+1], stages) {
		return
	}
	for i, stage := range stages {
		for f := range 2 {
			t := stage.At(f)
			states[i+1].Set(f, t.InputReversed(states[i].At(f)))
		}
	}
}

// Inwards solves a row of stages that is driven from its first port. Given the last state, it fills in the rest.
func Inwards(states []Port, stages []*TwoPort) {
	if inwardsVector(states[:len(stages)+1], stages) {
		return
	}
	for i := len(stages) - 1; i >= 0; i-- {
		for f := range 2 {
			t := stages[i].At(f)
			states[i].Set(f, t.Input(states[i+1].At(f)))
		}
	}
}

// Admittance stores I/V.
func (p *Port) Admittance(dst *Value) {
	if !admittanceVector(dst, p) {
		*dst = Value{p.At(0).Admittance(), p.At(1).Admittance()}
	}
}

// Carry takes the state at one end of the ladder, with a further admittance across that end, to the
// other end, against the flow of power. It starts at First if forward, and otherwise at Last.
func (l *Ladder) Carry(dst, from *Port, load *Value, forward bool) {
	first, last, start, next := l.First, l.Last, 0, 1
	if !forward {
		first, last, start, next = l.Last, l.First, len(l.Shunts)-1, -1
	}
	if ladderVector(dst, from, load, first, l.Step, last, &l.Shunts[start], len(l.Shunts), next) {
		return
	}
	for f := range 2 {
		p, piece, step, end := from.At(f), first.At(f), l.Step.At(f), last.At(f)
		p.I += load[f] * p.V
		for i := range l.Shunts {
			p = piece.Input(p)
			p.I += l.Shunts[start+i*next][f] * p.V
			piece = step
		}
		dst.Set(f, end.Input(p))
	}
}

// Lines solves stretches of uniform line, as [circuit.Lines] does.
func Lines(dst []TwoPort, stretches []Stretch) {
	if linesVector(dst[:len(stretches)], stretches) {
		return
	}
	for i, s := range stretches {
		var both [2]circuit.TwoPort
		circuit.Lines(both[:], []circuit.Stretch{{Ohm: s.Ohm[0], Siemens: s.Siemens[0]}, {Ohm: s.Ohm[1], Siemens: s.Siemens[1]}})
		dst[i].Set(0, both[0])
		dst[i].Set(1, both[1])
	}
}
