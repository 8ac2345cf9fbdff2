package monitor

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// A pending holds samples without a train that agree with each other but not with the level.
type pending struct {
	Mean   mean  // named, because a saved state leaves out an unexported embedded field
	Began  int64 // when the readings left the level
	Strays int   // samples in a row that agreed with neither
	Back   int   // samples in a row that agreed with the level
	Starts int
}

// findLevel gives a section its first level. A fault that is there from the start has no baseline to show it,
// and is raised only if the model is sure.
func (m *Monitor) findLevel(i int) {
	s := &m.Sections[i]
	if !s.Run.lasted(confirming, 2) || s.Block.Until == m.Clock {
		return
	}
	const residualV = 0.3 // more than a train leaves
	if couldBeShunted := !(s.Now[catalogue.MainOutV] > residualV); couldBeShunted && m.Clock-s.Run.Since <= m.standS {
		if s.Run.Count%8 != confirming || m.look(i, &s.Run.Values, 0).trainLike > 0.5 {
			return
		}
	}
	m.adopt(i, &s.Run)
}

// followLevel moves the level with the weather, and collects the samples that leave it.
func (m *Monitor) followLevel(i int) {
	s, t := &m.Sections[i], m.Clock
	level, p := &s.side().Level, &s.Pending
	dark := m.isDark(s)
	if !dark && s.Run.lasted(confirming, 2) && m.isDown(s, &s.Run.Values) && (s.Calm || s.relayV(&s.Run.Values) < blockedShare*s.side().OutputV) {
		m.explain(i, &s.Run, s.Run.Since, "")
		return
	}
	if dark && s.Run.lasted(confirming, 4) && s.relayV(&s.Run.Values) > 1.15*m.settings.ReleaseV && s.mainRatio(&s.Run.Values, &level.Values) > 1.2 {
		m.explain(i, &s.Run, s.Run.Since, "") // the relay is back up, whatever passes next door
		return
	}
	near, unsettled := m.trainNear(i), s.CadenceS <= 2 && s.Run.Count < confirming
	if !dark && (near || unsettled) {
		return
	}
	moved := s.differing(&s.Run.Values, s.Run.Weight, level, drift(t-level.Last))
	s.Stirred = moved&^smallReadings != 0
	switch {
	case dark && m.isDown(s, &s.Run.Values) && s.Run.lasted(confirming+2, m.standS) && moved != 0:
		m.adopt(i, &s.Run)
	case near || unsettled:
	case moved == 0:
		if t-level.Last > 5*minute {
			level.Weight = 1
		}
		level.add(&s.Now, t, s.samplesIn(levelS, 2))
		if s.CadenceS > 2 || level.Count%4 == 0 {
			m.noteWeather(i)
		}
		if p.Back++; p.Back >= confirming && p.Mean.known() {
			*p = pending{}
		}
	case dark && m.isDown(s, &s.Run.Values): // trains still pass
	case !m.followsRain(i):
		m.gather(i)
	}
}

// drift is the share by which weather and wear may move a reading in some seconds, without its being a step.
func drift(spanS int64) float64 { return min(0.1*float64(spanS)/hour, 0.05) }

// gather adds a sample to the pending step, and has the step explained once it has lasted.
func (m *Monitor) gather(i int) {
	s, t := &m.Sections[i], m.Clock
	p := &s.Pending
	p.Back = 0
	switch {
	case !p.Mean.known():
		*p = pending{Mean: newMean(&s.Now, t), Began: max(s.Run.Since, s.side().Level.Last)}
	case s.differing(&s.Now, 1, &p.Mean, drift(t-p.Mean.Last)) == 0:
		p.Mean.add(&s.Now, t, s.samplesIn(2*runS, 3))
		p.Strays = 0
	case p.Strays == 0 && p.Mean.Count > 1:
		p.Strays++
	default:
		p.Mean, p.Strays, p.Starts = newMean(&s.Now, t), 0, p.Starts+1
	}
	switch {
	case p.Mean.lasted(m.ripeAfter(i)):
		m.explain(i, &p.Mean, s.side().Level.Last, "")
	case p.Starts >= 20 && t-p.Began > 2*m.standS:
		m.raiseRestless(i)
	}
}

// ripeAfter returns the samples and seconds for which a step must last: the smaller, the longer.
func (m *Monitor) ripeAfter(i int) (samples int, spanS int64) {
	s := &m.Sections[i]
	size := largestShift(s.trusted()&^smallReadings, &s.Pending.Mean.Values, &s.side().Level.Values)
	unseenTrain := !m.showsTrains(m.ahead(i, -1)) || !m.showsTrains(m.ahead(i, 1))
	_, lone := s.loneChange(&s.Pending.Mean.Values)
	switch {
	case size > 0.25 || lone && size > 0.1:
		return confirming, 5
	case unseenTrain && !lone && (size < 0.02 && !m.showsTrains(m.ahead(i, -1)) || m.couldBeBeyond(i)):
		return confirming + 2, m.standS
	case size > 0.1:
		return confirming + 1, 15
	}
	return confirming + 2, 45
}

// couldBeBeyond reports whether a step is what a train does that stands just outside a section, where it cannot be seen.
// Before the entry, it shunts the small track. Beyond the exit, it has come through the section.
func (m *Monitor) couldBeBeyond(i int) bool {
	s := &m.Sections[i]
	p := &s.Pending
	if !m.showsTrains(m.ahead(i, -1)) && largestShift(s.trusted()&smallReadings, &p.Mean.Values, &s.side().Level.Values) > 0.3 {
		return true
	}
	return !m.showsTrains(m.ahead(i, 1)) && s.Block.Until > s.side().Level.Last
}

// explain finds the cause of a step that no train explains, raises or clears what follows, and makes it the level.
func (m *Monitor) explain(i int, now *mean, since int64, reason string) {
	s := &m.Sections[i]
	if p, lone := s.loneChange(&now.Values); lone && !(s.couldBeALeak(p, &now.Values, &s.side().Level.Values) && m.look(i, &now.Values, since).fault > 0.5) {
		m.raiseLying(i, p, &now.Values, &s.side().Level.Values)
	} else if !m.mend(i, &now.Values, since) {
		m.judgeStep(i, &now.Values, since, reason)
	}
	m.adopt(i, now)
}

// A step that leaves the relay up is a fault from this probability. One that is this large is never passed over.
const (
	sureOfStep = 0.98
	largeStep  = 0.15
)

func (m *Monitor) judgeStep(i int, now *values, since int64, reason string) {
	s := &m.Sections[i]
	level := &s.side().Level.Values
	v, down := m.look(i, now, since), m.isDown(s, now)
	size := math.Inf(1)
	if v.window.Baseline != nil {
		size = largestShift(s.trusted()&^smallReadings, now, level)
	}
	minor := m.row(v.mode).Minor
	grave := !minor && (down && v.healthy < 0.5 || v.top > 0.99 && size > 0.3) // more than any echo of a neighbour's fault
	fell := down && size > largeStep                                           // never passed over on a guess at a neighbour's fault
	suspect, named := catalogue.PointNamed(v.Suspect)
	if named { // a suspect excuses any reading, so the rest are checked without it
		without := *v.window
		without.Readings[catalogue.BG][suspect] = math.NaN()
		v.Outside = m.diagnose(i, &without).Outside
	}
	lying := named && math.Abs(shift(suspect, now[suspect], level[suspect])) > 0.1 && largestShift(s.trusted().Without(suspect)&^smallReadings, now, level) < 0.1
	switch {
	case m.isWornOut(i, size, down):
	case down && s.alarm(Wear) != nil && m.isWeather(i, now) && m.isWornOut(i, 0, down): // rain has done the rest
	case !grave && m.neighbourActed(i, since):
	case !grave && !fell && m.neighbourExplains(i, since, &v):
	case !down && s.isBack(now):
	case !down && m.isRepair(i, now, &v):
		m.renew(i)
	case !down && m.isWeather(i, now) && (size < largeStep || v.healthy > 0.001 || minor):
	case !down && minor && s.CadenceS > quickS && v.top < sureOfStep: // the weather has had time to move
	case v.Outside != "":
		m.raiseFinding(i, Unknown, &v, since, v.oddity())
	case !lying && s.hasGained(now):
		m.raiseFinding(i, Unknown, &v, since, "no fault makes a signal rise so")
	case v.healthy > 0.5 && !fell && m.troubleNextDoor(i):
	case v.healthy > 0.5 && fell && reason != "" && s.CadenceS <= quickS && size > 0.7 && !m.isWeather(i, now):
		v.Candidates = append(v.Candidates, catalogue.Train) // the model takes it for rain, which time has ruled out
		m.raiseFinding(i, Fault, &v, since, reason)
	case down && v.healthy > 0.5:
		m.raiseFinding(i, Unknown, &v, since, "the relay is down, and no known fault fits")
	case down || 1-v.healthy > sureOfStep && size > leastChange && (v.fault > 0.5 || size > largeStep):
		m.raiseFinding(i, Fault, &v, since, reason)
	case v.window.Baseline == nil: // low, but up
	case lying:
		m.raiseLying(i, suspect, now, level)
	case size > largeStep && v.healthy < 0.5:
		m.raiseFinding(i, Fault, &v, since, reason)
	case size > largeStep && max(since, s.Pending.Began)-s.side().Level.Last <= max(s.CadenceS, 5) && s.CadenceS <= quickS && s.Pending.Starts < 2 && !s.Block.Moved:
		m.raiseFinding(i, Unknown, &v, since, "a step that no known fault fits")
	}
}

// isBack reports whether a step leads back to the reference, so that what went before was a fault too faint to be raised.
func (s *section) isBack(now *values) bool {
	side, own := s.side(), s.trusted()&^smallReadings
	return side.Level.known() && side.Sound != (values{}) && largestShift(own, now, &side.Sound) < 0.3*largestShift(own, &side.Level.Values, &side.Sound)
}

// isRepair reports whether a step has ended a fault that was there from the start.
func (m *Monitor) isRepair(i int, now *values, v *verdict) bool {
	s := &m.Sections[i]
	if v.window.Baseline == nil || v.healthy > 0.5 && s.mainRatio(now, &s.side().Level.Values) < 1+largeStep {
		return false
	}
	if m.isWeather(i, now) {
		return false
	}
	former := m.diagnose(i, &Window{Sections: v.window.Sections, Readings: *v.window.Baseline})
	present := m.diagnose(i, &Window{Sections: v.window.Sections, Readings: v.window.Readings})
	if former.healthy < 0.02 && present.healthy > 0.9 {
		return true
	}
	level := &s.side().Level
	rose := s.mainRatio(now, &level.Values) > mostGain
	wasAmiss := former.healthy < 0.5 || s.side().OutputV < 1.4*m.settings.ReleaseV
	unwatched := s.Watched > level.Last // the ballast may have dried meanwhile
	regained := s.side().Sound != (values{}) && !s.hasGained(now)
	return rose && (regained || present.healthy > 0.05 && (wasAmiss || unwatched))
}

// mostGain is more than any fault adds to the transmitter's voltage, to the main track at the receiver, or to
// the share of it that a stage of the receive channel passes on. In 60,000 simulated windows none added over 11 %.
const mostGain = 1.3

// hasGained reports whether readings have risen as no fault can make them, from the level and from when the section was sound.
func (s *section) hasGained(now *values) bool {
	from := func(before *values) bool {
		rise := func(p catalogue.Point) float64 { return shift(p, now[p], before[p]) }
		passes := func(in, out catalogue.Point) bool {
			return now[out] > 30*floors[out] && rise(out)-rise(in) > math.Log(mostGain)
		}
		for _, p := range [...]catalogue.Point{catalogue.TxV, catalogue.MainInV, catalogue.MainOutV} {
			if rise(p) > math.Log(mostGain) {
				return true
			}
		}
		return passes(catalogue.RxCableV, catalogue.MainInV) || passes(catalogue.MainInV, catalogue.MainOutV)
	}
	side := s.side()
	return side.Sound != (values{}) && from(&side.Level.Values) && from(&side.Sound)
}

// neighbourActed reports whether a fault next door has been raised or cleared since some time.
func (m *Monitor) neighbourActed(i int, since int64) bool {
	for _, j := range [...]int{i - 1, i + 1} {
		if j >= 0 && j < len(m.Sections) && m.Sections[j].Acted >= since {
			return true
		}
	}
	return false
}

// neighbourExplains reports whether a step is the echo of a change next door. Two sections
// share a tuning area, and the coil in it is a fault of both: the surer one names it.
func (m *Monitor) neighbourExplains(i int, since int64, own *verdict) bool {
	for _, steps := range [...]int{-1, 1} {
		s := m.ahead(i, steps)
		if !m.isLive(s) || !s.side().Level.known() || s.Block.On && s.Block.Moved {
			continue
		}
		if s.differing(&s.Run.Values, s.Run.Weight, &s.side().Level, 0) == 0 {
			continue
		}
		if s.hasTrouble() && largestShift(s.trusted()&^smallReadings, &s.Run.Values, &s.side().Level.Values) > 2*leastChange {
			return true // it may have been mended
		}
		j := m.line.Ahead(i, steps, s.Direction)
		if v := m.look(j, &s.Run.Values, since); v.fault > max(0.5, own.fault) {
			return true
		}
	}
	return false
}

// adopt makes some samples the section's level.
func (m *Monitor) adopt(i int, now *mean) {
	s := &m.Sections[i]
	side := s.side()
	if side.Former, side.Stepped = side.Level.Values, m.Clock; !side.Level.known() {
		side.Former = feed.Blank()
	}
	side.Level = *now
	side.Level.Values, side.Level.Last = s.masked(now.Values), m.Clock
	for p := range feed.Each(smallReadings) {
		if before := m.ahead(i, -1); before != nil && before.Block.On && (before.Block.InTurn || !before.Block.Sorted) {
			side.Level.Values[p] = math.NaN() // a train has it
		}
	}
	if side.Sound == (values{}) && !m.isDown(s, &now.Values) {
		side.Sound = side.Level.Values
	}
	m.noteWeather(i)
	s.Pending, s.Stirred = pending{}, false
	s.Block = block{Until: s.Block.Until}
}
