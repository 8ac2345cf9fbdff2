package stationlog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/station"
)

// Options settle what a log does not say about itself.
type Options struct {
	Read  datasets.ReadOptions // its Columns also rename the channels of a long log
	Dates cell.Order           // of day and month, if no date shows it
	Note  func(string)         // is told what was assumed or left out; may be nil
}

// Read calls visit with the samples of a log, some at a time and in the order of time. They are reused.
// Rows of one instant keep their order. A log that is out of order is sorted through a temporary file.
func Read(table *datasets.Table, line station.Line, o Options, visit func([]station.Sample) error) error {
	d, err := newDecoder(line, &o)
	if err != nil {
		return err
	}
	if err := d.lay(table.Schema); err != nil {
		return fmt.Errorf("%s: %w", table.Path, err)
	}
	sorted, err := d.inOrder(table)
	if err != nil {
		return err
	}
	deliver, s := visit, &sorter{}
	defer s.close()
	if !sorted {
		d.note("its rows are not in the order of time, and were sorted")
		deliver = s.add
	}
	err = table.Scan(d.columns(), func(b *datasets.Batch) error {
		samples, err := d.decode(b)
		if err != nil {
			return err
		}
		return deliver(samples)
	})
	if err == nil {
		err = d.finish(table.Path)
	}
	if err == nil && !sorted {
		err = s.merge(visit)
	}
	return err
}

// inOrder reads the times alone. It also finds the order of day and month, wherever in the log a date shows it.
func (d *decoder) inOrder(table *datasets.Table) (sorted bool, err error) {
	var last time.Time
	var unclear error
	sorted = true
	err = table.Scan(present(d.time, d.date), func(b *datasets.Batch) error {
		times, err := d.timer.Times(b, d.time, d.date)
		if errors.Is(err, cell.ErrDateOrder) {
			if unclear == nil {
				unclear = err
			}
			return nil
		}
		for _, t := range times {
			sorted, last = sorted && !t.Before(last), t
		}
		return err
	})
	switch {
	case err != nil || unclear == nil:
		return sorted, err
	case d.timer.Clock.Order == cell.UnknownOrder:
		return false, unclear
	}
	return d.inOrder(table)
}

// Follow calls visit with the samples of a live feed as they come, in CSV or JSON Lines. They are reused.
// For a row that cannot be read, visit gets the reason, and may return nil to go on.
func Follow(name string, r io.Reader, line station.Line, o Options, visit func([]station.Sample, error) error) error {
	d, err := newDecoder(line, &o)
	if err != nil {
		return err
	}
	f := &follower{decoder: d, name: name, visit: visit}
	if err := datasets.Stream(name, r, o.Read, d.note, f.take); err != nil {
		return err
	}
	if f.held != nil {
		if err := visit([]station.Sample{*f.held}, nil); err != nil {
			return err
		}
	}
	return d.finish(name)
}

type follower struct {
	*decoder
	name   string
	visit  func([]station.Sample, error) error
	width  int // of the batches for which the layout was found
	latest time.Time
	held   *station.Sample
}

func (f *follower) take(b *datasets.Batch, err error) error {
	if err != nil {
		return f.visit(nil, err)
	}
	if len(b.Columns) != f.width {
		if err := f.lay(b.Schema()); err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
		f.width = len(b.Columns)
	}
	samples, err := f.decode(b)
	switch {
	case err == nil:
		return f.pass(samples)
	case b.Rows == 1 || errors.Is(err, errUnit):
		if errors.Is(err, cell.ErrDateOrder) || errors.Is(err, errUnit) { // no later row would fare better
			return err
		}
		return f.visit(nil, err)
	}
	for row := range b.Rows { // one bad cell must not cost the other rows
		if err := f.take(b.Take([]int{row}), nil); err != nil {
			return err
		}
	}
	return nil
}

// leap is the step in time that the next row must confirm. One mistyped year would make every later row late.
const leap = 6 * time.Hour

func (f *follower) pass(samples []station.Sample) error {
	for len(samples) > 0 {
		if held := f.held; held != nil {
			var err error
			if f.held = nil; samples[0].Time.Sub(f.latest) > leap {
				f.latest, err = held.Time, f.visit([]station.Sample{*held}, nil)
			} else {
				err = f.visit(nil, fmt.Errorf("%s: one row is dated %s, far ahead of those around it", f.name, held.Time.Format(time.RFC3339)))
			}
			if err != nil {
				return err
			}
		}
		n := slices.IndexFunc(samples, func(s station.Sample) bool {
			leaps := !f.latest.IsZero() && s.Time.Sub(f.latest) > leap
			if !leaps && s.Time.After(f.latest) {
				f.latest = s.Time
			}
			return leaps
		})
		if n < 0 {
			return f.visit(samples, nil)
		}
		if err := f.visit(samples[:n], nil); err != nil {
			return err
		}
		f.held, samples = new(samples[n]), samples[n+1:]
	}
	return nil
}
