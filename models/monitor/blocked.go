package monitor

import (
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// confirming is the number of agreeing samples that any finding needs.
const confirming = 3

// settledS is the time for which a moving train hardly ever leaves the readings still.
const settledS = 6

const leftBehind = "still blocked after its train moved on"

// judgeBlock asks whether a train can still explain a block, and if not, what does.
func (m *Monitor) judgeBlock(i int) {
	s := &m.Sections[i]
	b, run := &s.Block, &s.Run
	if !b.Sorted {
		return
	}
	steady := run.lasted(confirming, 2)
	switch {
	case steady && !b.InTurn && !b.Moved:
		m.explain(i, run, b.Since, "blocked with no train before it")
	case steady && !b.Moved && float64(b.Behind) >= confirming+2*s.side().Trains.Behind:
		m.explain(i, run, b.Since, "blocked while the train was still in the section before")
	case steady && m.trainHasLeft(i):
		m.explain(i, run, b.Since, leftBehind)
	case m.followsRain(i):
	case m.outstayed(s):
		m.explain(i, run, b.Since, "blocked for longer than a train stands")
	case steady && m.isSideEffect(i):
		m.adopt(i, run)
	case m.isUnlikeATrain(i):
		m.explain(i, run, b.Since, "")
	}
}

// outstayed reports whether a block has lasted longer than any train's. In a slow log
// the samples may each show another train, so they must agree or be many.
func (m *Monitor) outstayed(s *section) bool {
	if m.Clock-max(s.Block.Since, s.Watched) <= m.standS {
		return false
	}
	b := &s.Block
	if s.relayV(&s.Run.Values) < 0.7*b.TopV && b.TopV >= m.settings.ReleaseV {
		return false // a train on top of something less
	}
	long := m.Clock-b.Since > 2*m.standS
	if s.CadenceS <= quickS {
		return s.Run.lasted(confirming, min(m.standS/4, 30)) || long
	}
	return s.Run.lasted(confirming+2, 0) || b.Samples >= 24 && long
}

// isSideEffect reports whether a block came with a neighbour's fault, and its section is sound.
func (m *Monitor) isSideEffect(i int) bool {
	s := &m.Sections[i]
	b := &s.Block
	if !m.neighbourActed(i, b.Since) || b.Moved || !s.side().Level.known() || s.Run.Count%8 != confirming {
		return false
	}
	return m.look(i, &s.Run.Values, b.Since).healthy > 0.9
}

// isUnlikeATrain reports whether a block that came in its turn is a fault all the same. Hundreds of trains pass
// for each fault, so the model must be the surer, the more the readings have behaved as a train's do.
func (m *Monitor) isUnlikeATrain(i int) bool {
	s := &m.Sections[i]
	b, run, trains := &s.Block, &s.Run, &s.side().Trains
	age := run.Last - run.Since
	if !run.lasted(confirming, 2) || b.Looked >= run.Since && age < max(settledS, 3*(b.Looked-run.Since)/2) {
		return false
	}
	still := !b.Moved && s.side().Level.known() && s.Watched < b.Since
	shares, learned := m.signature(i, &run.Values), trains.Passages >= enoughPassages
	allowed, sure := 0.0, 1.0
	if s.isCoarse() {
		sure = 0.1
	}
	if trains.Passages > 0 {
		sure *= trains.Doubt // the model has taken some sections' trains for faults, and others' never
	}
	// A train that comes in moves, unless it creeps in or this section's trains never seem to.
	tooStill := still && s.CadenceS <= 2 && age >= settledS && !b.AtTheDoor && 2*trains.Lingered <= trains.Passages+1
	switch {
	case still && learned && age >= settledS && s.CadenceS <= quickS && trains.Entry.excludes(&b.Entry, txReadings.With(nextSmall)):
		return m.look(i, &run.Values, b.Since).healthy < 0.5
	case s.mainsDisagree() || age >= settledS && m.isDeafToItsNeighbour(i):
		allowed = min(0.9, 3*sure)
	case learned && trains.Whole.excludes(&shares, txReadings):
		allowed = 0.1
	case still && b.Heralded && (b.AtTheDoor || stir(&shares) < 0.1) && !(trains.LastStir > 0.15):
		return false // in wet ballast a train at the entry is as far from the transmitter as a fault in the receive channel
	case tooStill:
		allowed = 0.1 * sure
	case !b.Moved && (s.CadenceS <= 2 || age >= settledS):
		allowed = 1e-3 * sure
	case s.isCoarse():
	case learned:
		allowed = 1e-3 * sure * sure
	default:
		allowed = 1e-5 * sure
	}
	b.Looked = m.Clock
	v := m.look(i, &run.Values, b.Since)
	doubt := v.trainLike + v.healthy
	if allowed <= 0.1 && m.row(v.mode).Zone == catalogue.Track {
		doubt += v.top // leaking ballast is a shunt too
	}
	if tooStill && !b.Heralded {
		allowed = max(allowed, 0.5)
	}
	if doubt < allowed {
		return true
	}
	b.Doubt = min(b.Doubt, doubt)
	return false
}

// isCoarse reports whether a few samples of a section are rougher than the readings that the model learned from.
func (s *section) isCoarse() bool {
	for p := range feed.Each(s.trusted() & txReadings) {
		if c := &s.Feed.Channels[p]; c.Changes >= 10 && c.Noise > 0.012 {
			return true
		}
	}
	return false
}

// isDeafToItsNeighbour reports whether a section's small track has fallen with its main track, though no train is on the
// boundary: the section before is free, or a train moves in it. A fault in the receive channel does that.
func (m *Monitor) isDeafToItsNeighbour(i int) bool {
	s, before := &m.Sections[i], m.ahead(i, -1)
	if !m.showsTrains(before) || s.CadenceS > quickS || !s.side().Level.known() {
		return false
	}
	free := !before.Block.On && m.Clock-before.Block.Until >= 6
	moving := before.Block.On && before.Swung > s.Run.Since+s.CadenceS && before.Swung < m.Clock && s.smallRatio() < 0.05
	own := s.mainRatio(&s.Run.Values, &s.side().Level.Values)
	return (free || moving) && s.smallRatio() < min(1.2*own+0.05, 0.6)
}

// mainsDisagree reports whether the main-track voltages have fallen by unlike shares. A train is outdoors of them all.
func (s *section) mainsDisagree() bool {
	level := &s.side().Level
	if !level.known() {
		return false
	}
	own := s.mainRatio(&s.Run.Values, &level.Values)
	for p := range feed.Each(s.trusted() & mainReadings) {
		if s.Run.Values[p]/level.Values[p] > 1.2*own+0.05 {
			return true
		}
	}
	return false
}
