package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/models"
)

func (a *app) diagnoseCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "diagnose MODEL DATA",
		Short: "Print a diagnosis for each row, as CSV",
		Long: `Print a diagnosis for each row, as CSV, in order. Rows count from 1.

status is ok, or any of out_of_range, occupied, missing:COLUMN and the name of a poorer variant
that answered for this row. An out_of_range answer is a guess, and its probability is 0.

With --follow it reads jointless readings as JSON Lines from standard input, learns each
site_id's baseline, and answers each line at once with a JSON line that also holds the alarm.`,
		Example: "  redband diagnose out/models/jointless.model readings.csv\n" +
			"  tail -f readings.jsonl | redband diagnose out/models/jointless.model --follow",
		Args: cobra.RangeArgs(1, 2),
	}
	load, settings := modelFlags(c), models.DefaultMonitorSettings()
	follow := c.Flags().Bool("follow", false, "run the real-time loop")
	c.Flags().IntVar(&settings.Confirm, "confirm", settings.Confirm, "with --follow: agreeing readings that raise or clear an alarm")
	c.Flags().IntVar(&settings.Hold, "hold", settings.Hold, "with --follow: agreeing readings that raise an alarm when a train is near")
	c.Flags().IntVar(&settings.Memory, "memory", settings.Memory, "with --follow: healthy readings over which the baseline is averaged")
	c.Flags().IntVar(&settings.Sites, "max-sites", settings.Sites, "with --follow: sites to remember")
	return a.action(c, func(args []string) error {
		if len(args) == 1 && !*follow {
			return usagef("name the DATA to diagnose, or give --follow")
		}
		m, err := load(args[0])
		if err != nil {
			return err
		}
		if *follow {
			return a.follow(m, settings, append(args, "-")[1])
		}
		table, err := a.open(args[1])
		if err != nil {
			return err
		}
		variant, columns := m.Columns(table.Schema)
		err = a.printCSV(m.ResultSchema(), func(emit func(*datasets.Batch) error) error {
			return table.Scan(columns, func(b *datasets.Batch) error {
				diagnoses, err := m.Diagnose(b)
				if err != nil {
					return err
				}
				return emit(m.Results(diagnoses, b.First))
			})
		})
		if err == nil && variant != m.Variants()[0] {
			a.log.Printf("note: %s: its columns allow only the %s variant of the model", table.Path, variant)
		}
		return err
	})
}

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
		input, name = io.Reader(f), path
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
