// Package feed turns a section's rows, however a logger writes them, into samples.
//
// A logger either writes every value at every poll, or writes a value only when it moves past a dead band.
// Silence means trouble in the first kind and "no change" in the second, and a log does not say which it is.
// So a feed counts as change-only until it has been seen to write, on time, values that had not moved.
//
// Times are whole seconds of the log's clock. Fields are exported so that they can be saved.
package feed

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// Values holds a section's readings. One that is not known is NaN.
type Values = [catalogue.Points]float64

// Blank returns readings of which none is known.
func Blank() (v Values) {
	for p := range v {
		v[p] = math.NaN()
	}
	return v
}

// Each yields the readings of a set.
func Each(set catalogue.SensorSet) iter.Seq[catalogue.Point] {
	return func(yield func(catalogue.Point) bool) {
		for rest := uint16(set); rest != 0; rest &= rest - 1 {
			if !yield(catalogue.Point(bits.TrailingZeros16(rest))) {
				return
			}
		}
	}
}

// A Logging is the way in which a log is written.
type Logging string

// The ways.
const (
	Auto     Logging = "auto"
	Periodic Logging = "periodic"
	Changes  Logging = "changes"
)

// Rules are what the user and the rest of the line say about a feed.
type Rules struct {
	Logging  Logging
	CadenceS int64 // 0 if it is to be found
	LineS    int64 // the quickest cadence on the line; 0 if none is known
	SilenceS int64 // the least silence of a periodic feed that is stale
}

// quietestS is the longest that a change-only feed may stay silent. The day's temperature alone moves a reading sooner.
const quietestS = 12 * 3600

// A Feed is the stream of one section's values.
type Feed struct {
	Now      Values
	Channels [catalogue.Points]Channel
	Known    catalogue.SensorSet // every reading that has come
	Regular  catalogue.SensorSet // those that come at every poll
	Arrived  catalogue.SensorSet // in the open second
	Fresh    catalogue.SensorSet // since the last sample

	Gaps    [32]int32 // the latest intervals between polls
	Polls   int
	PollS   int64 // the usual interval; 0 until there is one
	Pauses  int   // times that a value came after missing some polls
	Heard   int64 // when a row last came
	Changed int64 // when a row last differed from the one before
	Sampled int64
	Repeats int     // rows since Changed
	Lively  float64 // share of rows that differ from the one before, as of the last that did
}

// New returns a feed that has not been heard from.
func New() Feed {
	f := Feed{Now: Blank()}
	for p := range f.Channels {
		f.Channels[p] = Channel{Stamp: math.MinInt64, Noise: firstNoise}
	}
	return f
}

// Put takes values that were read at an instant, in nanoseconds. It reports whether any was news:
// a value that is no later than its channel's last is a repeat, or has been overtaken.
func (f *Feed) Put(stamp int64, has catalogue.SensorSet, values *Values) (news bool) {
	for p := range Each(has) {
		if c, x := &f.Channels[p], values[p]; stamp > c.Stamp && x >= 0 && x <= math.MaxFloat32 {
			c.Stamp, f.Now[p], news = stamp, x, true
			f.Arrived = f.Arrived.With(p)
		}
	}
	return news
}

// Close ends second t, and reports whether [Feed.Now] is a sample. calm says that nothing is moving in the section.
func (f *Feed) Close(t int64, calm bool, r *Rules) bool {
	if f.Arrived != 0 {
		f.hear(t, calm, r)
	}
	whole := f.Fresh != 0 && f.Fresh&f.Known == f.Known
	overdue := f.Fresh != 0 && t-f.Sampled >= f.Cadence(r)
	if !whole && !overdue && t < f.NextTick(r) {
		return false
	}
	f.Fresh, f.Sampled = 0, t
	return true
}

func (f *Feed) hear(t int64, calm bool, r *Rules) {
	arrived, changed, gap := f.Arrived, false, int64(math.MaxInt32)
	for p := range Each(arrived) {
		c := &f.Channels[p]
		if !f.Known.Has(p) {
			c.Last, c.Heard, c.Changed, changed = f.Now[p], t, t, true
			continue
		}
		gap, changed = min(gap, t-c.Heard), changed || f.Now[p] != c.Last
		if c.hear(t, f.Now[p], f.Cadence(r), calm) {
			f.Pauses++
		}
		if f.Regular = f.Regular.Without(p); c.Punctual >= punctualEnough {
			f.Regular = f.Regular.With(p)
		}
	}
	if gap < math.MaxInt32 {
		f.notePoll(gap)
	}
	f.Known, f.Arrived, f.Heard = f.Known|arrived, 0, t
	if changed {
		f.Lively += (1/float64(1+f.Repeats) - f.Lively) / float64(min(f.Polls+1, 50))
		f.Changed, f.Repeats = t, 0
	} else {
		f.Repeats++
	}
	if changed || !f.IsLively() || r.Logging == Periodic { // a noisy feed that repeats itself has stopped measuring
		f.Fresh |= arrived
	}
}

// notePoll keeps a low quantile of the intervals: a change-only feed shows its cadence only while a train passes.
func (f *Feed) notePoll(gap int64) {
	f.Gaps[f.Polls%len(f.Gaps)] = int32(gap)
	f.Polls++
	if gap == f.PollS {
		return
	}
	gaps := f.Gaps
	known := gaps[:min(f.Polls, len(gaps))]
	slices.Sort(known)
	f.PollS = int64(known[len(known)/10])
}

// IsLively reports whether noise makes nearly every row differ from the one before.
func (f *Feed) IsLively() bool { return f.Polls >= 10 && f.Lively > 0.95 }

// IsPeriodic reports whether the logger writes values that have not moved.
func (f *Feed) IsPeriodic(r *Rules) bool {
	if r.Logging != Auto {
		return r.Logging == Periodic
	}
	return 2*f.Regular.Len() > f.Known.Len()
}

// IsChangeOnly reports whether the logger is known to leave out values that have not moved.
func (f *Feed) IsChangeOnly(r *Rules) bool {
	return r.Logging == Changes || !f.IsPeriodic(r) && f.Pauses > 3*f.Known.Len()
}

// Cadence is the time between polls, or 0 if it is not yet known.
func (f *Feed) Cadence(r *Rules) int64 {
	switch {
	case r.CadenceS > 0:
		return r.CadenceS
	case f.PollS == 0 || f.IsChangeOnly(r) && r.LineS > 0:
		return r.LineS
	}
	return f.PollS
}

// NextTick is when the values of a silent change-only feed next count as a sample. The longer it is silent, the less often.
func (f *Feed) NextTick(r *Rules) int64 {
	cadence := f.Cadence(r)
	if f.Known == 0 || cadence == 0 || f.IsPeriodic(r) || f.Sampled-f.Heard > quietestS {
		return math.MaxInt64
	}
	return f.Sampled + max(cadence+cadence/2, min((f.Sampled-f.Heard)/16, 60))
}

// Patience is how long a periodic feed, or one of its channels, may be silent.
func (f *Feed) Patience(r *Rules) int64 { return max(r.SilenceS, 5*f.Cadence(r)) }

// AbsentAt is when the feed is stale if no row comes.
func (f *Feed) AbsentAt(r *Rules) int64 {
	if f.IsPeriodic(r) {
		return f.Heard + f.Patience(r)
	}
	return f.Heard + max(quietestS, f.Patience(r))
}

// IsFrozen reports whether rows come but no value moves. noisy says that they would, were the feed alive.
func (f *Feed) IsFrozen(noisy bool, r *Rules) bool {
	still := f.Heard - f.Changed
	return f.Repeats >= 5 && (noisy && still >= f.Patience(r) || still >= 2*quietestS)
}
