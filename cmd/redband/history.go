package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/evaluate/replay"
	"github.com/redband-rail/redband/generate/history"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/monitor"
)

func (a *app) historyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "history --days N --out DIR",
		Short: "Simulate a whole line through time: its sections, its log and the true events",
		Long: `Simulate a whole line through time, with trains, rain, wear, faults, repairs and lying sensors.

It writes line.csv and log.parquet, which 'redband monitor' reads, and the true events as events.csv.
Each row of the log also has its labels. 'redband evaluate MODEL DIR' scores the monitor on it.`,
		Example: "  redband generate history --days 30 --out history\n  redband generate history --days 2 --cadence 1 --faults 100 --out busy",
		Args:    cobra.NoArgs,
	}
	h, name, out, s := computeFlags(c), recipeFlag(c), requiredFlag(c, "out", "the folder to write to"), history.Default()
	f := c.Flags()
	f.Float64Var(&s.Days, "days", s.Days, "length of the log")
	f.IntVar(&s.Sections, "sections", s.Sections, "sections of the line")
	f.IntVar(&s.CadenceS, "cadence", s.CadenceS, "seconds between samples")
	f.Float64Var(&s.DeadBand, "dead-band", s.DeadBand, "write a value only when it has moved by this share, such as 0.02")
	f.Float64Var(&s.HeadwayS, "headway", s.HeadwayS, "mean seconds between trains; 0 for none")
	f.Float64Var(&s.StandShare, "stand-share", s.StandShare, "share of trains that stand, for up to 20 minutes")
	f.Float64Var(&s.Storms, "storms", s.Storms, "storms in 100 days")
	f.Float64Var(&s.Reversals, "reversals", s.Reversals, "spells of reversed running in 100 days")
	f.Float64Var(&s.Faults, "faults", s.Faults, "sudden faults in 100 section-days")
	f.Float64Var(&s.Wear, "wear", s.Wear, "parts that start to wear out in 100 section-days")
	f.Float64Var(&s.Lies, "lies", s.Lies, "lying or dead sensors in 100 section-days")
	f.Float64Var(&s.Outages, "outages", s.Outages, "outages of a section's feed in 100 section-days")
	f.BoolVar(&s.Apart, "apart", s.Apart, "never give two sections side by side incidents at once")
	f.Float64Var(&s.RepairS[0], "repair-min", s.RepairS[0], "least seconds until a sudden fault is repaired")
	f.Float64Var(&s.RepairS[1], "repair-max", s.RepairS[1], "most seconds until a sudden fault is repaired")
	sensors := f.String("sensors", s.Population.Field.Sensors, "the readings to log: nine, eight, fifteen or a list")
	return a.action(c, func([]string) error {
		seed := uint64(h.seed)
		if *name != "" {
			r, err := h.recipe(*name)
			if err != nil {
				return err
			}
			s.Population, seed = r.Jointless.Population, uint64(r.Seed)
		}
		if s.Population.IsField() {
			s.Population.Field.Sensors = *sensors
		}
		drawn, err := history.New(s, seed)
		if err != nil {
			return usageError{err}
		}
		if err := drawn.Write(*out, a.log.Stage("generate history")); err != nil {
			return err
		}
		a.log.Printf("%s is complete, with %d true events", *out, len(drawn.Incidents))
		return nil
	})
}

// evaluateHistory scores the monitor on the folder of a history.
func (a *app) evaluateHistory(c *cobra.Command, m *models.Model, dir, format string) error {
	for _, name := range []string{"report", "all", "importance", "sweeps", "paper"} {
		if c.Flags().Changed(name) {
			return usagef("--%s is not for a history; 'redband monitor --report' writes a page of its events", name)
		}
	}
	line, err := a.readLine(filepath.Join(dir, history.LineFile))
	if err != nil {
		return err
	}
	events, err := a.open(filepath.Join(dir, history.EventsFile))
	if err != nil {
		return err
	}
	truth, err := history.ReadIncidents(events)
	if err != nil {
		return err
	}
	trial, err := replay.New(m, line, monitor.DefaultSettings())
	if err != nil {
		return err
	}
	log, err := a.logSource(filepath.Join(dir, history.LogFile), line, cell.UnknownOrder)
	if err != nil {
		return err
	}
	err = log.Read(func(samples []station.Sample, err error) error {
		for k := 0; err == nil && k < len(samples); k++ {
			err = trial.Observe(&samples[k])
		}
		return err
	})
	if err != nil {
		return err
	}
	record, err := trial.Finish(truth)
	if err != nil {
		return fmt.Errorf("%s: %w", events.Path, err)
	}
	score := record.Score()
	return printResult(a, format, score, score.Sheets()...)
}
