package monitor

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// siblings returns the other trusted readings at a reading's place.
func (s *section) siblings(p catalogue.Point) catalogue.SensorSet {
	return s.trusted() & catalogue.SensorsAt(p.Row().Place).Without(p)
}

// loneChange returns the reading that alone has left the level. The circuit cannot do that
// to one whose siblings stay, except that the attenuator moves its two outputs and nothing else.
func (s *section) loneChange(now *values) (p catalogue.Point, lone bool) {
	level := &s.side().Level
	if !level.known() {
		return 0, false
	}
	largest := 0.0
	for q := range feed.Each(s.trusted()) {
		if size := math.Abs(shift(q, now[q], level.Values[q])); size > largest {
			p, largest = q, size
		}
	}
	others := s.trusted().Without(p)
	for q := range feed.Each(others) {
		if !(level.Values[q] > audible(q)) { // it could not have moved
			others = others.Without(q)
		}
	}
	hasSibling := others&s.siblings(p) != 0
	if largest < 0.1 || largestShift(others&^smallReadings, now, &level.Values) > 0.03 || largestShift(s.trusted().Without(p), now, &level.Values) > min(0.1, largest/3) {
		return 0, false
	}
	switch p {
	case catalogue.MainOutV:
		return p, others.Has(catalogue.SmallOutV) && hasSibling
	case catalogue.SmallOutV:
		return p, others.Has(catalogue.MainOutV) && hasSibling
	}
	return p, hasSibling
}

// couldBeALeak reports whether a lone change is the transmitter's current rising, as it does before anything else when its board is wet.
func (s *section) couldBeALeak(p catalogue.Point, now, before *values) bool {
	return p == catalogue.TxI && now[p] > before[p]
}

// raiseLying reports a reading that the others contradict, and goes on without it.
func (m *Monitor) raiseLying(i int, p catalogue.Point, now, before *values) {
	s, a := &m.Sections[i], m.newAlarm(i, Sensor, "the other readings contradict it")
	a.Reading, a.Evidence = p.String(), []Change{{Reading: p, Before: before[p], After: now[p]}}
	a.Before, a.After = &catalogue.Readings{catalogue.BG: *before}, *now
	if p == catalogue.MainOutV && now[p] < m.settings.ReleaseV {
		a.Candidates, a.Reason = []catalogue.Mode{catalogue.AttenuatorWeak}, a.Reason+", but if it is right the relay is down"
	}
	if s.couldBeALeak(p, now, before) {
		a.Candidates = []catalogue.Mode{catalogue.TxBoardShort}
	}
	s.Doubted = s.Doubted.With(p)
	m.raise(i, a)
}

// watchSensors leaves out the readings that have stopped, and takes back those that have recovered.
func (m *Monitor) watchSensors(i int) {
	s := &m.Sections[i]
	silent, stuck := s.Feed.Lapsed(&s.side().Level.Values, &m.rules)
	if s.Doubted|silent|stuck == 0 {
		return
	}
	var reported catalogue.SensorSet
	for k := len(s.Alarms) - 1; k >= 0; k-- {
		a := &s.Alarms[k]
		p, isSensor := catalogue.PointNamed(a.Reading)
		if !isSensor {
			continue
		}
		if !m.hasRecovered(s, a, p) {
			reported = reported.With(p)
			continue
		}
		m.clear(i, k, "", []Change{{Reading: p, Before: a.Evidence[0].After, After: s.Feed.Now[p]}})
		s.Run.Values[p], s.side().Level.Values[p] = math.NaN(), math.NaN() // the weather has moved on
	}
	s.Doubted = reported | silent | stuck
	for p := range feed.Each((silent | stuck) &^ reported) {
		c := &s.Feed.Channels[p]
		a := m.newAlarm(i, Sensor, "no value comes")
		a.Reading, a.Cause, a.Mark, a.Evidence = p.String(), absent, c.Heard, []Change{{Reading: p, Before: c.Last, After: math.NaN()}}
		if stuck.Has(p) {
			a.Reason, a.Cause, a.Mark, a.Evidence[0].After = "it is stuck", frozen, c.Changed, c.Last
		}
		if m.Clock-a.Mark >= s.Feed.Patience(&m.rules) && (silent.Has(p) || c.Repeats-s.Feed.Repeats >= 20) {
			m.raise(i, a)
		}
	}
}

func (m *Monitor) hasRecovered(s *section, a *alarm, p catalogue.Point) bool {
	switch c := &s.Feed.Channels[p]; {
	case a.Cause == absent:
		return c.Heard > a.Mark
	case a.Cause == frozen:
		return c.Changed > a.Mark
	case !s.Calm || a.Direction != s.Direction || m.isDark(s):
		return false
	}
	before := &a.Before[catalogue.BG]
	var shifts []float64
	for q := range feed.Each(s.siblings(p)) {
		if x := shift(q, s.Run.Values[q], before[q]); !math.IsNaN(x) {
			shifts = append(shifts, x)
		}
	}
	lie, left := math.Abs(shift(p, a.After[p], before[p])), math.Abs(shift(p, s.Feed.Now[p], before[p])-median(shifts))
	if a.Agreeing++; !(left < min(lie/3, 0.15)) {
		a.Agreeing = 0
	}
	return float64(a.Agreeing) >= s.samplesIn(15, confirming)
}

// median sorts its argument. It is 0 for none.
func median(xs []float64) float64 {
	if len(xs) == 0 {
		return 0
	}
	slices.Sort(xs)
	return (xs[len(xs)/2] + xs[(len(xs)-1)/2]) / 2
}
