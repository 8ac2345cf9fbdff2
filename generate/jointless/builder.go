package jointless

import (
	"math"

	"github.com/redband-rail/redband/generate/circuit"
)

// A builder gives each part its values at both carriers, with one tolerance for both.
type builder struct {
	carriers  [2]Carrier
	equipment *Catalogue
	make      *Make
	spread    Spread
}

func newBuilder(first Carrier, equipment *Catalogue, m *Make, spread Spread) builder {
	if spread == nil {
		spread = func(Part) float64 { return 1 }
	}
	return builder{[2]Carrier{first, first.Partner()}, equipment, m, spread}
}

func (b builder) section(d Design, own int) section {
	s := section{Design: d, mainGain: 1, smallGain: 1}
	both := make([]complex128, 2*d.Capacitors)
	s.capacitors = [2][]complex128{both[:d.Capacitors], both[d.Capacitors:]}
	s.tx, s.rx = b.channel(d.TxCableKm, own), b.channel(d.RxCableKm, own)
	railR, railL, receiver := b.spread(RailPart)*b.make.RailR, b.spread(RailPart)*b.make.RailL, b.spread(ReceiverPart)*b.make.Receiver
	for f, c := range b.carriers {
		s.rail[f] = complex(railR*byCarrier[c].railOhmKm, 0) + circuit.Inductor(c.Hz(), railL*byCarrier[c].railMHKm*1e-3)
		s.tx.indoor[f] = circuit.Scale(b.make.Source, byCarrier[c].source[d.TxLevel-1])
		s.rx.indoor[f] = circuit.Parallel(receiverOhm, circuit.Inductor(c.Hz(), receiver*b.equipment.At(c).ReceiverMH*1e-3))
	}
	ownCarrier := b.carriers[own]
	for i := range d.Capacitors {
		farad := b.spread(CapacitorPart) * b.make.Capacitor * byCarrier[ownCarrier].capacitorUF * 1e-6
		for f, c := range b.carriers {
			z := capacitorOhm + circuit.Capacitor(c.Hz(), farad)
			if d.Protectors && (i == 0 || i == d.Capacitors-1) {
				z = NewProtector(ownCarrier, farad, ProtectorLossOhm).Impedance(c.Hz())
			}
			s.capacitors[f][i] = circuit.Inverse(z)
		}
	}
	return s
}

func (b builder) channel(cableKm float64, own int) channel {
	ch := channel{cableKm: cableKm, unit: b.unit(own), lead: b.lead()}
	cableR, cableC := b.spread(CableRPart), b.spread(CableCPart)
	clf, matching := b.spread(TransformerPart)*b.make.CLFRatio, b.spread(TransformerPart)*b.make.TADRatio
	for f, c := range b.carriers {
		e, hz := b.equipment.At(c), c.Hz()
		ohmKm, reactance := b.make.CableR*e.CableOhmKm, circuit.Inductor(hz, b.make.CableL*cableHKm)
		siemensKm := complex(0, 2*math.Pi*hz*e.CableNFKm*1e-9*b.make.CableC)
		ch.fictive[f] = line{complex(ohmKm, 0) + reactance, siemensKm}
		ch.cable[f] = line{complex(cableR*ohmKm, 0) + reactance, circuit.Scale(cableC, siemensKm)}
		ch.transformer[f], ch.tad[f] = clfTransformer(hz, clf), tad(hz, matching, b.make.TADSeries)
	}
	ch.assemble()
	return ch
}

// unit is a tuning unit of a section on carrier own: capacitive there, and nearly a short at the other.
func (b builder) unit(own int) (z dual) {
	k := b.spread(UnitPart)
	for f, c := range b.carriers {
		if z[f] = circuit.Scale(k*b.make.UnitOther, byCarrier[c].neighbourUnit); f == own {
			z[f] = complex(b.make.UnitR*byCarrier[c].unitOhm, b.make.UnitX*k*b.equipment.At(c).UnitXMOhm*1e-3)
		}
	}
	return z
}

func (b builder) lead() (z dual) {
	k := b.spread(LeadPart) * 1e-3
	for f, c := range b.carriers {
		e := b.equipment.At(c)
		z[f] = complex(b.make.LeadR*k*e.LeadMOhm, b.make.LeadX*k*e.LeadXMOhm)
	}
	return z
}

// coil is an SVA with its lead.
func (b builder) coil() (z dual) {
	lead, k := b.lead(), b.spread(CoilPart)*b.make.Coil
	for f, c := range b.carriers {
		z[f] = lead[f] + complex(byCarrier[c].coilOhm, 0) + circuit.Inductor(c.Hz(), k*coilH)
	}
	return z
}

// end is the tuning unit and lead of a section on carrier own, as the load beyond the last coil.
func (b builder) end(own int) dual {
	unit, lead := b.unit(own), b.lead()
	return dual{unit[0] + lead[0], unit[1] + lead[1]}
}
