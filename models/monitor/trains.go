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
	Since, Until int64 // Until is the end of the last that has ended
	Prior        int64 // when the one before began
	Samples      int
	Heralded     bool // a train may have been coming
	AtTheDoor    bool // and had pinched the small track
	Sorted       bool // InTurn has been decided
	InTurn       bool // a train could have come in
	Moved        bool // the readings have changed since the first samples
	Lingered     bool // but not for some seconds
	Behind       int  // samples in which a train moved in the section before, well short of the boundary

	Onward  int64   // when the next section was blocked in its turn
	Passed  int     // times that it has been
	Pinched float64 // the least since then of the next section's small track, as a share of its level
	Small   float64 // and the latest
	Freed   int64   // since when that has recovered: no axle is on the boundary
	Ran     int     // samples in which it has moved on there, off the boundary, while this section stood still

	Entry  signature
	Heard  float64 // the next section's small track once the readings had settled
	Extent extent
	TopV   float64 // the highest main-track output that has held for a while
	Looked int64   // when the model was last asked
	Doubt  float64 // the least chance that it gave to there being no fault, or one like a train
}

// markBlock starts or ends a section's block.
func (m *Monitor) markBlock(i int) {
	s, t := &m.Sections[i], m.Clock
	b := &s.Block
	switch blocked := m.isBlocked(s); {
	case blocked && !b.On:
		if lostShunt := b.InTurn && b.Onward == 0 && t-b.Until <= 10 && m.showsTrains(m.ahead(i, 1)); lostShunt {
			b.On, b.Moved = true, true
		} else {
			*b = block{On: true, Since: t, Until: b.Until, Prior: b.Since, Doubt: 1, Heralded: m.isHeralded(i), AtTheDoor: s.Herald.Pinched}
		}
	case !blocked && b.On:
		b.On, b.Until = false, t
		s.side().Trains.learn(s, t)
	}
}

func (m *Monitor) isBlocked(s *section) bool {
	level := &s.side().Level
	if !level.known() {
		return s.Now[catalogue.MainOutV] < 1.1*m.settings.ReleaseV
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
	shares := m.signature(i, &s.Now)
	if b.Extent.add(&shares); b.Samples == 1 {
		b.Entry = shares
	}
	// In wet ballast the transmitter hardly feels a train, but the next section's small track does.
	if b.Samples == confirming {
		b.Heard = shares[nextSmall]
	} else if b.Samples > confirming && math.Abs(shares[nextSmall]-b.Heard) > 0.06+0.06*b.Heard {
		b.Moved = true
	}
	b.Lingered = b.Lingered || !b.Moved && m.Clock-b.Since >= settledS
	if before := m.ahead(i, -1); before != nil && before.Block.On && before.Block.Since < b.Since && before.Swung == m.Clock {
		if b.Samples > 1 && s.smallRatio() > unpinchedShare {
			b.Behind++
		}
	}
	if s.CadenceS > quickS || s.Run.lasted(confirming, 30) {
		b.TopV = max(b.TopV, s.relayV(&s.Run.Values))
	}
	next, steps := m.onward(i)
	if next == nil {
		return
	}
	if next.Block.Since > max(b.Since, b.Onward) {
		b.Onward, b.Pinched, b.Freed, b.Ran, b.Passed = next.Block.Since, math.Inf(1), 0, 0, b.Passed+1
	}
	if b.Onward == 0 || steps > 1 {
		return
	}
	small := next.smallRatio()
	if small < b.Pinched {
		b.Pinched = small
	}
	if freed := small > 1.6*b.Pinched+0.05; !freed {
		b.Freed = 0
	} else if jumped := small > 1.5*b.Small+0.03; b.Freed == 0 && jumped {
		b.Freed = m.Clock
	}
	if isClear := small > unpinchedShare; !isClear || s.Run.Count == 1 {
		b.Ran = 0
	} else if next.Swung == m.Clock && next.Block.On {
		b.Ran++
	}
	b.Small = small
}

// smallRatio is the previous section's carrier at this one's receiver, as a share of its level.
// It is NaN if it is not logged, or if the level is that of a fault next door, which may have been mended since.
func (s *section) smallRatio() float64 {
	ratio, ofSound := s.smallShareOf(&s.side().Level.Values), s.smallShareOf(&s.side().Sound)
	if ratio > 2*ofSound || ofSound > 2*ratio {
		return math.NaN()
	}
	return ratio
}

// smallShareOf lets the larger reading count for more, since the smaller may be near its noise.
func (s *section) smallShareOf(v *values) float64 {
	var now, then float64
	for p := range feed.Each(s.trusted() & smallReadings) {
		now, then = now+s.Now[p], then+v[p]
	}
	return now / then
}

// couldBeATrain reports whether a train could have been at a section's entry when its block began:
// it was seen in the sections before, or nobody was looking.
func (m *Monitor) couldBeATrain(i int) bool {
	s := &m.Sections[i]
	since, lagS := s.Block.Since, s.lagS()
	if !s.side().Level.known() || s.Watched > since-lagS {
		return true
	}
	if next := m.ahead(i, 1); next != nil && next.Block.On && next.Block.Since < since && s.Block.Until < next.Block.Since-lagS {
		return true // it did not pass here, so it is coming the wrong way
	}
	if trains := &s.side().Trains; m.line.Ahead(i, -1, s.Direction) < 0 && s.CadenceS <= 2 {
		// The section before the line is not logged, but its trains may be known to stir the small track.
		return s.Block.Heralded || trains.Passages < 2*enoughPassages || trains.Unheralded > 0
	}
	unseenM, hidden := fastestMPerS*float64(s.CadenceS), false // what a train can cover between samples
	for steps := -1; unseenM > 0; steps-- {
		before := m.ahead(i, steps)
		if steps == -1 && before != nil && !m.showsTrains(before) && s.Block.Prior > 0 {
			if hidden = true; before.Acted > s.Block.Prior {
				return true // it may have been a train that hid it
			}
			continue
		}
		if !m.showsTrains(before) || before.Watched > since-lagS || before.CadenceS > 2*s.CadenceS {
			return true
		}
		if hidden && (before.Block.Until > s.Block.Prior || before.Watched > s.Block.Prior || before.Acted > s.Block.Prior) {
			return true // one has gone into the hidden section, and none has come out
		}
		began := before.Block.Since < since || s.CadenceS > 1 && before.Block.Since <= since+s.CadenceS
		if began && before.Block.On || before.Block.Until >= since-lagS {
			return true
		}
		unseenM -= m.line[m.line.Ahead(i, steps, s.Direction)].LengthM
	}
	return false
}

// onward returns the next section that shows trains, and how many steps on it lies; nil if two in a row do not.
func (m *Monitor) onward(i int) (*section, int) {
	for steps := 1; steps <= 2; steps++ {
		if next := m.ahead(i, steps); m.showsTrains(next) {
			return next, steps
		}
	}
	return nil, 0
}

// trainHasLeft reports whether the train that blocked a section has moved on, while the section's readings stay as they are.
func (m *Monitor) trainHasLeft(i int) bool {
	s, before := &m.Sections[i], m.ahead(i, -1)
	next, steps := m.onward(i)
	b, lagS, trains := &s.Block, s.lagS(), &s.side().Trains
	switch {
	case b.Onward == 0 || s.CadenceS > quickS || !s.Run.lasted(confirming, 5):
		return false
	case next == nil || next.Block.Since != b.Onward || max(s.Watched, next.Watched) > b.Onward:
		return false
	case steps > 1 && b.Passed < 2:
		return false // the first to come out of a hidden section may be an earlier train
	case before != nil && before.Block.Since > b.Onward && s.Run.Since > before.Block.Since && (b.Freed == 0 || s.CadenceS > 2):
		return false // another train may have followed
	case !s.side().Level.known() && (!m.showsTrains(before) || before.Block.Since <= b.Since || before.Block.On):
		return false // blocked from the start, and no train has been seen to go right through
	case b.Freed > 0 && s.Run.Since > b.Freed+lagS:
		return false // something moved in the section after that
	case !next.Block.On:
		return next.Block.Until > s.Run.Since && m.Clock-next.Block.Until >= lagS && m.wentOn(i, steps)
	case steps == 1 && float64(b.Ran) > trains.enoughRun():
		return true // a short train may cross the boundary between two samples
	case b.Freed == 0 || float64(m.Clock-b.Freed) <= float64(lagS)+2*trains.OutlastS:
		return false
	}
	// The head is in the next section and no axle is on the boundary, so the tail has passed it too.
	// Until some trains have shown that this holds here, the train must also be seen to move.
	holds := trains.Passages >= 3 && trains.OutlastS <= float64(lagS)
	return holds || float64(next.Run.Since-s.Run.Since) > 15+2*trains.OutlastS
}

// wentOn reports whether the train that cleared the section after i went on into the one beyond, as far as that shows.
// If not, its head may only have stopped close enough to the boundary to pull the signal down.
func (m *Monitor) wentOn(i, steps int) bool {
	beyond := m.ahead(i, steps+1)
	return !m.showsTrains(beyond) || beyond.Block.Since >= m.Sections[i].Block.Onward
}
