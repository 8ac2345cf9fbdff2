package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/internal/limits"
	"github.com/redband-rail/redband/train"
)

func (a *app) thresholdCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "threshold", Short: "The Bayes threshold of an ideal receiver, its error probabilities and its risk",
		Long: `The Bayes threshold of an ideal receiver, its error probabilities and its risk, in closed form.

The line is free only if the correlator's statistic is above the threshold. A timetable has a row for
each kind of train: trains_per_day train_km speed_kmh, and optionally dwell_s and section_km.`,
		Example: "  redband threshold --prior-occupied 0.1 --cost-false-clear 1000 --cost-false-occupied 1 --energy 45 --noise-density 1\n" +
			"  redband threshold --timetable docs/examples/timetable.csv --section-km 1.2 --cost-false-clear 1000 --cost-false-occupied 1 --energy 45 --noise-density 1",
		Args: cobra.NoArgs,
	}
	var b train.Bayes
	format := formatFlags(c)
	required := func(value *float64, name, usage string) {
		c.Flags().Float64Var(value, name, 0, usage)
		_ = c.MarkFlagRequired(name)
	}
	required(&b.CostFalseClear, "cost-false-clear", "C10, of showing free when the line is not")
	required(&b.CostFalseOccupied, "cost-false-occupied", "C01, of showing occupied when it is free")
	required(&b.Energy, "energy", "E of the expected signal, V²·s")
	required(&b.NoiseDensity, "noise-density", "N0, one-sided, V²/Hz")
	c.Flags().Float64Var(&b.PriorOccupied, "prior-occupied", 0, "P(S0), between 0 and 1")
	timetable := c.Flags().String("timetable", "", "take the prior from this table of trains")
	sectionKm := c.Flags().Float64("section-km", 0, "length of the section, for the timetable")
	c.MarkFlagsOneRequired("prior-occupied", "timetable")
	c.MarkFlagsMutuallyExclusive("prior-occupied", "timetable")
	return a.action(c, func([]string) error {
		if err := limits.Within("--section-km", *sectionKm, "[0,100]"); err != nil {
			return usageError{err}
		}
		if *timetable != "" {
			table, err := a.open(*timetable)
			if err != nil {
				return err
			}
			if b.PriorOccupied, err = train.TimetablePrior(table, *sectionKm); err != nil {
				return err
			}
		}
		rule, err := b.Optimal()
		if err != nil {
			return usageError{err}
		}
		s := sheet.New("Bayes threshold", "name", "value", "meaning")
		add := func(name string, value float64, meaning string) { s.Add(name, fmt.Sprintf("%.12g", value), meaning) }
		add("prior_occupied", b.PriorOccupied, "P(S0)")
		add("h", rule.H, "free only if the likelihood ratio is above this")
		add("threshold", rule.Threshold, "or the correlator's statistic above this")
		add("p_false_clear", rule.PFalseClear, "free, given occupied or broken")
		add("p_false_occupied", rule.PFalseOccupied, "occupied, given free")
		add("risk", rule.Risk, "mean cost of a decision")
		return printResult(a, format(), struct {
			train.Rule
			PriorOccupied float64 `json:"prior_occupied"`
		}{rule, b.PriorOccupied}, s)
	})
}
