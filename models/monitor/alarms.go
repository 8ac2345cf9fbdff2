package monitor

import (
	"fmt"
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// An alarm is an event that stands, with what is needed to tell when it is over.
type alarm struct {
	Event
	Direction station.Direction
	Before    *catalogue.Readings // the baseline against which it was found, or nil
	After     values
	Told      *Event // of wear: as it was last announced
	Cause     cause
	Mark      int64 // of a feed or a sensor, when it was last alive; of wear, when it was last revised
	Agreeing  int   // samples or surveys in a row that say it is over
}

// A cause tells apart the alarms of one kind that end in different ways.
type cause int8

const (
	judged cause = iota
	absent
	frozen
	restless
)

// mostAlarms bounds a section's standing alarms.
const mostAlarms = 24

func (s *section) alarm(kind Kind) *alarm {
	for k := len(s.Alarms) - 1; k >= 0; k-- {
		if s.Alarms[k].Kind == kind {
			return &s.Alarms[k]
		}
	}
	return nil
}

func (a *alarm) isOfEquipment() bool { return a.Kind == Fault || a.Kind == Wear || a.Kind == Unknown }

func (s *section) hasTrouble() bool {
	return slices.ContainsFunc(s.Alarms, func(a alarm) bool { return a.isOfEquipment() })
}

func (m *Monitor) newAlarm(i int, kind Kind, reason string) alarm {
	return alarm{Direction: m.Sections[i].Direction, Event: Event{
		Time: instant(m.Clock), Section: m.line[i].Name, Kind: kind, Probability: math.NaN(), Size: NoSize(), Reason: reason}}
}

func (m *Monitor) raise(i int, a alarm) {
	s := &m.Sections[i]
	if len(s.Alarms) == mostAlarms {
		m.clear(i, slices.IndexFunc(s.Alarms, func(a alarm) bool { return a.isOfEquipment() }), "replaced by later alarms", nil)
	}
	if (a.Kind == Fault || a.RelayDown) && !a.Gradual {
		s.Acted = m.Clock
	}
	s.Alarms = append(s.Alarms, a)
	m.events = append(m.events, a.Event)
}

// clear ends a section's alarm number k.
func (m *Monitor) clear(i, k int, reason string, evidence []Change) {
	s := &m.Sections[i]
	a := &s.Alarms[k]
	e := m.newAlarm(i, a.Kind, reason).Event
	e.Cleared, e.Mode, e.Candidates, e.Reading, e.Evidence = true, a.Mode, a.Candidates, a.Reading, evidence
	if e.Time.Before(a.Time) { // raised on a live feed's silence, while its rows were only held up
		e.Time = a.Time
	}
	m.events = append(m.events, e)
	s.Alarms = slices.Delete(s.Alarms, k, k+1)
}

// finding returns the alarm that a verdict calls for.
func (m *Monitor) finding(i int, kind Kind, v *verdict, reason string) alarm {
	a := m.newAlarm(i, kind, reason)
	a.Before, a.After = v.window.Baseline, v.window.Readings[catalogue.BG]
	a.Evidence, a.RelayDown = m.evidence(i, v.window), m.isDown(&m.Sections[i], &a.After)
	m.name(i, v, &a.Event)
	return a
}

// raiseFinding raises a step's alarm, unless one stands that says the same.
func (m *Monitor) raiseFinding(i int, kind Kind, v *verdict, since int64, reason string) {
	s, a := &m.Sections[i], m.finding(i, kind, v, reason)
	for _, old := range s.Alarms {
		same := old.Kind == kind && old.Mode == a.Mode && old.Capacitor == a.Capacitor
		seenFromTheOtherEnd := old.isOfEquipment() && old.Direction != s.Direction && s.side().Level.Last < s.Turned && since <= s.Turned+m.standS
		if (same || seenFromTheOtherEnd) && (old.RelayDown || !a.RelayDown) {
			s.Acted = m.Clock
			return
		}
	}
	m.raise(i, a)
}

// raiseRestless reports readings that have left their level and settle on no other.
func (m *Monitor) raiseRestless(i int) {
	s := &m.Sections[i]
	now := s.Pending.Mean
	moved := largestShift(s.trusted()&^smallReadings, &now.Values, &s.side().Level.Values) > largeStep
	if moved && s.alarm(Unknown) == nil && !m.isWeather(i, &now.Values) && s.CadenceS <= minute {
		v := m.look(i, &now.Values, s.Pending.Began)
		a := m.finding(i, Unknown, &v, "the readings do not settle")
		a.Cause = restless
		m.raise(i, a)
	}
	m.adopt(i, &now)
}

// mend clears the alarms that a step has undone, and reports whether that is all there is to the step.
func (m *Monitor) mend(i int, now *values, since int64) (mended bool) {
	s := &m.Sections[i]
	level := &s.side().Level
	if m.isDown(s, now) || !level.known() {
		return false
	}
	for k := len(s.Alarms) - 1; k >= 0; k-- {
		a := s.Alarms[k]
		if !a.isOfEquipment() || a.Cause == restless {
			continue
		}
		before, turned := a.Before, a.Direction != s.Direction
		if turned || before == nil {
			before = nil
			if s.mainRatio(now, &level.Values) < 1.2 {
				continue
			}
		}
		left, undone := m.undone(i, &a, now, before)
		if !undone {
			continue
		}
		mended = true
		v := m.diagnose(i, m.window(i, now, before))
		other := v.fault > sureOfStep && !slices.ContainsFunc(a.Candidates, func(mode catalogue.Mode) bool { return slices.Contains(v.Candidates, mode) })
		renewed := a.Gradual && s.mainRatio(now, &level.Values) > 1.3
		if left > 0.04 && v.healthy < 0.3 && !other && !renewed && (before != nil || !a.RelayDown) {
			continue // less bad, but still there
		}
		s.Acted = m.Clock
		m.clear(i, k, "", m.evidence(i, m.window(i, now, m.before(i, since))))
		switch survey := &s.side().Survey; {
		case left > largeStep && other && before != nil && !a.Gradual && !s.hasTrouble():
			m.raiseFinding(i, Fault, &v, since, "")
		case left <= leastChange:
		case a.Before == nil:
			m.renew(i)
		case a.Gradual || survey.Since == 0 && !survey.Trend.isSuspicious() && !m.hasWeatherChanged(i):
			m.refit(i)
		}
	}
	return mended
}

// undone reports whether a step leads back the way by which an alarm came, and how much of that way is left.
func (m *Monitor) undone(i int, a *alarm, now *values, before *catalogue.Readings) (left float64, undone bool) {
	if before == nil {
		return math.Inf(1), true
	}
	s := &m.Sections[i]
	level, after := &s.side().Level.Values, &a.After
	if a.Gradual {
		after = level
	}
	var along, way, step float64
	readings := s.trusted()
	if previous := m.ahead(i, -1); previous != nil && (previous.Block.On || previous.hasTrouble()) {
		readings &^= smallReadings
	}
	for p := range feed.Each(readings) {
		came, goes := shift(p, after[p], before[catalogue.BG][p]), shift(p, now[p], level[p])
		if math.IsNaN(came + goes) {
			continue
		}
		along, way, step = along-came*goes, way+came*came, step+goes*goes
		left = max(left, min(math.Abs(came+goes), math.Abs(shift(p, now[p], before[catalogue.BG][p]))))
	}
	back := along > 0.5*math.Sqrt(way*step) && step > 0.1*way || m.isDark(s) && a.RelayDown && step > 0.1
	return left, back && (step > 0.1 || !m.isWeather(i, now))
}

// Alarms returns the events that stand, in the order of the line. Wear comes with its latest size and forecast.
func (m *Monitor) Alarms() (standing []Event) {
	for i := range m.Sections {
		for k := range m.Sections[i].Alarms {
			standing = append(standing, m.Sections[i].Alarms[k].Event)
		}
	}
	return standing
}

// Level returns a section's latest readings without a train, averaged, and NaN for those that it lacks or doubts.
// It reports false if the section has yet to be seen free in its present direction.
func (m *Monitor) Level(section int) (readings [catalogue.Points]float64, known bool) {
	s := &m.Sections[section]
	return s.masked(s.side().Level.Values), s.side().Level.known()
}

// Accept takes a section's next readings as healthy, as after its receiver has been set anew.
// It forgets the section's references, clears its alarms, and returns those events.
func (m *Monitor) Accept(name string) ([]Event, error) {
	i := m.line.Index(name)
	if i < 0 {
		return nil, fmt.Errorf("the line has no section %q", name)
	}
	s := &m.Sections[i]
	for len(s.Alarms) > 0 {
		m.clear(i, 0, "accepted by the user", nil)
	}
	m.renew(i)
	*s = section{Feed: s.Feed, Direction: s.Direction, Now: s.Now, Acted: m.Clock + 1}
	return m.collect()
}
