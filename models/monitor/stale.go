package monitor

import (
	"math"
	"slices"
)

// absentAt is when a section's feed turns stale if no row comes.
func (m *Monitor) absentAt(i int) int64 {
	s := &m.Sections[i]
	switch {
	case len(s.Alarms) > 0 && s.alarm(Stale) != nil:
		return math.MaxInt64
	case s.Feed.Known != 0:
		return s.Feed.AbsentAt(&m.rules)
	case s.Feed.Cadence(&m.rules) == 0:
		return math.MaxInt64
	}
	return m.First + s.Feed.Patience(&m.rules)
}

// watchFeed raises and clears a section's stale alarm.
func (m *Monitor) watchFeed(i int) {
	s := &m.Sections[i]
	f := &s.Feed
	if k := slices.IndexFunc(s.Alarms, func(a alarm) bool { return a.Kind == Stale }); k >= 0 {
		if a := &s.Alarms[k]; a.Cause == absent && f.Heard > a.Mark || f.Changed > a.Mark {
			m.clear(i, k, "", nil)
			s.Unseen, s.Watched = 0, m.Clock
		}
		return
	}
	raise := func(why cause, mark int64, reason string) {
		a := m.newAlarm(i, Stale, reason)
		a.Cause, a.Mark = why, mark
		m.raise(i, a)
	}
	switch {
	case f.Known == 0 && m.Clock >= m.absentAt(i):
		raise(absent, 0, "the log has no row of this section")
	case m.Clock >= m.absentAt(i):
		raise(absent, f.Heard, "no row since "+stamp(instant(f.Heard)))
	case f.Repeats > 0 && f.IsFrozen(m.shouldBeNoisy(i), &m.rules):
		raise(frozen, f.Changed, "no reading has changed since "+stamp(instant(f.Changed)))
	case m.missedTrains(i) >= 2:
		raise(frozen, f.Changed, "trains pass, but no reading has changed since "+stamp(instant(f.Changed)))
	}
}

// shouldBeNoisy reports whether a living feed's rows would differ. One that is frozen from its first row is judged by the others.
func (m *Monitor) shouldBeNoisy(i int) bool {
	f := &m.Sections[i].Feed
	if f.IsLively() || m.rules.Logging == Periodic {
		return true
	}
	if f.Repeats < f.Polls-10 {
		return false
	}
	for j := range m.Sections {
		if m.Sections[j].Feed.IsLively() {
			return true
		}
	}
	return false
}

// missedTrains counts the trains that have gone from the section before i to the one after it while its feed did not stir.
// In a change-only log that is all that tells a dead feed from a quiet one.
func (m *Monitor) missedTrains(i int) int {
	s, next := &m.Sections[i], m.ahead(i, 1)
	if next == nil || next.Block.Since != m.Clock || s.CadenceS > 2 {
		return 0
	}
	before := m.ahead(i, -1)
	passedUnseen := before != nil && before.Block.Since > s.Feed.Changed+s.lagS() || before == nil && m.Clock-s.Feed.Changed > 10*minute
	if s.Unseen++; !passedUnseen || m.isDark(s) || s.Feed.Known == 0 {
		s.Unseen = 0
	}
	return s.Unseen
}
