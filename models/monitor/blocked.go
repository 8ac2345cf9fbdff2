package monitor

import "github.com/redband-rail/redband/models/monitor/internal/feed"

// confirming is the number of agreeing samples that any finding needs.
const confirming = 3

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
	case steady && m.trainHasLeft(i):
		m.explain(i, run, b.Since, "still blocked after its train moved on")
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
	if s.CadenceS <= quickS {
		return s.Run.lasted(confirming, 5) || m.Clock-s.Block.Since > 2*m.standS
	}
	isTypical := m.isDown(s, &s.Block.High) || !m.isDown(s, &s.Now) // not a train on top of something less
	return s.Run.lasted(confirming+2, m.standS) || s.Block.Samples >= 24 && m.Clock-s.Block.Since > 2*m.standS && isTypical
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
// for each fault, so the model's word is not enough: the readings must also have done what no train does.
func (m *Monitor) isUnlikeATrain(i int) bool {
	s := &m.Sections[i]
	b, run := &s.Block, &s.Run
	if !run.lasted(confirming, 6) || b.Looked >= run.Since && m.Clock-b.Looked < max(10, (b.Looked-run.Since)/2) {
		return false
	}
	doubt := 0.001
	switch {
	case s.side().Trains.excludes(s, &run.Values) || m.isDeafToItsNeighbour(i) || s.mainsDisagree():
		doubt = 0.1
	case b.Moved:
		return false
	case s.CadenceS <= 2 && s.side().Level.known() && s.Watched < b.Since:
		doubt = 0.1 // a train that comes in moves
	}
	b.Looked = m.Clock
	v := m.look(i, &run.Values, b.Since)
	return v.trainLike+v.healthy < doubt
}

// isDeafToItsNeighbour reports whether a section's small track is dead though the section before is free. A train
// in the section cannot do that once its tail is off the boundary, and a fault in the receive channel does.
func (m *Monitor) isDeafToItsNeighbour(i int) bool {
	s, before := &m.Sections[i], m.ahead(i, -1)
	if !m.showsTrains(before) || before.Block.On || s.CadenceS > quickS || m.Clock-before.Block.Until < 6 || !s.side().Level.known() {
		return false
	}
	own := s.mainRatio(&s.Run.Values, &s.side().Level.Values)
	return s.smallRatio() < min(1.2*own+0.05, 0.6)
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
