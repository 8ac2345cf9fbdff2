package feed

import (
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// The noise of a reading, as a share of it: what is assumed at first, and the bounds of what is learned.
const (
	firstNoise = 0.01
	leastNoise = 0.003
	mostNoise  = 0.05
)

// punctualEnough is the score from which a channel counts as written at every poll.
const punctualEnough = 24

// A Channel is the stream of one reading.
type Channel struct {
	Stamp    int64 // of the latest value, in nanoseconds
	Last     float64
	Heard    int64
	Changed  int64
	Repeats  int
	Punctual int     // rises with each calm value that comes on time, and falls with each pause
	Lively   float64 // share of values that differ from the one before, as of the last that did
	Changes  int
	Noise    float64 // the usual calm change between two values, as a share
}

// hear takes a value, and reports whether it ends a pause.
func (c *Channel) hear(t int64, x float64, cadenceS int64, calm bool) (paused bool) {
	paused = cadenceS > 0 && 2*(t-c.Heard) > 5*cadenceS
	if paused {
		c.Punctual = max(c.Punctual-punctualEnough/2, 0)
	} else if calm {
		c.Punctual = min(c.Punctual+1, 3*punctualEnough)
	}
	c.Heard = t
	if x == c.Last {
		c.Repeats++
		return paused
	}
	if calm {
		c.learn(math.Abs(x-c.Last), max(x, c.Last))
	}
	c.Last, c.Changed, c.Repeats = x, t, 0
	return paused
}

// learn follows the median change, which for Gaussian noise is 0.95 standard deviations, and which trains do not move.
func (c *Channel) learn(change, size float64) {
	c.Changes++
	rate := max(0.01, 2/float64(c.Changes+10))
	c.Lively += (1/float64(1+c.Repeats) - c.Lively) * max(0.02, 1/float64(c.Changes))
	if change > 0.95*c.Noise*size {
		c.Noise = min(c.Noise*(1+rate), mostNoise)
	} else {
		c.Noise = max(c.Noise/(1+rate), leastNoise)
	}
}

// IsNoisy reports whether each value is a measurement of its own, so that averaging helps. Otherwise
// a dead band or a coarse scale holds the value, and Noise is about the size of that band.
func (c *Channel) IsNoisy() bool { return c.Punctual >= punctualEnough/2 && c.Lively > 0.8 }

// Lapsed returns the readings that have missed some polls, or repeat one value, while the others go on.
// One that has collapsed is left out: it may rest at zero, or within any dead band.
func (f *Feed) Lapsed(usual *Values, r *Rules) (silent, stuck catalogue.SensorSet) {
	for p := range Each(f.Regular) {
		c := &f.Channels[p]
		isSilent := f.Heard-c.Heard > 3*f.Cadence(r)
		isStuck := c.Repeats-f.Repeats >= 4 && c.Lively > 0.93 && c.Changes >= 30
		switch {
		case !isSilent && !isStuck || c.Last < 0.5*usual[p]:
		case isSilent:
			silent = silent.With(p)
		default:
			stuck = stuck.With(p)
		}
	}
	return silent, stuck
}
