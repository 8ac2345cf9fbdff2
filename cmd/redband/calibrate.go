package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redband-rail/redband/cmd/redband/internal/recipe"
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/calibrate"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/internal/atomicfile"
)

func (a *app) calibrateCommand() *cobra.Command {
	section := &cobra.Command{
		Use: "section MEASURED", Short: "Fit six jointless equipment values at each carrier",
		Long: `Fit six jointless equipment values at each carrier.

MEASURED has the inputs of 'simulate section' and any of its results, under their own
names or behind measured_ or published_. Each carrier in it needs 8 rows or more.`,
		Example: "  redband calibrate section measured.csv --out line.toml",
	}
	nominal := section.Flags().Bool("from-catalogue", false, "start from the catalogue's values, not the recipe's")
	a.calibration(section, func(r *recipe.Recipe, table *datasets.Table) (report calibrate.Report, err error) {
		p := &r.Jointless.Population
		if *nominal {
			p.Equipment = jointless.Nominal()
		}
		p.Blend = generate.Range{1, 1} // the line is known now
		p.Equipment, report, err = calibrate.Section(table, p.Equipment)
		return report, err
	})
	grounding := &cobra.Command{
		Use: "grounding MEASURED", Short: "Fit the equipment of a 25 Hz track",
		Long:    "Fit the equipment of a 25 Hz track.\n\nMEASURED has the inputs of 'simulate grounding' and the relay voltage, in 8 rows or more.",
		Example: "  redband calibrate grounding measured.csv --out line.toml",
	}
	column := grounding.Flags().String("column", "", "the measured voltage (default: the first of measured_v, voltage_v, published_v)")
	a.calibration(grounding, func(r *recipe.Recipe, table *datasets.Table) (report calibrate.Report, err error) {
		p := &r.Grounding.Population
		p.Equipment, report, err = calibrate.Grounding(table, p.Equipment, *column)
		return report, err
	})
	return group("calibrate", "Fit the simulator to your line's measurements, and write a recipe", section, grounding)
}

// calibration makes c a command that changes a recipe by fit, and writes it.
func (a *app) calibration(c *cobra.Command, fit func(*recipe.Recipe, *datasets.Table) (calibrate.Report, error)) {
	out, format := requiredFlag(c, "out", "the recipe to write"), formatFlags(c)
	a.withCases(c, func(r *recipe.Recipe, table *datasets.Table) error {
		if err := distinct(*out, table.Path); err != nil {
			return err
		}
		report, err := fit(r, table)
		if err != nil {
			return err
		}
		if _, err := recipe.Parse([]byte(r.TOML())); err != nil {
			return fmt.Errorf("%s: the fit ran out of bounds; are the units right? %w", table.Path, err)
		}
		if err := atomicfile.WriteBytes(*out, []byte(r.TOML())); err != nil {
			return err
		}
		s := sheet.New("Error against "+strings.Join(report.Columns, ", "), "values", "rows", "mean", "median", "95th percentile", "largest")
		add := func(name string, rows int, e calibrate.Errors) {
			s.Add(name, strconv.Itoa(rows), sheet.Percent(e.Mean), sheet.Percent(e.Median), sheet.Percent(e.P95), sheet.Percent(e.Max))
		}
		add("starting, on the rows left out", report.RowsLeftOut, report.Start)
		add("fitted, on the rows left out", report.RowsLeftOut, report.LeftOut)
		add("fitted, on the rows used", report.RowsFitted, report.Fitted)
		s.Note = "Pass --recipe " + *out + " to generate or simulate."
		return printResult(a, format(), report, s)
	})
}
