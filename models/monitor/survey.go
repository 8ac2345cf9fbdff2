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

// echoLoss is more signal than most faults next door take from a section, in the logarithm.
const echoLoss = 0.28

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

	Faulted     bool    // a sudden fault stands
	LossAtFault float64 // the most that can have been lost when it was first surveyed
}

// refit has a section take its reference anew, for a new part is not quite the old one. Its neighbours keep
// theirs, in which wear may be under way, and take only its readings anew.
func (m *Monitor) refit(i int) {
	for j := max(i-1, 0); j <= min(i+1, len(m.Sections)-1); j++ {
		for d := range m.Sections[j].Sides {
			v, steps := &m.Sections[j].Sides[d].Survey, (i-j)*(1-2*d)
			if j == i {
				v.restart(m.Clock)
			} else {
				v.Reference[1+steps] = feed.Blank()
			}
		}
	}
}

func (v *survey) restart(t int64) {
	*v = survey{Due: t + 2*surveyS, Trend: trend{Weather: v.Trend.Weather}}
}

// renew is [Monitor.refit] for a section whose reference was never sound. Its neighbours' held
// the echo of its fault, so they start anew too, unless they are wearing.
func (m *Monitor) renew(i int) {
	for j := max(i-1, 0); j <= min(i+1, len(m.Sections)-1); j++ {
		s := &m.Sections[j]
		for d := range s.Sides {
			if v := &s.Sides[d].Survey; j == i || !s.hasTrouble() && v.Trend.loss() < 0.03 {
				v.restart(m.Clock)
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
	if cutOff := suddenFault && m.isDark(s); !math.IsNaN(own) && !cutOff {
		v.Trend.add(t, own, others)
	}
	if suddenFault && !v.Faulted {
		v.LossAtFault = v.Trend.loss() + v.Trend.doubt()
	}
	v.Faulted = suddenFault
	if suspicious := v.Trend.isSuspicious() || m.isDark(s); t-v.Lately < idleS && (!suspicious || s.hasTrouble() && !m.isDark(s)) {
		return
	}
	now := m.believe(i)
	m.clearFaded(i, &now)
	// In a slow log, quick wear first shows as a step.
	worsens := !m.isDark(s) && v.Trend.loss() > v.LossAtFault+0.06+v.Trend.doubt()
	if !suddenFault || worsens {
		m.judgeTrend(i, &now)
	}
}

func (m *Monitor) takeReference(i int) {
	s := &m.Sections[i]
	v := &s.side().Survey
	if m.isDark(s) || s.side().Level.Count < confirming+2 {
		return
	}
	now := m.diagnose(i, m.windowOf(i, nil, func(s *section) *values { return &s.side().Level.Values }))
	if s.hasTrouble() { // an alarm that outlived its cause must not keep the section without a reference
		m.clearFaded(i, &now)
		return
	}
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

// surveyed returns the reference to look against. The model may put any loss down to a neighbour's
// trouble, so a section that has lost more than an echo would is judged without that neighbour.
func (m *Monitor) surveyed(i int) *catalogue.Readings {
	v := &m.Sections[i].side().Survey
	reference := v.Reference
	if v.Trend.loss() < echoLoss+v.Trend.doubt() {
		return &reference
	}
	if next := m.ahead(i, 1); next != nil && next.hasTrouble() {
		reference[catalogue.CG] = feed.Blank()
	}
	if before := m.ahead(i, -1); before != nil && before.hasTrouble() {
		reference[catalogue.AG] = feed.Blank()
		for p := range feed.Each(smallReadings) {
			reference[catalogue.BG][p] = math.NaN()
		}
	}
	return &reference
}

// believe looks at the level against the reference, and adds the answer to those of the last hours.
func (m *Monitor) believe(i int) verdict {
	s, t := &m.Sections[i], m.Clock
	v := &s.side().Survey
	w := m.windowOf(i, m.surveyed(i), func(s *section) *values { return &s.side().Level.Values })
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
			over = over && (back || regained || a.RelayDown)
		}
		if a.Agreeing++; !over {
			a.Agreeing = 0
		}
		if a.Agreeing >= confirming {
			m.clear(i, k, "the readings are back", nil)
		}
	}
}
