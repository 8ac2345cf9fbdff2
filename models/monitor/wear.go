package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// judgeTrend raises what has come by degrees. The model misjudges a sound section now and then, and for hours
// if the weather holds, so the section must also have lost signal that the sections around it have not.
func (m *Monitor) judgeTrend(i int, now *verdict) {
	s, t := &m.Sections[i], m.Clock
	v := &s.side().Survey
	if now.Probabilities == nil {
		v.Since, v.Looks = 0, 0
		return
	}
	belief := m.sumUp(Finding{Probabilities: v.Belief, Candidates: m.likeliest(v.Belief, now.Candidates)}, now.window)
	loss, doubt := v.Trend.loss(), v.Trend.doubt()
	lost := loss > 0.04+doubt && (belief.fault > 0.9 || loss > 0.2+2*doubt)
	if v.Alone {
		lost = loss > 0.1 && belief.fault > 0.98
	}
	if !lost && belief.fault < 0.98 && v.Odd < 0.9 {
		v.Since, v.Looks = 0, 0
	} else if v.Looks++; v.Since == 0 {
		v.Since = t
	}
	if worn := s.alarm(Wear); worn != nil {
		m.reviseWear(i, worn, &belief)
		m.isWornOut(i, 0, m.isDark(s))
		return
	}
	isOwn := lost && belief.fault > 0.9 && loss > echoLoss/2+doubt || loss > echoLoss+2*doubt
	if m.troubleNextDoor(i) && !isOwn {
		return
	}
	lasted := func(spanS int64) bool { return v.Looks >= confirming && t-v.Since >= spanS }
	reference, minor := &v.Reference[catalogue.BG], m.row(belief.mode).Minor
	liar, named := catalogue.PointNamed(v.Liar)
	switch {
	case named && t-v.Lies > 6*hour && !lost && s.contradicts(liar, reference):
		m.raiseLying(i, liar, &s.side().Level.Values, reference)
	case lost && belief.fault > 0.5 && !minor && (lasted(2*hour) || loss > 0.3+doubt && lasted(0)),
		lost && belief.fault > 0.9 && lasted(day),
		belief.top > 0.98 && lasted(3*day),
		belief.top > 0.9 && !minor && lasted(3*hour) && largestShift(s.trusted()&txReadings, &s.side().Level.Values, reference) > 0.25:
		if k := slices.IndexFunc(s.Alarms, func(a alarm) bool { return a.Kind == Unknown }); k >= 0 {
			m.clear(i, k, "it is wear", nil)
		}
		m.raise(i, m.gradual(i, Wear, &belief, ""))
	case s.hasTrouble():
	case lost && belief.fault < 0.9 && v.Looks >= 2*confirming && (doubt < 0.03 && lasted(3*hour) || lasted(2*day)):
		m.raise(i, m.gradual(i, Unknown, &belief, "it loses signal, and no known fault fits"))
	case m.isDark(s) && !m.troubleNextDoor(i):
		m.raise(i, m.gradual(i, Unknown, &belief, "the relay is down, and no known fault fits"))
	case v.Odd > 0.9 && now.Outside != "" && lasted(day):
		m.raise(i, m.gradual(i, Unknown, &belief, now.oddity()))
	}
}

// contradicts reports whether a reading has moved from its reference much further than any at its place.
func (s *section) contradicts(p catalogue.Point, reference *values) bool {
	level := &s.side().Level.Values
	own := math.Abs(shift(p, level[p], reference[p]))
	return s.siblings(p) != 0 && !s.couldBeALeak(p, level, reference) && own > 0.1+2*largestShift(s.siblings(p), level, reference)
}

// likeliest adds to some candidates the modes that make up nearly all of a belief.
func (m *Monitor) likeliest(belief []float32, candidates []catalogue.Mode) []catalogue.Mode {
	candidates = slices.Clone(candidates)
	for k, mode := range m.modes {
		if belief[k] > 0.02 && !slices.Contains(candidates, mode) {
			candidates = append(candidates, mode)
		}
	}
	return candidates
}

func (m *Monitor) gradual(i int, kind Kind, belief *verdict, reason string) alarm {
	s := &m.Sections[i]
	v, a := &s.side().Survey, m.finding(i, kind, belief, reason)
	a.Gradual, a.Mark = true, m.Clock
	for _, mode := range a.Candidates {
		row := m.row(mode)
		if row.Zone != catalogue.RxChannel || !row.Kind.InOhms() {
			continue
		}
		// Early on, a bad joint and wet insulation in one part of the receive channel both just scale its signal.
		a.Candidates = append(a.Candidates, m.known.Where(func(r *catalogue.ModeRow) bool {
			return r.Zone == row.Zone && r.Part == row.Part && !slices.Contains(a.Candidates, r.Code)
		})...)
	}
	if due, ok := v.Trend.forecast(m.Clock, math.Log(m.settings.ReleaseV/v.Outputs[reach])); ok && !a.RelayDown && !m.row(a.Mode).Minor {
		a.Due, a.DueLow, a.DueHigh = instant(due[1]), instant(due[0]), instant(due[2])
	}
	return a
}

// reviseWear keeps a warning up to date, and raises it again if what was announced would mislead.
func (m *Monitor) reviseWear(i int, worn *alarm, belief *verdict) {
	if s := &m.Sections[i]; worn.Direction != s.Direction || belief.fault < 0.5 || m.isDark(s) || m.Clock-worn.Mark < 6*hour {
		return
	}
	latest := m.gradual(i, Wear, belief, "")
	latest.Told, latest.Time, latest.After = worn.Told, worn.Time, worn.After
	if latest.Told == nil {
		latest.Told = new(worn.Event)
	}
	told := latest.Told
	otherPart := !slices.Contains(told.Candidates, latest.Mode) && belief.top > 0.8
	otherDay := !latest.Due.IsZero() && (latest.Due.Before(told.DueLow) || instant(m.Clock).After(told.DueHigh))
	if otherPart || otherDay {
		latest.Time, latest.Reason = instant(m.Clock), "revised"
		latest.Told = new(latest.Event)
		m.events = append(m.events, latest.Event)
	}
	*worn = latest
}

// isWornOut reports whether a change of some size is only more of the wear that is under way,
// and raises a fault when that wear has dropped the relay.
func (m *Monitor) isWornOut(i int, size float64, down bool) bool {
	s := &m.Sections[i]
	worn := s.alarm(Wear)
	if size > largeStep || worn == nil {
		return size <= largeStep && !down && s.side().Survey.Since != 0
	}
	if down && !slices.ContainsFunc(s.Alarms, func(a alarm) bool { return a.RelayDown && a.Kind == Fault }) {
		a := *worn
		a.Time, a.Kind, a.RelayDown, a.Reason = instant(m.Clock), Fault, true, "worn until the relay dropped"
		a.Due, a.DueLow, a.DueHigh = time.Time{}, time.Time{}, time.Time{}
		if a.Direction == s.Direction {
			a.Evidence = m.evidence(i, m.window(i, &s.Run.Values, a.Before))
		}
		m.raise(i, a)
	}
	return true
}
