package jointless

import "github.com/redband-rail/redband/generate/circuit"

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

func (ch *channel) assemble() {
	for f := range 2 {
		ch.clf[f] = circuit.Cascade(ch.transformer[f], ch.fictive[f].of(ChannelKm-ch.cableKm))
		ch.trackside[f] = circuit.Cascade(ch.tad[f], circuit.Shunt(circuit.Inverse(ch.unit[f])), circuit.Series(ch.lead[f]))
	}
}

// A chain is a channel at one carrier under given conditions.
type chain struct {
	indoor complex128
	stages [atRails]circuit.TwoPort
	sensed complex128 // share of the lead's current in the wire that has the sensor

	// The trackside parts, for a fault to change.
	tadOhm, unit, acrossUnitSiemens, lead complex128
}

// The stages of a chain, each between two of the places above.
const (
	boardStage = iota
	clfStage
	cableStage
	tracksideStage
)

// set makes c the healthy channel at carrier f, whose cable in today's weather is given.
func (c *chain) set(ch *channel, f int, cable *circuit.TwoPort) {
	c.indoor, c.sensed = ch.indoor[f], 0.5
	c.stages[boardStage] = circuit.Wire()
	c.stages[clfStage] = ch.clf[f]
	c.stages[cableStage] = *cable
	c.stages[tracksideStage] = ch.trackside[f]
	c.tadOhm, c.unit, c.acrossUnitSiemens, c.lead = 0, ch.unit[f], 0, ch.lead[f]
}

// joinTrackside rebuilds the last stage from its parts.
func (c *chain) joinTrackside(tad circuit.TwoPort) {
	unit := circuit.Shunt(circuit.Inverse(c.unit) + c.acrossUnitSiemens)
	c.stages[tracksideStage] = circuit.Cascade(tad, circuit.Series(c.tadOhm), unit, circuit.Series(c.lead))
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
