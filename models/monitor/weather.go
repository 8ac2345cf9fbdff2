package monitor

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// reach is the number of sections on either side that show the weather.
const reach = 3

// around holds a main-track output for each section within reach, in running order; 0 where there is none.
type around [2*reach + 1]float64

// A peak is the highest main-track output of the latest samples in which the relay was up.
// It follows a cloudburst that the level cannot, and passes over trains.
type peak struct {
	Earlier, Latest float64
	Since           int64
}

func (p *peak) add(outputV float64, t int64) {
	if t-p.Since >= 10 {
		*p = peak{p.Latest, outputV, t}
	}
	p.Latest = max(p.Latest, outputV)
}

func (p *peak) volts() float64 { return max(p.Earlier, p.Latest) }

// noteWeather keeps what the sections around read as section i's level is set.
func (m *Monitor) noteWeather(i int) {
	side := m.Sections[i].side()
	side.OutputV = m.Sections[i].relayV(&side.Level.Values)
	for steps := -reach; steps <= reach; steps++ {
		if other := m.ahead(i, steps); other != nil {
			side.Around[reach+steps] = other.side().OutputV
		}
	}
}

// isWeather reports whether, since section i's level was set, the sections around have moved as it has.
func (m *Monitor) isWeather(i int, now *values) bool {
	s := &m.Sections[i]
	own := math.Log(s.mainRatio(now, &s.side().Level.Values))
	if size := math.Abs(own); !(size > leastChange/2) || largestShift(s.trusted()&^smallReadings, now, &s.side().Level.Values) > 0.03+1.5*size {
		return false // rain shows most in the main track
	}
	if own < 0 && own > -0.3 && m.Clock-s.Rained <= 10*minute {
		return true // the sections that the front reached first may be as wet as they get
	}
	least := math.Abs(own) / 6 // a long section feels rain far more than a short one
	if own > 0 && s.hasTrouble() {
		least = own / 2 // it may have been repaired while the line dries
	}
	seen, moved, movedFar := 0, 0, false
	for steps := -reach; steps <= reach; steps++ {
		other, then := m.ahead(i, steps), s.side().Around[reach+steps]
		if steps == 0 || !(then > 0) || !m.showsTrains(other) || other.Acted >= s.side().Level.Last {
			continue
		}
		change := math.Log(other.Peak.volts() / then)
		if seen++; change*own > 0 && math.Abs(change) > max(0.012, 2*other.Feed.Channels[catalogue.MainOutV].Noise, least) {
			moved, movedFar = moved+1, movedFar || steps < -1 || steps > 1 // a fault may move its neighbours
		}
	}
	return 2*moved >= seen && (movedFar && moved > 1 || moved == seen && seen > 0)
}

// followsRain makes the latest samples the level if rain explains them, however restless they are.
func (m *Monitor) followsRain(i int) bool {
	s := &m.Sections[i]
	now := &s.Run.Values
	if m.Clock-s.Asked < 15 || !s.side().Level.known() || m.isDown(s, now) || s.relayV(now) < 0.6*s.Peak.volts() && s.CadenceS <= quickS {
		return false
	}
	if !m.isWeather(i, now) {
		return false
	}
	s.Asked = m.Clock
	if m.look(i, now, s.side().Level.Last).healthy < 0.5 {
		return false
	}
	if s.mainRatio(now, &s.side().Level.Values) < 0.97 {
		s.Rained = m.Clock
	}
	m.adopt(i, &s.Run)
	return true
}

// weather is the change since the reference in the logarithm of the outputs around, scaled to section i's length.
// It counts the sections that show it, and those that would but for the weather's changing too fast to say.
func (m *Monitor) weather(i int) (change float64, shown, inFlux int) {
	s := &m.Sections[i]
	changes := make([]float64, 0, 2*reach)
	for steps := -reach; steps <= reach; steps++ {
		other, then := m.ahead(i, steps), s.side().Survey.Outputs[reach+steps]
		switch {
		case steps == 0 || !(then > 0) || !m.showsWeather(other):
		case math.Abs(math.Log(other.Peak.volts()/other.side().OutputV)) > 0.08:
			inFlux++
		default:
			scale := m.line[i].LengthM / m.line[m.line.Ahead(i, steps, s.Direction)].LengthM
			changes = append(changes, scale*math.Log(other.side().OutputV/then))
		}
	}
	return median(changes), len(changes), inFlux
}

// hasWeatherChanged reports whether the sections around read otherwise than on the day of section i's reference.
func (m *Monitor) hasWeatherChanged(i int) bool {
	change, _, inFlux := m.weather(i)
	return math.Abs(change) > 0.05 || inFlux > 0
}

func (m *Monitor) showsWeather(s *section) bool {
	return m.showsTrains(s) && s.side().OutputV > 0 && !s.hasTrouble()
}
