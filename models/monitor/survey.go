package monitor

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// A section is surveyed this often. While it has lost no signal, the model is asked less often.
const (
	surveyS = 15 * minute
	idleS   = 2 * hour
)

// A survey compares a section's level with its reference, every few minutes.
type survey struct {
	Due       int64
	Taken     int64 // when the reference was; 0 if there is none
	Reference catalogue.Readings
	Outputs   around // the main-track outputs around, on that day

	Alone  bool // no section around shows the weather
	Trend  trend
	Belief []float32 // the model's probabilities, averaged over the last hours
	Lately int64
	Odd    float64 // share of those looks that were out of range
	Liar   string  // the reading that the looks have suspected
	Lies   int64   // since when
	Since  int64   // since when the belief has been in a fault
	Looks  int     // since then
}

// renew has a section take its reference anew. Its neighbours' hold its readings, so they do too, unless they are wearing.
func (m *Monitor) renew(i int) {
	for j := max(i-1, 0); j <= min(i+1, len(m.Sections)-1); j++ {
		s := &m.Sections[j]
		for d := range s.Sides {
			if v := &s.Sides[d].Survey; j == i || !s.hasTrouble() && v.Trend.loss() < 0.03 {
				*v = survey{Due: m.Clock + 2*surveyS, Trend: trend{Weather: v.Trend.Weather}}
			}
		}
	}
}

func (m *Monitor) survey(i int) {
	s, t := &m.Sections[i], m.Clock
	side := s.side()
	v := &side.Survey
	if side.Level.Last != t {
		return
	}
	if v.Due == 0 { // by then no train that stood unseen before the entry is in the level
		v.Due = t + m.standS + surveyS
	}
	if t < v.Due || side.Level.Count < 2 {
		return
	}
	v.Due = t + surveyS
	if v.Taken == 0 {
		m.takeReference(i)
		return
	}
	m.completeReference(i)
	own := math.Log(s.relayV(&side.Level.Values) / v.Outputs[reach])
	others, shown, inFlux := m.weather(i)
	if v.Alone = shown == 0; inFlux > shown {
		return
	}
	suddenFault := slices.ContainsFunc(s.Alarms, func(a alarm) bool { return a.isOfEquipment() && !a.Gradual })
	if !math.IsNaN(own) && !(suddenFault && m.isDark(s)) {
		v.Trend.add(t, own, others)
	}
	if suspicious := v.Trend.isSuspicious() || m.isDark(s); t-v.Lately < idleS && (!suspicious || s.hasTrouble() && !m.isDark(s)) {
		return
	}
	now := m.believe(i)
	m.clearFaded(i, &now)
	if !suddenFault {
		m.judgeTrend(i, &now)
	}
}

func (m *Monitor) takeReference(i int) {
	s := &m.Sections[i]
	v := &s.side().Survey
	if s.hasTrouble() || m.isDark(s) || s.side().Level.Count < confirming+2 {
		return
	}
	now := m.diagnose(i, m.windowOf(i, nil, func(s *section) *values { return &s.side().Level.Values }))
	if first := v.Trend.Weather.Changes == 0; first && now.fault-now.trainLike > 0.9999 && !m.row(now.mode).Minor && !m.troubleNextDoor(i) {
		m.raise(i, m.finding(i, Fault, &now, "there from the start"))
		return
	}
	v.Taken, v.Reference = m.Clock, catalogue.Readings{feed.Blank(), s.side().Level.Values, feed.Blank()}
	s.side().Sound = s.side().Level.Values
	v.Outputs[reach] = s.relayV(&s.side().Level.Values)
	m.completeReference(i)
}

// completeReference adds the sections and readings that the reference lacks, when the weather is as it was.
func (m *Monitor) completeReference(i int) {
	s := &m.Sections[i]
	v := &s.side().Survey
	if math.Abs(math.Log(s.relayV(&s.side().Level.Values)/v.Outputs[reach])) > 0.02 {
		return
	}
	for steps := -reach; steps <= reach; steps++ {
		other := m.ahead(i, steps)
		if !m.showsWeather(other) || other.side().Level.Count < confirming || other.side().Level.Last <= s.side().Stepped {
			continue
		}
		level := &other.side().Level.Values
		if !(v.Outputs[reach+steps] > 0) {
			v.Outputs[reach+steps] = other.relayV(level)
		}
		if steps < -1 || steps > 1 {
			continue
		}
		for p, x := range other.masked(*level) {
			if kept := &v.Reference[1+steps][p]; math.IsNaN(*kept) {
				*kept = x
			}
		}
	}
}

// believe looks at the level against the reference, and adds the answer to those of the last hours.
func (m *Monitor) believe(i int) verdict {
	s, t := &m.Sections[i], m.Clock
	v := &s.side().Survey
	w := m.windowOf(i, &v.Reference, func(s *section) *values { return &s.side().Level.Values })
	now := verdict{window: w, healthy: 1}
	if largestShift(s.trusted(), &s.side().Level.Values, &v.Reference[catalogue.BG]) > 2*leastChange {
		now = m.diagnose(i, w)
	}
	if v.Belief == nil {
		v.Belief = make([]float32, len(m.modes))
		v.Belief[slices.Index(m.modes, catalogue.Healthy)] = 1
	}
	share := min(float64(t-v.Lately)/hour, 0.5)
	for k, mode := range m.modes {
		p := float32(0)
		if now.Probabilities != nil {
			p = now.Probabilities[k]
		} else if mode == catalogue.Healthy {
			p = 1
		}
		v.Belief[k] += (p - v.Belief[k]) * float32(share)
	}
	if v.Odd *= 1 - share; now.Outside != "" {
		v.Odd += share
	}
	if now.Suspect != v.Liar {
		v.Liar, v.Lies = now.Suspect, t
	}
	v.Lately = t
	return now
}

func (m *Monitor) troubleNextDoor(i int) bool {
	return i > 0 && m.Sections[i-1].hasTrouble() || i+1 < len(m.Sections) && m.Sections[i+1].hasTrouble()
}

// clearFaded clears the alarms whose readings have come back by degrees, as when ballast dries.
func (m *Monitor) clearFaded(i int, now *verdict) {
	s := &m.Sections[i]
	level := &s.side().Level
	for k := len(s.Alarms) - 1; k >= 0; k-- {
		a := &s.Alarms[k]
		if !a.isOfEquipment() {
			continue
		}
		over := now.healthy > 0.9 && now.Outside == "" && !m.isDark(s)
		switch {
		case a.Cause == restless:
			over = m.Clock-s.side().Stepped > m.standS
		case a.Direction != s.Direction || a.Before == nil:
			over = over && a.RelayDown
		default:
			before := &a.Before[catalogue.BG]
			back := largestShift(s.trusted(), &level.Values, before) < 0.4*largestShift(s.trusted(), &a.After, before)
			regained := !a.Due.IsZero() && now.healthy > 0.98 && !s.side().Survey.Trend.isSuspicious() // as after a repair in the rain
			over = over && (back || regained)
		}
		if a.Agreeing++; !over {
			a.Agreeing = 0
		}
		if a.Agreeing >= confirming {
			m.clear(i, k, "the readings are back", nil)
		}
	}
}
