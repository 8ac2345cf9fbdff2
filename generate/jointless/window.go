package jointless

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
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
	rail                dual            // Ω/km
	capacitors          [2][]complex128 // S, at each carrier
	tx, rx              channel
	mainGain, smallGain float64
}

// NewWindow builds a window whose section BG is on the given carrier. A nil spread means exact parts.
func NewWindow(bg Carrier, designs [Span]Design, equipment Catalogue, spread Spread) *Window {
	return NewWindowOf(StandardMake(), bg, designs, equipment, spread)
}

// NewWindowOf is [NewWindow] for another make of equipment.
func NewWindowOf(m Make, bg Carrier, designs [Span]Design, equipment Catalogue, spread Spread) *Window {
	b := newBuilder(bg, &equipment, &m, spread)
	w := &Window{carriers: b.carriers}
	for s, d := range designs {
		w.sections[s] = b.section(d, s%2)
	}
	for i := range w.coils {
		w.coils[i] = b.coil()
	}
	for i := range w.beyond {
		w.beyond[i] = b.end(1)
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

// Outputs are a receiver's two voltages after its attenuator.
type Outputs struct{ MainV, SmallV float64 }

// AdjustTo sets the receivers of AG, BG and CG to give these outputs in the weather of the day.
func (w *Window) AdjustTo(ballastOhmKm [Span]float64, outputs [catalogue.Sections]Outputs) {
	today := w.Read(&Conditions{BallastOhmKm: ballastOhmKm})
	for i, want := range outputs {
		s := &w.sections[i+1]
		s.mainGain = want.MainV / today[i][catalogue.MainInV]
		s.smallGain = want.SmallV / today[i][catalogue.SmallInV]
	}
}
