package monitor

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// A section is what the monitor knows of one track circuit.
type section struct {
	Feed      feed.Feed
	Direction station.Direction
	Turned    int64 // when the direction last changed
	CadenceS  int64
	Watched   int64 // since when it has been sampled without a gap

	Now     values              // the latest sample, without the doubted readings
	Doubted catalogue.SensorSet // dead, stuck or lying
	Stirred bool                // its own carrier is off the level
	Run     mean                // of the samples since the readings last jumped
	Swung   int64               // when a reading on the transmit side last jumped
	Herald  herald
	Calm    bool // no train is near, and nothing jumped
	Peak    peak
	Asked   int64 // when the model was last asked about rain
	Rained  int64 // when the level last followed rain down
	Block   block
	Pending pending
	Unseen  int // trains that passed both neighbours while its feed did not stir

	Sides  [2]side // by direction
	Alarms []alarm
	Acted  int64 // when a fault here was last raised or cleared

	sampled bool // in this second
}

// A side is what a section has learned in one running direction.
type side struct {
	Level   mean    // of the latest samples without a train
	Former  values  // the level before its last step
	Stepped int64   // when that was
	Sound   values  // the level when the relay was first seen up
	OutputV float64 // the level's main-track output
	Around  around  // those of the sections around, when the level was last set
	Trains  envelope
	Survey  survey
}

func (s *section) side() *side { return &s.Sides[s.Direction-station.Normal] }

func (s *section) trusted() catalogue.SensorSet { return s.Feed.Known &^ s.Doubted }

// masked returns readings without the doubted ones.
func (s *section) masked(v values) values {
	for p := range feed.Each(s.Doubted) {
		v[p] = math.NaN()
	}
	return v
}

// take adds the feed's sample to the section's run.
func (m *Monitor) take(i int) {
	s, t := &m.Sections[i], m.Clock
	s.CadenceS = s.Feed.Cadence(&m.rules)
	s.Now = s.masked(s.Feed.Now)
	gap := s.Feed.IsPeriodic(&m.rules) && t-s.Run.Last > s.lagS()
	if !s.Run.known() || gap {
		s.Watched = t
	}
	moved := s.differing(&s.Now, 1, &s.Run, 0)
	if moved&txReadings != 0 {
		s.Swung = t
	}
	s.Herald.hear(s, moved&smallReadings != 0, t)
	if s.Watched == t || moved&^smallReadings != 0 || moved != 0 && !m.hearsATrain(i) {
		s.Run = newMean(&s.Now, t)
	} else {
		s.Run.add(&s.Now, t, s.samplesIn(runS, 1))
		for p := range feed.Each(moved) {
			s.Run.Values[p] = s.Now[p]
		}
	}
	if outputV := s.relayV(&s.Run.Values); outputV >= m.settings.ReleaseV && (s.CadenceS > 2 || s.Run.Count >= confirming) {
		s.Peak.add(outputV, t)
	}
}

// hearsATrain reports whether a train in the section before may be moving the small track, which then says nothing of this one.
func (m *Monitor) hearsATrain(i int) bool {
	s, before := &m.Sections[i], m.ahead(i, -1)
	if !m.showsTrains(before) {
		return s.Block.On
	}
	return m.wasJustBlocked(before, s.lagS())
}

// wasJustBlocked reports whether a section is blocked, or was within some seconds.
func (m *Monitor) wasJustBlocked(s *section, withinS int64) bool {
	return s.Block.On || m.Clock-s.Block.Until <= withinS
}

// lagS is the longest between two samples of a feed that has no gap.
func (s *section) lagS() int64 { return 3*s.CadenceS + 2 }

// samplesIn is the number of samples in a span of time, but at least some.
func (s *section) samplesIn(spanS int64, least float64) float64 {
	return max(least, float64(spanS)/float64(max(s.CadenceS, 1)))
}

// ahead returns the section some steps on in i's running direction, or nil if there is none that faces the same way.
func (m *Monitor) ahead(i, steps int) *section {
	d := m.Sections[i].Direction
	if j := m.line.Ahead(i, steps, d); j >= 0 && m.Sections[j].Direction == d {
		return &m.Sections[j]
	}
	return nil
}

// isLive reports whether a section's samples are coming.
func (m *Monitor) isLive(s *section) bool {
	if s == nil || !s.Run.known() {
		return false
	}
	if s.Feed.IsPeriodic(&m.rules) {
		return m.Clock-s.Run.Last <= s.lagS()
	}
	return s.alarm(Stale) == nil
}

// showsTrains reports whether a train in a section would be seen.
func (m *Monitor) showsTrains(s *section) bool {
	return m.isLive(s) && s.trusted()&mainReadings != 0 && s.side().Level.known() && !m.isDark(s)
}

// isDark reports whether the relay is down without a train.
func (m *Monitor) isDark(s *section) bool {
	level := &s.side().Level
	return level.known() && m.isDown(s, &level.Values)
}

func (m *Monitor) isDown(s *section, v *values) bool { return s.relayV(v) < m.settings.ReleaseV }

// usualOutputV stands in for the main-track output where a log lacks it: the middle of its range of settings.
const usualOutputV = 0.45

// relayV is the main-track output. Without that reading it follows from the others, or is NaN.
func (s *section) relayV(v *values) float64 {
	if s.trusted().Has(catalogue.MainOutV) {
		return v[catalogue.MainOutV]
	}
	sound := &s.side().Sound
	if sound[catalogue.MainOutV] > 0 {
		return sound[catalogue.MainOutV] * s.mainRatio(v, sound)
	}
	return usualOutputV * s.mainRatio(v, sound)
}

// mainRatio is the main-track signal as a share of another. It is the upper median over
// the voltages that show it, so that one lying sensor cannot move it. It is NaN if there are none.
func (s *section) mainRatio(v, to *values) float64 {
	highest, second, n := 0.0, 0.0, 0
	for p := range feed.Each(s.trusted() & mainReadings) {
		if ratio := (v[p] + floors[p]) / (to[p] + floors[p]); to[p] > 0 && ratio >= 0 {
			highest, second, n = max(highest, ratio), max(second, min(highest, ratio)), n+1
		}
	}
	switch n {
	case 0:
		return math.NaN()
	case 1, 2:
		return highest
	}
	return second
}
