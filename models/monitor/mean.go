package monitor

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

type values = feed.Values

// The spans over which readings are averaged.
const (
	runS   = 16
	levelS = 90
)

var (
	mainReadings  = catalogue.SensorSet(0).With(catalogue.RxCableV).With(catalogue.MainInV).With(catalogue.MainOutV)
	smallReadings = catalogue.SensorsAt(catalogue.SmallTrack)
	floors        = func() (v values) {
		for p := range v {
			v[p] = catalogue.Point(p).Row().Floor
		}
		return v
	}()
)

// audible is the least reading whose changes stand clear of its sensor's noise.
func audible(p catalogue.Point) float64 { return 8 * floors[p] }

// A mean averages samples: all of them at first, and then the latest.
type mean struct {
	Values      values
	Weight      float64 // the number of samples that it is worth
	Count       int
	Since, Last int64
}

func newMean(v *values, t int64) mean { return mean{*v, 1, 1, t, t} }

func (m *mean) known() bool { return m.Count > 0 }

// lasted reports whether the mean has some samples, over some seconds.
func (m *mean) lasted(samples int, spanS int64) bool {
	return m.Count >= samples && m.Last-m.Since >= spanS
}

func (m *mean) add(v *values, t int64, mostWeight float64) {
	m.Weight, m.Count, m.Last = min(m.Weight+1, mostWeight), m.Count+1, t
	share := 1 / m.Weight
	for p, x := range v {
		switch old := m.Values[p]; {
		case math.IsNaN(x):
		case math.IsNaN(old):
			m.Values[p] = x
		default:
			m.Values[p] = old + (x-old)*share
		}
	}
}

// A difference counts from this many standard deviations, and from this share of the reading.
const (
	sigmas      = 5
	leastChange = 0.015
)

// differing returns the readings in which v, a mean that is worth some samples, differs from another mean
// by more than their noise and a further share.
func (s *section) differing(v *values, weight float64, from *mean, slack float64) (set catalogue.SensorSet) {
	averaged := sigmas * math.Sqrt(1/weight+1/from.Weight)
	for p := range feed.Each(s.trusted()) {
		change, size := math.Abs(v[p]-from.Values[p]), from.Values[p]
		if !(change > (leastChange+slack)*size) {
			continue
		}
		c := &s.Feed.Channels[p]
		noise := max(c.Noise*size, floors[p])
		reach := averaged * noise
		if !c.IsNoisy() && c.Changes > 0 { // each of two held values may be off by a dead band
			reach = max(3*c.Noise*size, sigmas*floors[p])
		}
		if change > reach+slack*size {
			set = set.With(p)
		}
	}
	return set
}

// shift is the logarithm of a reading's ratio to an earlier value, damped near the noise floor.
func shift(p catalogue.Point, now, before float64) float64 {
	return math.Log((now + 3*floors[p]) / (before + 3*floors[p]))
}

// largestShift is the largest size of shift among some readings.
func largestShift(set catalogue.SensorSet, now, before *values) (largest float64) {
	for p := range feed.Each(set) {
		if size := math.Abs(shift(p, now[p], before[p])); size > largest {
			largest = size
		}
	}
	return largest
}
