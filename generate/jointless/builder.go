package jointless

import (
	"math"

	"github.com/redband-rail/redband/generate/circuit"
	"github.com/redband-rail/redband/generate/internal/twin"
)

// A builder gives each part its values at both carriers, with one tolerance for both.
type builder struct {
	carriers  [2]Carrier
	equipment [2]Equipment
	make      [2]Make
	spread    Spread

	// The parts that have no tolerance.
	fictive                             perKm
	clfWinding, tadWinding, tadBlocking twin.TwoPort
}

// newBuilder takes the carrier of section number 0.
func newBuilder(first Carrier, equipment *Catalogue, makes *Makes, spread Spread) builder {
	if spread == nil {
		spread = func(Part) float64 { return 1 }
	}
	b := builder{carriers: [2]Carrier{first, first.Partner()}, spread: spread}
	for f, c := range b.carriers {
		e, m, hz := equipment.At(c), &makes[c], c.Hz()
		b.equipment[f], b.make[f] = *e, *m
		b.fictive.Ohm[f] = complex(m.CableR*e.CableOhmKm, 0) + circuit.Inductor(hz, m.CableL*cableHKm)
		b.fictive.Siemens[f] = complex(0, 2*math.Pi*hz*e.CableNFKm*1e-9*m.CableC)
		b.clfWinding.Set(f, circuit.Series(clfOhm+circuit.Inductor(hz, clfH)))
		b.tadWinding.Set(f, circuit.Cascade(
			circuit.Series(circuit.Scale(m.TADSeries, tadOhm+circuit.Inductor(hz, tadH))),
			circuit.Shunt(1/tadCoreOhm+circuit.Inverse(circuit.Inductor(hz, tadCoreH)))))
		b.tadBlocking.Set(f, circuit.Series(circuit.Capacitor(hz, tadFarad)))
	}
	return b
}

// line builds l in its own storage, to the designs of all sections, the two neighbours included.
func (b *builder) line(l *Line, designs []Design) {
	l.carriers, l.sections, l.coils = b.carriers, resized(l.sections, len(designs)), resized(l.coils, len(designs)+1)
	for s, d := range designs {
		b.section(&l.sections[s], d, s%2)
	}
	for i := range l.coils {
		l.coils[i] = b.coil()
	}
	l.beyond[0] = b.end(1)
	l.beyond[1] = b.end(len(designs) % 2)
}

func (b *builder) section(s *section, d Design, own int) {
	s.Design, s.capacitors, s.mainGain, s.smallGain = d, resized(s.capacitors, d.Capacitors), 1, 1
	b.channel(&s.tx, d.TxCableKm, own)
	b.channel(&s.rx, d.RxCableKm, own)
	railR, railL, receiver := b.spread(RailPart), b.spread(RailPart), b.spread(ReceiverPart)
	for f, c := range b.carriers {
		m := &b.make[f]
		s.rail[f] = complex(railR*m.RailR*byCarrier[c].railOhmKm, 0) + circuit.Inductor(c.Hz(), railL*m.RailL*byCarrier[c].railMHKm*1e-3)
		s.tx.indoor[f] = circuit.Scale(m.Source, byCarrier[c].source[d.TxLevel-1])
		s.rx.indoor[f] = circuit.Parallel(receiverOhm, circuit.Inductor(c.Hz(), receiver*m.Receiver*b.equipment[f].ReceiverMH*1e-3))
	}
	ownCarrier := b.carriers[own]
	for i := range s.capacitors {
		farad := b.spread(CapacitorPart) * b.make[own].Capacitor * byCarrier[ownCarrier].capacitorUF * 1e-6
		for f, c := range b.carriers {
			z := capacitorOhm + circuit.Capacitor(c.Hz(), farad)
			if d.Protectors && (i == 0 || i == d.Capacitors-1) {
				z = NewProtector(ownCarrier, farad, ProtectorLossOhm).Impedance(c.Hz())
			}
			s.capacitors[i][f] = circuit.Inverse(z)
		}
	}
}

func (b *builder) channel(ch *channel, cableKm float64, own int) {
	ch.cableKm, ch.unit, ch.lead, ch.fictive = cableKm, b.unit(own), b.lead(), b.fictive
	cableR, cableC := b.spread(CableRPart), b.spread(CableCPart)
	for f, ohm := range b.fictive.Ohm {
		ch.cable.Ohm[f], ch.cable.Siemens[f] = complex(cableR*real(ohm), imag(ohm)), circuit.Scale(cableC, b.fictive.Siemens[f])
	}
	clf := twin.Same(circuit.Transformer(b.spread(TransformerPart) * b.make[own].CLFRatio * clfRatio))
	matching := twin.Same(circuit.Transformer(b.spread(TransformerPart) * b.make[own].TADRatio * tadRatio))
	ch.transformer.Join(&b.clfWinding, &clf)
	ch.tad.Join(&b.tadWinding, &matching)
	ch.tad.Join(&ch.tad, &b.tadBlocking)
	ch.assemble()
}

// unit is a tuning unit of a section on carrier own: capacitive there, and nearly a short at the other.
func (b *builder) unit(own int) (z twin.Value) {
	k, other := b.spread(UnitPart), 1-own
	z[own] = complex(b.make[own].UnitR*byCarrier[b.carriers[own]].unitOhm, b.make[own].UnitX*k*b.equipment[own].UnitXMOhm*1e-3)
	z[other] = circuit.Scale(k*b.make[other].UnitOther, byCarrier[b.carriers[other]].neighbourUnit)
	return z
}

func (b *builder) lead() (z twin.Value) {
	k := b.spread(LeadPart) * 1e-3
	for f := range z {
		e := &b.equipment[f]
		z[f] = complex(b.make[f].LeadR*k*e.LeadMOhm, b.make[f].LeadX*k*e.LeadXMOhm)
	}
	return z
}

func (b *builder) coil() coil {
	z, k := b.lead(), b.spread(CoilPart)
	for f, c := range b.carriers {
		z[f] = z[f] + complex(byCarrier[c].coilOhm, 0) + circuit.Inductor(c.Hz(), k*b.make[f].Coil*coilH)
	}
	return newCoil(z)
}

// end is the tuning unit and lead of a section on carrier own, as the load beyond the last coil.
func (b *builder) end(own int) twin.Port {
	unit, lead := b.unit(own), b.lead()
	return twin.Port{V: unit.Plus(lead), I: twin.Both(1)}
}
