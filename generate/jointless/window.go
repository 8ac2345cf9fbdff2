package jointless

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
)

// Span is the number of sections in a window, the two neighbours included. AG is number 1.
const Span = 5

// A Design is what a section's drawings say.
type Design struct {
	LengthM              float64 // from one SVA coil to the next
	Capacitors           int
	TxCableKm, RxCableKm float64
	TxLevel              int // 1 to 5
	EMFV                 float64
	Protectors           bool // in place of the first and the last capacitor
}

// A Part is a kind of component that has a tolerance.
type Part int

// The parts.
const (
	CapacitorPart Part = iota
	LeadPart
	CableRPart
	CableCPart
	RailPart
	CoilPart
	UnitPart
	ReceiverPart
	TransformerPart
)

// A Spread returns the factor by which the next part of a kind misses its catalogue value.
type Spread func(Part) float64

// dual is a value at each of the window's two carriers: 0 is BG's, 1 is AG's and CG's.
// Section number s transmits on s%2.
type dual = [2]complex128

// A Window is an installation, ready to be solved under many conditions. It is not changed by solving.
type Window struct {
	carriers [2]Carrier
	sections [Span]section
	coils    [Span + 1]dual // SVA and lead, before each section and after the last, Ω
	beyond   [2]dual        // the first tuning unit and lead outside the window, Ω
}

type section struct {
	Design
	rail                dual   // Ω/km
	capacitors          []dual // S
	tx, rx              channel
	mainGain, smallGain float64
}

// NewWindow builds a window whose section BG is on the given carrier. A nil spread means exact parts.
func NewWindow(bg Carrier, designs [Span]Design, equipment Catalogue, spread Spread) *Window {
	if spread == nil {
		spread = func(Part) float64 { return 1 }
	}
	w := &Window{carriers: [2]Carrier{bg, bg.Partner()}}
	b := builder{w.carriers, &equipment, spread}
	for s, d := range designs {
		w.sections[s] = b.section(d, s%2)
	}
	for i := range w.coils {
		lead, k := b.lead(), spread(CoilPart)
		for f, c := range w.carriers {
			w.coils[i][f] = lead[f] + complex(byCarrier[c].coilOhm, 0) + circuit.Inductor(c.Hz(), k*coilH)
		}
	}
	for i := range w.beyond {
		unit, lead := b.unit(1), b.lead()
		w.beyond[i] = dual{unit[0] + lead[0], unit[1] + lead[1]}
	}
	return w
}

// Adjust sets the receivers as a commissioning engineer would: the main track to give
// 240 mV in the wettest weather, and the small track 135 mV in the weather of the day.
func (w *Window) Adjust(ballastOhmKm [Span]float64) {
	var wettest Conditions
	for s := range w.sections {
		wettest.BallastOhmKm[s] = WettestOhmKm(w.sections[s].LengthM)
	}
	wet, today := w.Read(&wettest), w.Read(&Conditions{BallastOhmKm: ballastOhmKm})
	for i := range catalogue.Sections {
		s := &w.sections[i+1]
		lowestV, _ := EMFRange(s.TxLevel)
		level := math.Ceil(fullLevel * wettestOutV / (wet[i][catalogue.MainInV] * lowestV / s.EMFV))
		s.mainGain = min(max(level, 1), highestLevel) / fullLevel
		s.smallGain = smallOutV / today[i][catalogue.SmallInV]
	}
}

// A builder gives each part its values at both carriers, with one tolerance for both.
type builder struct {
	carriers  [2]Carrier
	equipment *Catalogue
	spread    Spread
}

func (b builder) section(d Design, own int) section {
	s := section{Design: d, capacitors: make([]dual, d.Capacitors), mainGain: 1, smallGain: 1}
	s.tx, s.rx = b.channel(d.TxCableKm, own), b.channel(d.RxCableKm, own)
	railR, railL, receiver := b.spread(RailPart), b.spread(RailPart), b.spread(ReceiverPart)
	for f, c := range b.carriers {
		s.rail[f] = complex(railR*byCarrier[c].railOhmKm, 0) + circuit.Inductor(c.Hz(), railL*byCarrier[c].railMHKm*1e-3)
		s.tx.indoor[f] = byCarrier[c].source[d.TxLevel-1]
		s.rx.indoor[f] = circuit.Parallel(receiverOhm, circuit.Inductor(c.Hz(), receiver*b.equipment.At(c).ReceiverMH*1e-3))
	}
	ownCarrier := b.carriers[own]
	for i := range s.capacitors {
		farad := b.spread(CapacitorPart) * byCarrier[ownCarrier].capacitorUF * 1e-6
		for f, c := range b.carriers {
			z := capacitorOhm + circuit.Capacitor(c.Hz(), farad)
			if d.Protectors && (i == 0 || i == d.Capacitors-1) {
				z = NewProtector(ownCarrier, farad, ProtectorLossOhm).Impedance(c.Hz())
			}
			s.capacitors[i][f] = circuit.Inverse(z)
		}
	}
	return s
}

func (b builder) channel(cableKm float64, own int) channel {
	ch := channel{cableKm: cableKm, unit: b.unit(own), lead: b.lead()}
	cableR, cableC := b.spread(CableRPart), b.spread(CableCPart)
	clf, matching := b.spread(TransformerPart), b.spread(TransformerPart)
	for f, c := range b.carriers {
		e, hz := b.equipment.At(c), c.Hz()
		siemensKm := complex(0, 2*math.Pi*hz*e.CableNFKm*1e-9)
		ch.fictive[f] = line{complex(e.CableOhmKm, 0) + circuit.Inductor(hz, cableHKm), siemensKm}
		ch.cable[f] = line{complex(cableR*e.CableOhmKm, 0) + circuit.Inductor(hz, cableHKm), circuit.Scale(cableC, siemensKm)}
		ch.transformer[f], ch.tad[f] = clfTransformer(hz, clf), tad(hz, matching)
	}
	ch.assemble()
	return ch
}

// unit is a tuning unit of a section on carrier own: capacitive there, and nearly a short at the other.
func (b builder) unit(own int) (z dual) {
	k := b.spread(UnitPart)
	for f, c := range b.carriers {
		if z[f] = circuit.Scale(k, byCarrier[c].neighbourUnit); f == own {
			z[f] = complex(byCarrier[c].unitOhm, k*b.equipment.At(c).UnitXMOhm*1e-3)
		}
	}
	return z
}

func (b builder) lead() (z dual) {
	k := b.spread(LeadPart) * 1e-3
	for f, c := range b.carriers {
		e := b.equipment.At(c)
		z[f] = complex(k*e.LeadMOhm, k*e.LeadXMOhm)
	}
	return z
}
