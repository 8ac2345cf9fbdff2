package main

import (
	"bufio"
	"fmt"
	"os"
	"time"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/datasets/stationlog"
	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/models"
)

var (
	followFields = datasets.Schema{
		{Name: datasets.SiteID, Kind: datasets.Text}, {Name: "alarm", Kind: datasets.Text},
		{Name: "event", Kind: datasets.Text}, {Name: "learning", Kind: datasets.Bool}, {Name: "kind", Kind: datasets.Text},
	}
	failureFields = datasets.Schema{{Name: "row", Kind: datasets.Int}, {Name: "status", Kind: datasets.Text}, {Name: "error", Kind: datasets.Text}}
)

// A follower answers the lines that have arrived, each in its turn.
type follower struct {
	*app
	model             *models.Model
	monitor           *models.Monitor
	timer             stationlog.Timer
	answers, failures datasets.Writer
	failed            int
	untimed           bool // the time key has been found to hold no times
}

// follow answers every line. One that cannot be read is reported and the loop goes on, to end with a failure.
func (a *app) follow(m *models.Model, settings models.MonitorSettings, path string) error {
	monitor, err := models.NewMonitor(m, settings)
	if err != nil {
		return usageError{err}
	}
	input, name := a.stdin, "standard input"
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
		}
		defer func() { _ = f.Close() }()
		input, name = f, path
	}
	out := bufio.NewWriterSize(a.stdout, 64<<10)
	f := &follower{app: a, model: m, monitor: monitor,
		answers: datasets.NewJSONWriter(out, append(m.ResultSchema(), followFields...)), failures: datasets.NewJSONWriter(out, failureFields)}
	note := func(text string) { a.warn(name, []string{text}) }
	err = datasets.StreamJSON(name, input, a.read, note, func(lines *datasets.Batch, err error) error {
		if err != nil {
			err = f.fail(lines.First, err)
		} else {
			err = f.answer(lines)
		}
		if err != nil {
			return err
		}
		return out.Flush()
	})
	if err == nil && f.failed > 0 {
		err = fmt.Errorf("%s: %d of its lines could not be diagnosed", name, f.failed)
	}
	return err
}

func (f *follower) answer(lines *datasets.Batch) error {
	windows, err := models.Windows(lines)
	if err != nil && lines.Rows == 1 {
		return f.fail(lines.First, err)
	}
	if err != nil { // one bad cell must not cost the other lines
		for row := range lines.Rows {
			line := lines.Take([]int{row})
			line.First = lines.First + row
			if err := f.answer(line); err != nil {
				return err
			}
		}
		return nil
	}
	sites, times := make([]string, lines.Rows), f.times(lines)
	if lines.Column(datasets.SiteID) != nil {
		sites, _ = lines.Strings(datasets.SiteID) // it is there
	}
	var seen []models.Observation
	for row := range windows {
		o, err := f.monitor.ObserveAt(sites[row], times[row], windows[row])
		if err == nil {
			seen = append(seen, o)
			continue
		}
		if err := f.write(seen, sites[row-len(seen):], lines.First+row-len(seen)); err != nil {
			return err
		}
		seen = seen[:0]
		if err := f.fail(lines.First+row, fmt.Errorf("%s: row %d, %w", lines.Source, lines.First+row+1, err)); err != nil {
			return err
		}
	}
	return f.write(seen, sites[lines.Rows-len(seen):], lines.First+lines.Rows-len(seen))
}

// times returns each line's time, or zero. The key is optional, so one that holds something else is no error.
func (f *follower) times(lines *datasets.Batch) []time.Time {
	times, column := make([]time.Time, lines.Rows), lines.Column(station.TimeColumn)
	if column == nil {
		return times
	}
	if all, err := f.timer.Times(lines, station.TimeColumn, ""); err == nil {
		return all
	}
	alone := *lines
	alone.Columns = []datasets.Column{*column}
	for row := range times {
		if column.Missing(row) {
			continue
		}
		one, err := f.timer.Times(alone.Take([]int{row}), station.TimeColumn, "")
		if err == nil {
			times[row] = one[0]
		} else if !f.untimed {
			f.untimed = true
			f.log.Printf("note: %v; such lines count as a second apart", err)
		}
	}
	return times
}

func (f *follower) write(seen []models.Observation, sites []string, first int) error {
	diagnoses := make([]models.Diagnosis, len(seen))
	for i := range seen {
		diagnoses[i] = seen[i].Diagnosis
	}
	answers, extra := f.model.Results(diagnoses, first), datasets.NewBatch(followFields, len(seen)).Columns
	status := answers.Column("status")
	for i := range seen {
		o := &seen[i]
		if o.Stale || o.Late {
			status.Texts[i] = o.Status()
		}
		extra[0].Texts[i], extra[1].Texts[i], extra[2].Texts[i], extra[4].Texts[i] = sites[i], o.Alarm, o.Event, string(o.Kind)
		extra[3].SetFlag(i, o.Learning)
	}
	answers.Columns = append(answers.Columns, extra...)
	return f.answers.Write(answers)
}

func (f *follower) fail(row int, cause error) error {
	f.failed++
	f.log.Printf("warning: %v", cause)
	b := datasets.NewBatch(failureFields, 1)
	b.Columns[0].Numbers[0], b.Columns[1].Texts[0], b.Columns[2].Texts[0] = float64(row+1), "error", cause.Error()
	return f.failures.Write(b)
}
