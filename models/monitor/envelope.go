package monitor

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// An envelope holds what the trains that have passed did to a section.
type envelope struct {
	Passages    int
	OutlastS    float64 // the longest of late that the section stayed blocked after the boundary was freed
	Behind, Ran float64 // the most of late of a block's
	Lingered    int     // passages that stood still for their first seconds
	Unheralded  int     // those that came with no stir in the small track before
	Doubt       float64 // the least of any passage
	Entry       extent  // at a passage's first sample
	LastStir    float64 // of the latest entry
	Whole       extent
}

// enoughPassages is the number from which an envelope is trusted.
const enoughPassages = 5

// A signature is what a train moves besides the main track, as shares of the levels: the readings on the transmit side,
// and at nextSmall the next section's small track.
type signature = values

const nextSmall = catalogue.SmallOutV

var txReadings = catalogue.SensorsAt(catalogue.TxSide)

func (m *Monitor) signature(i int, v *values) signature {
	s, shares := &m.Sections[i], feed.Blank()
	if !s.side().Level.known() {
		return shares
	}
	for p := range feed.Each(s.trusted() & txReadings) {
		shares[p] = v[p] / s.side().Level.Values[p]
	}
	if next := m.ahead(i, 1); m.showsTrains(next) {
		shares[nextSmall] = next.smallRatio()
	}
	return shares
}

// stir is the largest share by which a signature is off its levels.
func stir(shares *signature) (largest float64) {
	for _, x := range shares {
		if math.Abs(x-1) > largest {
			largest = math.Abs(x - 1)
		}
	}
	return largest
}

// An extent is the range of some signatures. High is 0 where there has been none.
type extent struct{ Low, High signature }

func (e *extent) add(shares *signature) {
	for p := range feed.Each(txReadings.With(nextSmall)) {
		x := shares[p]
		if x < e.Low[p] || e.High[p] == 0 && x > 0 {
			e.Low[p] = x
		}
		if x > e.High[p] && !math.IsInf(x, 1) {
			e.High[p] = x
		}
	}
}

// excludes reports whether a signature lies well beyond the extent, in any of some places.
func (e *extent) excludes(shares *signature, places catalogue.SensorSet) bool {
	for p := range feed.Each(places) {
		low, high := min(e.Low[p], 1), max(e.High[p], 1) // the wetter the ballast, the less a far train shows
		if p == nextSmall {
			low, high = low/3-0.02, 1.5*high+0.15
		} else {
			margin := 0.05 + (high-low)/2
			low, high = low-margin, high+margin
		}
		if e.High[p] > 0 && (shares[p] < low || shares[p] > high) {
			return true
		}
	}
	return false
}

// enoughRun is more than [block.Ran] comes to while a train is still in the section.
func (e *envelope) enoughRun() float64 {
	if e.Passages < 3 {
		return 20 + 2*e.Ran
	}
	return 8 + 3*e.Ran
}

// learn adds a block that has ended by itself.
func (e *envelope) learn(s *section, t int64) {
	b := &s.Block
	if !s.side().Level.known() || b.Samples == 0 {
		return
	}
	const kept = 0.9 // of a record, at each passage, so that an odd one is forgotten
	var outlastS int64
	if b.Freed > 0 {
		outlastS = t - b.Freed
	}
	e.OutlastS, e.Behind = max(kept*e.OutlastS, float64(outlastS)), max(kept*e.Behind, float64(b.Behind))
	e.Ran = max(kept*e.Ran, float64(b.Ran))
	if b.Lingered {
		e.Lingered++
	}
	if e.Passages == 0 || b.Doubt < e.Doubt {
		e.Doubt = b.Doubt
	}
	if !b.Heralded {
		e.Unheralded++
	}
	e.Entry.add(&b.Entry)
	e.LastStir = stir(&b.Entry)
	e.Whole.add(&b.Extent.Low)
	e.Whole.add(&b.Extent.High)
	e.Passages++
}
