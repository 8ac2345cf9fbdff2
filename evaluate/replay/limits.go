package replay

import (
	"math"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
)

// limitShare is the half-width of the fixed limits.
const limitShare = 0.2

// limits are one section's fixed alarm limits, about each reading's median over its first hour. They get the benefit
// of every doubt: a reading must stay outside for longer than a train stands, and one spell counts once.
type limits struct {
	stand     time.Duration
	direction station.Direction
	bands     [2][catalogue.Points]band // by direction
	breached  time.Time                 // when a reading was last outside for long enough
}

type band struct {
	first        []float64
	began, taken time.Time
	middle       float64
	outside      time.Time // since when
	samples      int
}

// observe reports whether a sample raises an alarm.
func (l *limits) observe(s *station.Sample) (raised bool) {
	if s.Direction != station.Unstated {
		l.direction = s.Direction - station.Normal
	}
	for p := range catalogue.Point(catalogue.Points) {
		if !s.Has.Has(p) {
			continue
		}
		switch b, x := &l.bands[l.direction][p], s.Values[p]; {
		case b.middle == 0:
			b.learn(s.Time, x)
		case math.Abs(x-b.middle) <= limitShare*b.middle:
			b.samples = 0
		case b.samples == 0:
			b.outside, b.samples = s.Time, 1
		default:
			if b.samples++; b.samples >= 5 && s.Time.Sub(b.outside) > l.stand {
				raised, l.breached = raised || s.Time.Sub(l.breached) > 6*time.Hour, s.Time
			}
		}
	}
	return raised
}

func (b *band) learn(t time.Time, x float64) {
	if b.first == nil {
		b.began = t
	}
	if t.Sub(b.taken) >= 30*time.Second {
		b.first, b.taken = append(b.first, x), t
	}
	if len(b.first) >= 11 && t.Sub(b.began) >= time.Hour {
		slices.Sort(b.first)
		b.middle, b.first = b.first[len(b.first)/2], nil
	}
}
