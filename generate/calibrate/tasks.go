package calibrate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/generate/simulate"
)

// Section fits six values at each carrier in the table. The measurements are any of the results
// of `simulate section`, under their own names or behind measured_ or published_.
func Section(table *datasets.Table, start jointless.Catalogue) (jointless.Catalogue, Report, error) {
	var columns []string
	for _, name := range simulate.SectionResults() {
		columns = append(columns, measuredColumn(table.Schema, "measured_"+name, name, "published_"+name))
	}
	used := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return name == "" })
	if len(used) == 0 {
		return start, Report{}, fmt.Errorf("%s: no measured column: give any of %s", table.Path, strings.Join(simulate.SectionResults(), ", "))
	}
	fitted := start
	var byCarrier [4][]row
	err := table.Scan(nil, func(b *datasets.Batch) (err error) {
		measured := make([][]float64, len(columns))
		for k, name := range columns {
			if measured[k], err = b.Optional(name, "(0,inf)", math.NaN()); err != nil {
				return err
			}
		}
		cases, err := simulate.SectionCases(b)
		for i, c := range cases {
			if slices.ContainsFunc(measured, func(m []float64) bool { return m[i] > 0 }) {
				byCarrier[c.Carrier] = append(byCarrier[c.Carrier], func() (ratios []float64) {
					for k, v := range c.Solve(fitted) {
						if measured[k][i] > 0 {
							ratios = append(ratios, v/measured[k][i])
						}
					}
					return ratios
				})
			}
		}
		return err
	})
	if err != nil {
		return start, Report{}, err
	}
	var groups []group
	for c, rows := range byCarrier {
		if carrier := jointless.Carrier(c); len(rows) > 0 {
			groups = append(groups, group{fmt.Sprintf("%s: %g Hz", table.Path, carrier.Hz()), fitted.At(carrier).Values(), rows})
		}
	}
	if len(groups) == 0 {
		return start, Report{}, fmt.Errorf("%s: no row has a measurement", table.Path)
	}
	report, err := fitGroups(groups, 1e-3)
	report.Columns = used
	return fitted, report, err
}

// Grounding fits the equipment to relay voltages. column "" takes the first of measured_v, voltage_v and published_v.
func Grounding(table *datasets.Table, start grounding.Equipment, column string) (grounding.Equipment, Report, error) {
	if column == "" {
		if column = measuredColumn(table.Schema, "measured_v", "voltage_v", "published_v"); column == "" {
			column = "measured_v"
		}
	}
	fitted := start
	var rows []row
	err := table.Scan(append(simulate.GroundingColumns(), column), func(b *datasets.Batch) error {
		measured, err := b.Optional(column, "(0,inf)", math.NaN())
		if err != nil {
			return err
		}
		cases, err := simulate.GroundingCases(b)
		for i, c := range cases {
			if measured[i] > 0 {
				rows = append(rows, func() []float64 { return []float64{fitted.Solve(c, 0) / measured[i]} })
			}
		}
		return err
	})
	if err != nil {
		return start, Report{}, err
	}
	// The pull is the ratio of the variances of a measurement and of a value. A first fit shows the former.
	const valueSpread = 0.5
	groups := []group{{table.Path, fitted.Values(), rows}}
	report, err := fitGroups(groups, 1e-5)
	if noise := 1.5 * report.Fitted.Median / valueSpread; err == nil && noise*noise > 1e-5 {
		fitted = start
		report, err = fitGroups(groups, noise*noise)
	}
	report.Columns = []string{column}
	return fitted, report, err
}
