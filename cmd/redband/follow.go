package main

import (
	"fmt"
	"os"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/models"
)

var followFields = datasets.Schema{
	{Name: datasets.SiteID, Kind: datasets.Text}, {Name: "alarm", Kind: datasets.Text},
	{Name: "event", Kind: datasets.Text}, {Name: "learning", Kind: datasets.Bool},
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
			return err
		}
		defer func() { _ = f.Close() }()
		input, name = f, path
	}
	answers := datasets.NewJSONWriter(a.stdout, append(m.ResultSchema(), followFields...))
	failure := datasets.NewBatch(datasets.Schema{{Name: "row", Kind: datasets.Int}, {Name: "status", Kind: datasets.Text}, {Name: "error", Kind: datasets.Text}}, 1)
	failures, failed := datasets.NewJSONWriter(a.stdout, failure.Schema()), 0
	err = datasets.Follow(name, input, func(line *datasets.Batch, err error) error {
		var answer *datasets.Batch
		if err == nil {
			answer, err = observe(m, monitor, line)
		}
		if err == nil {
			return answers.Write(answer)
		}
		failed++
		a.log.Printf("warning: %v", err)
		failure.Columns[0].Numbers[0], failure.Columns[1].Texts[0], failure.Columns[2].Texts[0] = float64(line.First+1), "error", err.Error()
		return failures.Write(failure)
	})
	if err == nil && failed > 0 {
		err = fmt.Errorf("%s: %d of its lines could not be diagnosed", name, failed)
	}
	return err
}

func observe(m *models.Model, monitor *models.Monitor, line *datasets.Batch) (*datasets.Batch, error) {
	windows, err := models.Windows(line)
	if err != nil {
		return nil, err
	}
	site := ""
	if c := line.Column(datasets.SiteID); c != nil {
		site = c.Cell(0)
	}
	o, err := monitor.Observe(site, windows[0])
	if err != nil {
		return nil, fmt.Errorf("%s: row %d, %w", line.Source, line.First+1, err)
	}
	answer, extra := m.Results([]models.Diagnosis{o.Diagnosis}, line.First), datasets.NewBatch(followFields, 1).Columns
	extra[0].Texts[0], extra[1].Texts[0], extra[2].Texts[0] = site, o.Alarm, o.Event
	extra[3].SetFlag(0, o.Learning)
	answer.Columns = append(answer.Columns, extra...)
	return answer, nil
}
