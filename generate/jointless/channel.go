package jointless

import (
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
)

// A channel is everything between a transmitter or receiver and the rails. Both read, from indoors:
//
//	indoor ─0─ CORZ ─1─ CLF: transformer, fictive line ─2─ cable ─3─ TAD, tuning unit, lead ─4─ rails
type channel struct {
	indoor           dual // source impedance or receiver input, Ω
	transformer, tad [2]circuit.TwoPort
	fictive, cable   [2]line
	cableKm          float64
	unit, lead       dual // Ω

	clf, trackside [2]circuit.TwoPort // healthy, assembled once
}

// The places numbered above.
const (
	atEquipment = iota
	atBoard
	atCableIndoors
	atCableOutdoors
	atRails
)

type line struct{ ohmKm, siemensKm complex128 }

func (l line) of(km float64) circuit.TwoPort { return circuit.Line(l.ohmKm, l.siemensKm, km) }

func (l line) stretch(km float64) circuit.Stretch {
	return circuit.Stretch{Ohm: circuit.Scale(km, l.ohmKm), Siemens: circuit.Scale(km, l.siemensKm)}
}

// warmed returns a copper line at a temperature above the catalogue's.
func (l line) warmed(kelvin float64) line {
	return line{l.ohmKm + complex(real(l.ohmKm)*copperPerK*kelvin, 0), l.siemensKm}
}

func (l line) faulty(km float64, fault *Fault) circuit.TwoPort {
	return circuit.Cascade(l.of(km*fault.Where), fault.twoPort(), l.of(km*(1-fault.Where)))
}

func (ch *channel) assemble() {
	for f := range 2 {
		ch.clf[f] = circuit.Cascade(ch.transformer[f], ch.fictive[f].of(ChannelKm-ch.cableKm))
		ch.trackside[f] = ch.tracksideWith(f, ch.unit[f], ch.lead[f])
	}
}

func (ch *channel) tracksideWith(f int, unit, lead complex128) circuit.TwoPort {
	return circuit.Cascade(ch.tad[f], circuit.Shunt(circuit.Inverse(unit)), circuit.Series(lead))
}

// A chain is a channel at one carrier under given conditions.
type chain struct {
	indoor complex128
	stages [atRails]circuit.TwoPort
	sensed complex128 // share of the lead's current in the wire that has the sensor
}

// set makes c the channel at carrier f, whose cable in today's weather is given.
// mode is the fault's if it lies in this channel, and otherwise healthy.
func (c *chain) set(ch *channel, f int, cable *circuit.TwoPort, mode catalogue.Mode, conditions *Conditions) {
	c.indoor, c.sensed = ch.indoor[f], 0.5
	c.stages[0] = circuit.Wire()
	c.stages[1] = ch.clf[f]
	c.stages[2] = *cable
	c.stages[3] = ch.trackside[f]
	fault := &conditions.Fault
	ohm := complex(fault.Ohm, 0)
	switch mode {
	case catalogue.TxBoardOpen, catalogue.TxBoardShort, catalogue.RxBoardOpen, catalogue.RxBoardShort:
		c.stages[0] = fault.twoPort()
	case catalogue.TxFictiveOpen, catalogue.TxFictiveShort, catalogue.RxFictiveOpen, catalogue.RxFictiveShort:
		c.stages[1] = circuit.Cascade(ch.transformer[f], ch.fictive[f].faulty(ChannelKm-ch.cableKm, fault))
	case catalogue.TxCableOpen, catalogue.TxCableShort, catalogue.RxCableOpen, catalogue.RxCableShort:
		c.stages[2] = ch.cable[f].warmed(conditions.CableK).faulty(ch.cableKm, fault)
	case catalogue.TxUnitOpen, catalogue.RxUnitOpen: // the TAD stays connected
		c.stages[3] = ch.tracksideWith(f, ch.unit[f]+ohm, ch.lead[f])
	case catalogue.TxLeadOpen, catalogue.RxLeadOpen:
		c.stages[3] = ch.tracksideWith(f, ch.unit[f], ch.lead[f]+ohm)
	case catalogue.TxWireBroken, catalogue.RxWireBroken:
		// Two coupled wires act as 0.6 Z in series with two of 0.8 Z side by side: Z together, 1.4 Z alone.
		wire := 0.8 * ch.lead[f]
		c.stages[3] = ch.tracksideWith(f, ch.unit[f], 0.6*ch.lead[f]+circuit.Parallel(wire, wire+ohm))
		if c.sensed = wire / (2*wire + ohm); fault.Where >= 0.5 {
			c.sensed = 1 - c.sensed
		}
	}
}

// states are the voltage and current at each place of a channel, up to a common factor.
type states [atRails + 1]circuit.Port

// receive solves the chain as a load on the rails.
func (c *chain) receive(s *states) {
	s[atEquipment] = circuit.Load(c.indoor)
	for i := range c.stages {
		s[i+1] = c.stages[i].InputReversed(s[i])
	}
}

// transmit solves the chain as a source, and returns the factor that turns the states into volts and amperes.
func (c *chain) transmit(emfV float64, railsSiemens complex128, s *states) complex128 {
	s[atRails] = circuit.Port{V: 1, I: railsSiemens}
	for i := atRails - 1; i >= 0; i-- {
		s[i] = c.stages[i].Input(s[i+1])
	}
	return circuit.Scale(emfV, circuit.Inverse(s[atEquipment].V+c.indoor*s[atEquipment].I))
}
