package monitor

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

const (
	// A section is blocked from when its main-track signal falls under one share of its level until it is over another.
	// They are high, so that a train with a poor shunt counts.
	blockedShare, freeShare = 0.8, 0.85
	fastestMPerS            = 100
	// quickS is the slowest cadence at which the order of a train's steps shows.
	quickS = 15
)

// A block is a spell in which a section's main-track signal is low, for a train or a fault.
type block struct {
	On           bool
	Since, Until int64
	Samples      int
	Sorted       bool // InTurn has been decided
	InTurn       bool // a train could have come in
	Moved        bool // the readings have changed since the first samples

	Onward  int64   // when the next section was blocked in its turn
	Pinched float64 // the least since then of the next section's small track, as a share of its level
	Freed   int64   // since when that has recovered: no axle is on the boundary

	Low, High values // extremes of the readings
	Looked    int64  // when the model was last asked
}

// An envelope holds what the trains that have passed did to a section's readings.
type envelope struct {
	Passages  int
	Early     int    // passages in which the boundary was freed well before the section
	Low, High values // shares of the level
}

// markBlock starts or ends a section's block.
func (m *Monitor) markBlock(i int) {
	s, t := &m.Sections[i], m.Clock
	b := &s.Block
	switch blocked := m.isBlocked(s); {
	case blocked && !b.On:
		if lostShunt := b.InTurn && b.Onward == 0 && t-b.Until <= 10; lostShunt {
			b.On, b.Moved = true, true
		} else {
			*b = block{On: true, Since: t, Low: s.Now, High: s.Now}
		}
	case !blocked && b.On:
		b.On, b.Until = false, t
		s.side().Trains.learn(s, t)
	}
}

func (m *Monitor) isBlocked(s *section) bool {
	level := &s.side().Level
	if !level.known() {
		return s.Now[catalogue.MainOutV] < 1.3*m.settings.ReleaseV
	}
	ratio := s.mainRatio(&s.Now, &level.Values)
	return (ratio < blockedShare || s.Block.On && ratio < freeShare) && !m.isDark(s)
}

// trainNear reports whether a train may be touching a section's readings.
func (m *Monitor) trainNear(i int) bool {
	for steps := -1; steps <= 1; steps++ {
		s := m.ahead(i, steps)
		if !m.isLive(s) {
			continue
		}
		justLeft := s.CadenceS <= quickS && m.Clock-s.Block.Until <= 2
		if s.Block.On || justLeft || steps != 0 && s.Stirred && m.isDark(s) && !m.isDark(&m.Sections[i]) {
			return true
		}
	}
	return false
}

// followTrain notes how a block goes on.
func (m *Monitor) followTrain(i int) {
	s := &m.Sections[i]
	b := &s.Block
	if b.Samples++; b.Samples > 2 && s.Run.Count == 1 { // an RMS meter may take two samples to settle
		b.Moved = true
	}
	if b.Samples == confirming && !b.Sorted {
		b.Sorted, b.InTurn = true, m.couldBeATrain(i)
	}
	for p := range feed.Each(s.trusted()) {
		b.Low[p], b.High[p] = min(b.Low[p], s.Now[p]), max(b.High[p], s.Now[p])
	}
	next := m.ahead(i, 1)
	if !m.showsTrains(next) {
		return
	}
	if next.Block.Since > max(b.Since, b.Onward) {
		b.Onward, b.Pinched, b.Freed = next.Block.Since, math.Inf(1), 0
	}
	if b.Onward == 0 {
		return
	}
	small := next.smallRatio()
	if small < b.Pinched {
		b.Pinched = small
	}
	if freed := small > 1.6*b.Pinched+0.03; !freed {
		b.Freed = 0
	} else if b.Freed == 0 {
		b.Freed = m.Clock
	}
}

// smallRatio is the previous section's carrier at this one's receiver, as a share of its level; NaN if it is not logged.
func (s *section) smallRatio() float64 {
	var sum, n float64
	for p := range feed.Each(s.trusted() & smallReadings) {
		sum, n = sum+s.Now[p]/s.side().Level.Values[p], n+1
	}
	return sum / n
}

// couldBeATrain reports whether a train could have been at a section's entry when its block began:
// it was seen in the sections before, or nobody was looking.
func (m *Monitor) couldBeATrain(i int) bool {
	s := &m.Sections[i]
	since, lagS := s.Block.Since, s.lagS()
	if !s.side().Level.known() || s.Watched > since-lagS {
		return true
	}
	unseenM := fastestMPerS * float64(s.CadenceS) // what a train can cover between samples
	for steps := -1; unseenM > 0; steps-- {
		before := m.ahead(i, steps)
		if !m.showsTrains(before) || before.Watched > since-lagS || before.CadenceS > 2*s.CadenceS {
			return true
		}
		began := before.Block.Since < since || s.CadenceS > 1 && before.Block.Since <= since+s.CadenceS
		if began && (before.Block.On || before.Block.Until >= since-lagS) {
			return true
		}
		unseenM -= m.line[m.line.Ahead(i, steps, s.Direction)].LengthM
	}
	return false
}

// trainHasLeft reports whether the train that blocked a section has moved on, while the section's readings stay as they are.
func (m *Monitor) trainHasLeft(i int) bool {
	s, before, next := &m.Sections[i], m.ahead(i, -1), m.ahead(i, 1)
	b, lagS := &s.Block, s.lagS()
	switch {
	case b.Onward == 0 || s.CadenceS > quickS || !s.Run.lasted(confirming, 5):
		return false
	case !m.isLive(next) || max(s.Watched, next.Watched) > b.Onward:
		return false
	case before != nil && before.Block.Since > b.Since && before.Block.Since > b.Onward-minute && (before.Block.On || before.Block.Until > b.Onward):
		return false // another train may have followed
	case b.Freed > 0 && s.Run.Since > b.Freed+lagS:
		return false // something moved in the section after that
	case !next.Block.On:
		return next.Block.Until > s.Run.Since && m.Clock-next.Block.Until >= lagS && m.wentOn(i)
	case b.Freed == 0 || m.Clock-b.Freed <= lagS:
		return false
	}
	// The head is in the next section and no axle is on the boundary, so the tail has passed it too.
	// Until some trains have shown that this holds here, the train must also be seen to move.
	trains := &s.side().Trains
	return trains.Passages >= 3 && 10*trains.Early < trains.Passages || next.Run.Since > s.Run.Since+15
}

// wentOn reports whether the train that cleared the section after i went on into the one beyond, as far as that shows.
// If not, its head may only have stopped close enough to the boundary to pull the signal down.
func (m *Monitor) wentOn(i int) bool {
	beyond := m.ahead(i, 2)
	return !m.showsTrains(beyond) || beyond.Block.Since >= m.Sections[i].Block.Onward
}

// learn adds a block that has ended by itself.
func (e *envelope) learn(s *section, t int64) {
	b, level := &s.Block, &s.side().Level
	if !level.known() || b.Samples == 0 {
		return
	}
	if b.Freed > 0 && t-b.Freed > s.lagS() {
		e.Early++
	}
	for p := range feed.Each(s.trusted()) {
		low, high := b.Low[p]/level.Values[p], b.High[p]/level.Values[p]
		if low < e.Low[p] || e.High[p] == 0 {
			e.Low[p] = low
		}
		if high > e.High[p] {
			e.High[p] = high
		}
	}
	e.Passages++
}

// excludes reports whether a reading on the transmit side is well beyond what any train has done to it.
func (e *envelope) excludes(s *section, v *values) bool {
	if e.Passages < 10 {
		return false
	}
	for p := range feed.Each(s.trusted() & catalogue.SensorsAt(catalogue.TxSide)) {
		margin := 0.05 + (e.High[p]-e.Low[p])/2
		if share := v[p] / s.side().Level.Values[p]; share < e.Low[p]-margin || share > e.High[p]+margin {
			return true
		}
	}
	return false
}
