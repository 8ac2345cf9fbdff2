package evaluate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/redband-rail/redband/datasets"
)

// Drift returns the column of numbers whose distribution differs most between two tables, and its
// Kolmogorov–Smirnov distance: 0 for the same distribution, 1 for no overlap. It reads the first
// 20,000 rows of each, and takes off what chance alone would give there.
func Drift(before, after *datasets.Table) (column string, distance float64, err error) {
	var names []string
	for _, f := range after.Schema {
		if f.Kind != datasets.Text && f.Name != datasets.SiteID && before.Schema.Has(f.Name) {
			names = append(names, f.Name)
		}
	}
	x, sitesX, errX := sortedHead(before, names)
	y, sitesY, errY := sortedHead(after, names)
	if err := errors.Join(errX, errY); err != nil {
		return "", 0, err
	}
	for j, name := range names {
		// Rows of one installation are alike, so a column has at most as many independent values as there are sites.
		n, m := float64(min(len(x[j]), sitesX)), float64(min(len(y[j]), sitesY))
		if n == 0 || m == 0 {
			continue
		}
		const chance = 2.5 // the statistic passes this once in 100,000 columns
		if d := stat.KolmogorovSmirnov(x[j], nil, y[j], nil) - chance*math.Sqrt(1/n+1/m); d > distance {
			column, distance = name, d
		}
	}
	return column, distance, nil
}

func sortedHead(table *datasets.Table, names []string) (columns [][]float64, sites int, err error) {
	head, err := table.Sample(append(slices.Clone(names), table.Schema.SiteColumns()...), 20000, nil)
	if err != nil {
		return nil, 0, err
	}
	for _, name := range names {
		column := slices.DeleteFunc(slices.Clone(head.Column(name).Numbers), math.IsNaN)
		slices.Sort(column)
		columns = append(columns, column)
	}
	return columns, len(slices.Compact(slices.Sorted(slices.Values(datasets.Sites(head))))), nil
}
