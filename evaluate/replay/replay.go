// Package replay scores the line monitor on a history whose true events are known,
// beside the fixed alarm limits that stations use.
package replay

import (
	"fmt"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/generate/history"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/monitor"
)

// A Trial passes one log through a monitor and through fixed limits.
type Trial struct {
	line        station.Line
	monitor     *monitor.Monitor
	limits      []limits
	events      []monitor.Event
	limitAlarms []monitor.Event
	first, last time.Time
}

// New starts a trial of a field model on a line.
func New(m *models.Model, line station.Line, settings monitor.Settings) (*Trial, error) {
	watcher, err := models.NewLineMonitor(m, line, settings)
	if err != nil {
		return nil, err
	}
	t := &Trial{line: line, monitor: watcher, limits: make([]limits, len(line))}
	for i := range t.limits {
		t.limits[i].stand = settings.Stand
	}
	return t, nil
}

// Observe takes the next row of the log.
func (t *Trial) Observe(s *station.Sample) error {
	events, err := t.monitor.Observe(s)
	if err != nil {
		return err
	}
	if t.events, t.last = append(t.events, events...), s.Time; t.first.IsZero() {
		t.first = s.Time
	}
	if t.limits[s.Section].observe(s) {
		t.limitAlarms = append(t.limitAlarms, monitor.Event{Time: s.Time, Section: t.line[s.Section].Name, Kind: monitor.Unknown})
	}
	return nil
}

// Finish ends the log, and sets the events beside the true ones.
func (t *Trial) Finish(truth []history.Incident) (*Record, error) {
	events, err := t.monitor.Flush()
	if err != nil {
		return nil, err
	}
	for _, in := range truth {
		if t.line.Index(in.Section) < 0 {
			return nil, fmt.Errorf("a true event is in section %q, which the line lacks", in.Section)
		}
	}
	raised := slices.DeleteFunc(append(t.events, events...), func(e monitor.Event) bool { return e.Cleared })
	r := &Record{SectionDays: float64(len(t.line)) * t.last.Sub(t.first).Hours() / 24}
	m := matcher{t.line, truth}
	for _, in := range truth {
		r.Cases = append(r.Cases, Case{Incident: in, Events: m.during(&in, raised), Limits: m.during(&in, t.limitAlarms),
			Inner: m.isInner(in.Section), Whole: in.End.Before(t.last) || !in.Drop.IsZero() && in.Drop.Add(time.Hour).Before(t.last)})
	}
	r.False, r.Beside = m.unfounded(raised)
	r.LimitsFalse, r.LimitsBeside = m.unfounded(t.limitAlarms)
	return r, nil
}

// Simulate draws a history and runs a trial on it, with no files between.
func Simulate(m *models.Model, s history.Settings, seed uint64, settings monitor.Settings) (*Record, error) {
	h, err := history.New(s, seed)
	if err != nil {
		return nil, err
	}
	t, err := New(m, h.Line, settings)
	if err != nil {
		return nil, err
	}
	if err := h.Log(func(row *history.Row) error { return t.Observe(&row.Sample) }); err != nil {
		return nil, err
	}
	return t.Finish(h.Incidents)
}
