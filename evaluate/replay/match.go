package replay

import (
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/generate/history"
	"github.com/redband-rail/redband/models/monitor"
)

// A Record holds the outcome of one trial or more.
type Record struct {
	SectionDays float64
	Cases       []Case
	// The events that no true one accounts for. Those Beside had a fault or wear in the next section; the False had not.
	False, Beside             []monitor.Event
	LimitsFalse, LimitsBeside []monitor.Event
}

// A Case is a true event, and what was raised in its section while it lasted.
type Case struct {
	history.Incident
	Events, Limits []monitor.Event
	Inner          bool // the section has both neighbours
	Whole          bool // the log shows how it ended
}

// Add takes in another trial's outcome.
func (r *Record) Add(other *Record) {
	r.SectionDays += other.SectionDays
	r.Cases = append(r.Cases, other.Cases...)
	r.False, r.Beside = append(r.False, other.False...), append(r.Beside, other.Beside...)
	r.LimitsFalse, r.LimitsBeside = append(r.LimitsFalse, other.LimitsFalse...), append(r.LimitsBeside, other.LimitsBeside...)
}

// grace is how long after an incident's end an event still belongs to it.
const grace = time.Minute

type matcher struct {
	line  station.Line
	truth []history.Incident
}

func (m *matcher) isInner(section string) bool {
	i := m.line.Index(section)
	return i > 0 && i < len(m.line)-1
}

func (m *matcher) apart(in *history.Incident, e *monitor.Event) int {
	steps := m.line.Index(e.Section) - m.line.Index(in.Section)
	return max(steps, -steps)
}

func lasts(in *history.Incident, t time.Time) bool {
	return !t.Before(in.Start) && !t.After(in.End.Add(grace))
}

// accountsFor reports whether an event belongs to an incident. The coil between two sections is a part of both.
func (m *matcher) accountsFor(in *history.Incident, e *monitor.Event) bool {
	if !lasts(in, e.Time) || (in.Kind == history.Stale) != (e.Kind == monitor.Stale) {
		return false
	}
	sameCoil := in.Mode.Row().Part == catalogue.Coil && slices.Contains(e.Candidates, station.Mirrored(in.Mode))
	return m.apart(in, e) == 0 || m.apart(in, e) == 1 && sameCoil
}

func (m *matcher) during(in *history.Incident, events []monitor.Event) (found []monitor.Event) {
	for k := range events {
		if m.accountsFor(in, &events[k]) {
			found = append(found, events[k])
		}
	}
	return found
}

func (m *matcher) unfounded(events []monitor.Event) (alone, beside []monitor.Event) {
	for _, e := range events {
		switch {
		case slices.ContainsFunc(m.truth, func(in history.Incident) bool { return m.accountsFor(&in, &e) }):
		case slices.ContainsFunc(m.truth, func(in history.Incident) bool { return in.Mode != 0 && lasts(&in, e.Time) && m.apart(&in, &e) == 1 }):
			beside = append(beside, e)
		default:
			alone = append(alone, e)
		}
	}
	return alone, beside
}

// Names reports whether an event has the case's mode among its candidates.
func (c *Case) Names(e *monitor.Event) bool {
	if e.Section != c.Section {
		return slices.Contains(e.Candidates, station.Mirrored(c.Mode))
	}
	return slices.Contains(e.Candidates, c.Mode)
}

// first returns the first event for which keep holds, or nil.
func first(events []monitor.Event, keep func(*monitor.Event) bool) *monitor.Event {
	for k := range events {
		if keep(&events[k]) {
			return &events[k]
		}
	}
	return nil
}

// RaisedBy reports whether the case had an event by some time.
func (c *Case) RaisedBy(t time.Time) bool { return len(c.Events) > 0 && !c.Events[0].Time.After(t) }

// Warning returns the first warning of wear that names the case's mode, or nil.
func (c *Case) Warning() *monitor.Event {
	return first(c.Events, func(e *monitor.Event) bool { return e.Kind == monitor.Wear && c.Names(e) })
}

// lastBreach returns the limits' last alarm before the relay dropped, or nil. An earlier one had ended, as after rain.
func (c *Case) lastBreach() (last *monitor.Event) {
	for k := range c.Limits {
		if c.Limits[k].Time.Before(c.Drop) {
			last = &c.Limits[k]
		}
	}
	return last
}
