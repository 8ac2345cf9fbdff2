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

// Sweep carries two solutions along a ladder, against the flow of power: one from the load before
// it, and one from the load after it. Entry takes the first at the first junctions, and exit the second at as many
// of the last, without a junction's own current. The last rung has no junction and gives only its part.
func Sweep(rungs []Rung, before, after *Port, entry, exit []Port) {
	n := len(entry)
	first, last := rungs[:n+1], rungs[len(rungs)-n-1:]
	if sweepVector(first, last, before, after, entry, exit[:n]) {
		return
	}
	for f := range 2 {
		forward, backward := before.At(f), after.At(f)
		for i := range n {
			j := n - 1 - i
			ahead, behind := first[i].Part.At(f), last[j+1].Part.At(f)
			forward, backward = ahead.InputReversed(forward), behind.Input(backward)
			entry[i].Set(f, forward)
			exit[j].Set(f, backward)
			forward.I += first[i].Siemens[f] * forward.V
			backward.I += last[j].Siemens[f] * backward.V
		}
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
