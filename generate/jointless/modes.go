package jointless

import (
	"cmp"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
)

// detuningFarad is the scale of a detuning, about the size of a tuning unit's series capacitor (assumed).
const detuningFarad = 110e-6

// apply makes a fault's change to the circuit at carrier f. Each mode of the catalogue has its case here.
// all is every fault of the window, since two may lie on one cable.
func (n *network) apply(w *Window, f int, cableK float64, fault Fault, all []Fault) {
	s, mode := fault.Section+1, catalogue.Mode(fault.Mode)
	section, track, ohm := &w.sections[s], &n.tracks[s], complex(fault.Ohm, 0)
	healthy, chain := &section.rx, &n.rx[s]
	if mode.Row().AtTransmitter() {
		healthy, chain = &section.tx, &n.tx[s]
	}
	switch mode {
	case catalogue.TxWeak:
		n.emfV[s] *= 1 - fault.Lost
	case catalogue.AttenuatorWeak:
		n.attenuatorLeft[s] *= 1 - fault.Lost

	case catalogue.TxBoardOpen, catalogue.TxBoardShort, catalogue.RxBoardOpen, catalogue.RxBoardShort:
		chain.stages[boardStage] = circuit.Cascade(chain.stages[boardStage], fault.twoPort())
	case catalogue.TxFictiveOpen, catalogue.TxFictiveShort, catalogue.RxFictiveOpen, catalogue.RxFictiveShort:
		fictive := healthy.fictive[f].faulty(ChannelKm-healthy.cableKm, fault, all)
		chain.stages[clfStage] = circuit.Cascade(healthy.transformer[f], fictive)
	case catalogue.TxCableOpen, catalogue.TxCableShort, catalogue.RxCableOpen, catalogue.RxCableShort:
		chain.stages[cableStage] = healthy.cable[f].warmed(cableK).faulty(healthy.cableKm, fault, all)

	case catalogue.TxTADOpen, catalogue.RxTADOpen:
		chain.tadOhm += ohm
	case catalogue.TxUnitOpen, catalogue.RxUnitOpen: // the TAD stays connected
		chain.unit += ohm
	case catalogue.TxUnitShort, catalogue.RxUnitShort:
		chain.acrossUnitSiemens += 1 / ohm
	case catalogue.TxUnitDetuned, catalogue.RxUnitDetuned:
		chain.unit += circuit.Scale(fault.Detuning, circuit.Capacitor(w.carriers[f].Hz(), detuningFarad))
	case catalogue.TxLeadOpen, catalogue.RxLeadOpen:
		chain.lead += ohm
	case catalogue.TxWireBroken, catalogue.RxWireBroken:
		chain.breakWire(healthy.lead[f], fault)
	case catalogue.TxCoilOpen:
		n.coilOhm[s+1] += ohm
	case catalogue.RxCoilOpen:
		n.coilOhm[s] += ohm

	case catalogue.CapacitorOpen:
		track.wearCapacitor(fault)
	case catalogue.RailShort, catalogue.RailBroken:
		track.insert(Insert{fault.Where * (section.LengthM - TuningAreaM), fault.twoPort()})
	case catalogue.BallastLeak:
		rails := line{section.rail[f], complex(1/((1-fault.Lost)*WettestOhmKm(section.LengthM)), 0)}
		halfStep := rails.of(track.stepKm / 2)
		track.setRails(rails, &halfStep)
		n.halfArea[s] = rails.of(halfAreaKm)
	}
	chain.joinTrackside(healthy.tad[f])
}

// twoPort is the resistance of an open or a short.
func (f Fault) twoPort() circuit.TwoPort {
	if catalogue.Mode(f.Mode).Row().Kind == catalogue.Short {
		return circuit.Shunt(complex(1/f.Ohm, 0))
	}
	return circuit.Series(complex(f.Ohm, 0))
}

// faulty returns a length of line with one fault, and with any others that lie on the same line.
func (l line) faulty(km float64, one Fault, all []Fault) circuit.TwoPort {
	onLine := make([]Fault, 0, 2)
	for _, other := range all {
		if other.Section == one.Section && other.Class().Mode.Area() == one.Class().Mode.Area() {
			onLine = append(onLine, other)
		}
	}
	slices.SortStableFunc(onLine, func(a, b Fault) int { return cmp.Compare(a.Where, b.Where) })
	whole, reached := circuit.Wire(), 0.0
	for _, fault := range onLine {
		whole = circuit.Cascade(whole, l.of(km*(fault.Where-reached)), fault.twoPort())
		reached = fault.Where
	}
	return circuit.Cascade(whole, l.of(km*(1-reached)))
}

// breakWire puts a resistance into one of a lead's two wires. Being coupled, they act
// as 0.6 Z in series with two of 0.8 Z side by side: Z together, 1.4 Z alone.
func (c *chain) breakWire(lead complex128, fault Fault) {
	wire, ohm := 0.8*lead, complex(fault.Ohm, 0)
	contact := c.lead - lead
	c.lead = contact + 0.6*lead + circuit.Parallel(wire, wire+ohm)
	c.sensed = wire / (2*wire + ohm)
	if fault.Where >= 0.5 {
		c.sensed = 1 - c.sensed
	}
}

// wearCapacitor takes capacitance from one capacitor, and puts the fault's resistance in series with it.
func (t *track) wearCapacitor(fault Fault) {
	if len(t.capacitors) == 0 {
		return
	}
	t.capacitors = slices.Clone(t.capacitors)
	siemens := &t.capacitors[fault.Capacitor(len(t.capacitors))-1]
	if fault.Lost >= 1 || *siemens == 0 {
		*siemens = 0
		return
	}
	z := circuit.Inverse(*siemens)
	*siemens = circuit.Inverse(complex(real(z)+fault.Ohm, imag(z)/(1-fault.Lost)))
}
