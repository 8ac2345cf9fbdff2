package train

import (
	"math"
	"math/rand/v2"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/modelfile"
)

// A mask is what one station would see of a window.
type mask struct {
	sensors    catalogue.SensorSet
	noBaseline [catalogue.Sections]bool
	beyond     [catalogue.Sections]bool // the line ends before this neighbour
}

// maskOf shows every section the same.
func maskOf(h modelfile.Held) mask {
	return mask{sensors: h.Sensors, noBaseline: [...]bool{!h.Baseline, !h.Baseline, !h.Baseline}}
}

// anyStation draws from the mix of stations that one model must serve. The shares are assumed.
func anyStation(random *rand.Rand) mask {
	held := modelfile.Held{Baseline: random.Float64() >= 0.15}
	switch u := random.Float64(); {
	case u < 0.38:
		held.Sensors = catalogue.Fifteen
	case u < 0.74:
		held.Sensors = nine
	case u < 0.81:
		held.Sensors = eight
	default:
		held.Sensors = someSensors(random)
	}
	m := maskOf(held)
	for s := range m.noBaseline {
		m.noBaseline[s] = m.noBaseline[s] || random.Float64() < 0.015
	}
	switch u := random.Float64(); {
	case u < 0.02:
		m.beyond[catalogue.AG] = true
	case u < 0.04:
		m.beyond[catalogue.CG] = true
	case u < 0.06:
		m.beyond[catalogue.AG], m.beyond[catalogue.CG] = true, true
	}
	return m
}

// withBaseline keeps every station's baseline.
func withBaseline(station func(*rand.Rand) mask) func(*rand.Rand) mask {
	return func(random *rand.Rand) mask {
		m := station(random)
		m.noBaseline = [catalogue.Sections]bool{}
		return m
	}
}

var nine, eight = catalogue.Nine(), catalogue.Eight()

// someSensors keeps each of the nine with one chance, and each of the others with another.
func someSensors(random *rand.Rand) (set catalogue.SensorSet) {
	for !set.Enough() {
		usual, other := 1-0.6*math.Pow(random.Float64(), 2), 1.4*random.Float64()-0.2
		set = 0
		for p := range catalogue.Point(catalogue.Points) {
			chance := other
			if nine.Has(p) {
				chance = usual
			}
			if random.Float64() < chance {
				set = set.With(p)
			}
		}
	}
	return set
}

// sensorGroups returns the groups that are calibrated apart, with a baseline and without.
func sensorGroups() (groups []modelfile.Group) {
	for _, baseline := range []bool{true, false} {
		for _, g := range []modelfile.Group{
			{Name: "fifteen", Sensors: catalogue.Fifteen}, {Name: "nine", Sensors: nine}, {Name: "eight", Sensors: eight},
			{Name: "ten or more", Fewest: 10}, {Name: "fewer"},
		} {
			g.Baseline = baseline
			groups = append(groups, g)
		}
	}
	return groups
}

// stationIn returns a way to draw the stations of one group.
func stationIn(sections *modelfile.Sections, group int) func(*rand.Rand) mask {
	g := &sections.Groups[group]
	return func(random *rand.Rand) mask {
		held := modelfile.Held{Sensors: g.Sensors, Baseline: g.Baseline}
		for !held.Sensors.Enough() || sections.GroupOf(held) != group {
			held.Sensors = someSensors(random)
		}
		return maskOf(held)
	}
}

// apply copies a stored row's window, less what the mask hides, and returns the readings that each section is left with.
func (m *mask) apply(window *[catalogue.WindowWidth]float32, row []float32) (left [catalogue.Sections]catalogue.SensorSet) {
	copy(window[:], row)
	for s := range catalogue.Sections {
		for j := 0; m.beyond[s] && j < catalogue.InstallationWidth; j++ {
			window[s*catalogue.InstallationWidth+j] = nan
		}
		now, base := window[catalogue.FirstReading+s*catalogue.Points:], window[catalogue.FirstBaseline+s*catalogue.Points:]
		for p := range catalogue.Point(catalogue.Points) {
			if m.beyond[s] || !m.sensors.Has(p) {
				now[p] = nan
			}
			if m.noBaseline[s] || isNaN(now[p]) {
				base[p] = nan
			}
			if !isNaN(now[p]) {
				left[s] = left[s].With(p)
			}
		}
	}
	return left
}
