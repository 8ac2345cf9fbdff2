package peers

import (
	"math"
	"slices"
	"testing"

	"github.com/redband-rail/redband/generate/jointless"
)

// The line below is wired from the tables in docs/physics.md, node by node.
// It shares no code and no constant with the product; only the case's description comes from there.
var equipment = map[float64]struct {
	railOhm, railMH, microfarad, coilOhm float64
	unit, neighbourUnit, lead, level3    complex128
}{
	1700: {1.177, 1.314, 55, 0.015, 0.0070 - 0.358i, 0.0116 - 0.0326i, 0.0083 + 0.0314i, 15.0 + 16.3i},
	2000: {1.306, 1.304, 50, 0.017, 0.0086 - 0.423i, 0.0137 - 0.0449i, 0.0101 + 0.0352i, 15.2 + 18.5i},
	2300: {1.435, 1.297, 46, 0.020, 0.0395 - 0.488i, 0.0235 - 0.0316i, 0.0119 + 0.0390i, 15.5 + 20.7i},
	2600: {1.558, 1.291, 40, 0.022, 0.0488 - 0.545i, 0.0257 - 0.0354i, 0.0136 + 0.0426i, 15.9 + 23.9i},
}

// A line is five sections at transmitter level 3. The middle one is BG.
type line struct {
	bgHz, otherHz float64
	designs       [5]jointless.Design
	ballast       [5]float64
	fault         jointless.Fault
	coarse        bool // 25 m of rail and 500 m of cable a step, not 5 m and 100 m: much quicker, and good to about 1 %
	laboratory    bool // with the tuning units, coils and capacitors of Zheng et al.
}

// wiring is a line's netlist at one frequency, and where its probes are.
type wiring struct {
	*netlist
	line
	sources [5]string
	tx, rx  [5]map[string]string
	rails   [5][]string // the receiver's connection, each capacitor, the transmitter's
}

func (l line) wire(hz float64) *wiring {
	w := &wiring{netlist: &netlist{hz: hz}, line: l}
	at := w.node()
	w.outerUnit(at)
	for s, d := range l.designs {
		at = w.rail(at, max(s-1, 0), 14.5)
		w.coil(at, w.failed(s, 82) || w.failed(s-1, 42))
		at = w.rail(at, s, 14.5)
		w.rails[s], w.rx[s] = []string{at}, w.channel(s, false, at)
		step := (d.LengthM - 29) / float64(d.Capacitors)
		for i := range d.Capacitors {
			at = w.rail(at, s, step/2)
			w.capacitor(at, s, i)
			w.rails[s], at = append(w.rails[s], at), w.rail(at, s, step/2)
		}
		w.rails[s], w.tx[s] = append(w.rails[s], at), w.channel(s, true, at)
	}
	at = w.rail(at, 4, 14.5)
	w.coil(at, false)
	w.outerUnit(w.rail(at, 4, 14.5))
	return w
}

func (w *wiring) carrier(s int) float64 { return []float64{w.bgHz, w.otherHz}[s%2] }

func (w *wiring) failed(s int, modes ...int) bool {
	return s == w.fault.Section+1 && slices.Contains(modes, w.fault.Mode)
}

// opened returns the node behind the fault's resistance if broken, and otherwise the same node.
func (w *wiring) opened(node string, broken bool) string {
	if broken {
		return w.then(node, "r", w.fault.Ohm)
	}
	return node
}

func (w *wiring) step(km float64) float64 { return map[bool]float64{false: km, true: 5 * km}[w.coarse] }

func (w *wiring) rail(from string, s int, m float64) string {
	c := equipment[w.hz]
	return w.ladder(from, m/1000, w.step(0.005), c.railOhm, c.railMH/1000, 1/w.ballast[s], 0)
}

func (w *wiring) coil(rails string, broken bool) {
	behindLead := w.node()
	w.between(w.opened(rails, broken), behindLead, equipment[w.hz].lead)
	w.add("l", w.then(behindLead, "r", equipment[w.hz].coilOhm), 0, map[bool]float64{false: 32.9e-6, true: 33.5e-6}[w.laboratory])
}

func (w *wiring) resonator(node string, ohm, henry, farad float64) {
	w.add("c", w.then(w.then(node, "r", ohm), "l", henry), 0, farad)
}

func (w *wiring) unit(node string, carrier float64) {
	switch {
	case w.laboratory && carrier == 1700:
		w.resonator(node, 0.01, 37.145e-6, 130.44e-6)
	case w.laboratory:
		w.resonator(node, 0.01, 93.472e-6, 90.9e-6)
		w.add("c", node, 0, 276.61e-6)
	case carrier == w.hz:
		w.between(node, "0", equipment[w.hz].unit)
	default:
		w.between(node, "0", equipment[w.hz].neighbourUnit)
	}
}

func (w *wiring) outerUnit(rails string) {
	behindLead := w.node()
	w.between(rails, behindLead, equipment[w.hz].lead)
	w.unit(behindLead, w.otherHz)
}

func (w *wiring) capacitor(rails string, s, i int) {
	d, farad := w.designs[s], equipment[w.carrier(s)].microfarad*1e-6
	if w.laboratory {
		farad = 55e-6
	}
	rails = w.opened(rails, w.failed(s, 61) && i == int(w.fault.Where*float64(d.Capacitors)))
	if !d.Protectors || i > 0 && i < d.Capacitors-1 {
		w.add("c", w.then(rails, "r", 0.01), 0, farad)
		return
	}
	// From the two conditions: no reactance at the neighbour's carrier, and the capacitor's at its own.
	own, trap := 2*math.Pi*w.carrier(s), 2*math.Pi*w.carrier(s+1)
	henry := 187e-6
	if own < trap {
		henry = 1 / (farad * (trap*trap - own*own))
	} else {
		w.add("c", rails, 0, farad+1/(henry*(own*own-trap*trap)))
	}
	w.resonator(rails, 0.02, henry, 1/(trap*trap*henry))
}

// cable wires a cable or fictive line from its indoor end. open and short are its fault modes.
func (w *wiring) cable(from string, km float64, s, open, short int) string {
	piece := func(from string, km float64) string {
		if km == 0 {
			return from
		}
		return w.ladder(from, km, w.step(0.1), 47, 0.75e-3, 0, 29e-9)
	}
	if !w.failed(s, open, short) {
		return piece(from, km)
	}
	return piece(w.damaged(piece(from, km*w.fault.Where), s, open, short), km*(1-w.fault.Where))
}

func (w *wiring) damaged(node string, s, open, short int) string {
	if w.failed(s, short) {
		w.add("r", node, 0, w.fault.Ohm)
	}
	return w.opened(node, w.failed(s, open))
}

// channel wires a transmitter or receiver to the rails, and returns its probes.
func (w *wiring) channel(s int, sends bool, rails string) map[string]string {
	probes, at := map[string]string{}, w.node()
	km, modes := w.designs[s].RxCableKm, []int{111, 112, 101, 102, 91, 92, 81, 71, 72}
	if sends {
		km, modes = w.designs[s].TxCableKm, []int{11, 12, 21, 22, 31, 32, 41, 51, 52}
		emf := w.node()
		w.sources[s] = w.add("v", emf, 0, "dc 0 ac 0")
		w.between(emf, at, equipment[w.hz].level3)
	} else {
		w.add("r", at, 0, 23e3)
		w.add("l", at, 0, 3.37e-3)
	}
	probes["equipment v"] = volts(at)
	at, probes["equipment i"] = w.ammeter(at)
	at = w.damaged(at, s, modes[0], modes[1])
	probes["board v"] = volts(at)
	at = w.transformer(w.then(w.then(at, "r", 10.8), "l", 1.5e-3), 0.966)
	at = w.cable(at, 10-km, s, modes[2], modes[3])
	probes["cable v"] = volts(at)
	at, probes["cable i"] = w.ammeter(at)
	at, probes["outdoor i"] = w.ammeter(w.cable(at, km, s, modes[4], modes[5]))
	at = w.then(w.then(at, "r", 8.3), "l", 9.8e-3)
	w.add("r", at, 0, 3100)
	w.add("l", at, 0, 0.58)
	at = w.then(w.transformer(at, 8.88), "c", 4700e-6)
	w.unit(w.opened(at, w.failed(s, modes[6])), w.carrier(s))

	at = w.opened(at, w.failed(s, modes[8]))
	sensed, current := w.ammeter(at)
	probes["lead i"] = current
	wire, oneBroken := 2*equipment[w.hz].lead, w.failed(s, modes[7])
	if oneBroken {
		wire = 1.4 * equipment[w.hz].lead
	}
	w.between(w.opened(sensed, oneBroken && w.fault.Where < 0.5), rails, wire)
	w.between(w.opened(at, oneBroken && w.fault.Where >= 0.5), rails, wire)
	return probes
}

// read has ngspice solve the 45 readings. The receivers' gains are 1.
func (l line) read(t testing.TB) (r [3][15]float64) {
	for first := range 2 {
		w := l.wire([]float64{l.bgHz, l.otherHz}[first])
		var experiments []experiment
		for s := first; s < 4; s += 2 {
			tx, rx := w.tx[s], w.rx[s]
			experiments = append(experiments, experiment{w.sources[s], l.designs[s].EMFV, []string{
				tx["equipment v"], tx["equipment i"], tx["cable v"], tx["cable i"], tx["outdoor i"], tx["lead i"],
				rx["lead i"], rx["outdoor i"], rx["cable v"], rx["cable i"], rx["board v"], rx["equipment v"], w.rx[s+1]["equipment v"]}})
		}
		for i, values := range w.solve(t, experiments...) {
			s := first + 2*i
			if s > 0 {
				copy(r[s-1][:], values[:12])
				r[s-1][13] = values[11]
			}
			if s < 3 {
				r[s][12], r[s][14] = values[12], values[12]
			}
		}
	}
	return r
}
