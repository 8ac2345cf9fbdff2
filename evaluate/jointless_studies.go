package evaluate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models"
)

// jointlessSensor groups a reading's columns: the three sections', and their baselines.
func jointlessSensor(column string) string {
	if _, point, ok := strings.Cut(column, "g_tp"); ok {
		return "tp" + point
	}
	return ""
}

// alter replaces a column of numbers, if the batch has it.
func alter(b *datasets.Batch, name string, f func(row int, x float64) float64) error {
	c := b.Column(name)
	if c == nil {
		return nil
	}
	values, err := b.Numbers(name)
	*c = datasets.Column{Field: datasets.Field{Name: c.Name, Kind: datasets.Float64}, Numbers: make([]float64, len(values))}
	for row, x := range values {
		c.Numbers[row] = f(row, x)
	}
	return err
}

func (s study) sweep(against string, settings []string, change func(int, *datasets.Batch, *rand.Rand) error) (Sweep, error) {
	results, err := s.rerun(len(settings), change)
	sweep := Sweep{Against: against, Settings: settings}
	for i := 0; err == nil && i < len(results); i++ {
		sweep.Accuracy = append(sweep.Accuracy, results[i].Accuracy)
	}
	return sweep, err
}

func (s study) jointlessSweeps() ([]Sweep, error) {
	sigmas := []float64{0, 0.005, 0.01, 0.02, 0.04}
	noise, noiseErr := s.sweep("added sensor noise", []string{"none", "0.5 %", "1 %", "2 %", "4 %"}, func(i int, b *datasets.Batch, random *rand.Rand) (err error) {
		for _, name := range append(catalogue.Columns(""), catalogue.Columns(catalogue.Base)...) {
			err = cmp.Or(err, alter(b, name, func(_ int, x float64) float64 { return math.Abs(x * (1 + sigmas[i]*random.NormFloat64())) }))
		}
		return err
	})
	names := models.ReadingNames()
	lost, lostErr := s.sweep("one lost sensor", names[:], func(i int, b *datasets.Batch, _ *rand.Rand) (err error) {
		for section := range catalogue.Section(catalogue.Sections) {
			err = cmp.Or(err, alter(b, section.Column(names[i]), func(row int, x float64) float64 {
				return []float64{x, x, math.NaN()}[(row+int(section))%catalogue.Sections]
			}))
		}
		return err
	})
	if s.sample.Column(ballastColumn) == nil {
		return []Sweep{noise, lost}, cmp.Or(noiseErr, lostErr)
	}
	edges := []float64{0, 1, 3, 10, 30, math.Inf(1)}
	ballast, err := s.sweep("ballast of BG, Ω·km", []string{"under 1", "1 – 3", "3 – 10", "10 – 30", "over 30"}, func(i int, b *datasets.Batch, _ *rand.Rand) error {
		values, err := b.Numbers(ballastColumn)
		var rows []int
		for row, x := range values {
			if x >= edges[i] && x < edges[i+1] {
				rows = append(rows, row)
			}
		}
		*b = *b.Take(rows)
		return err
	})
	return []Sweep{noise, ballast, lost}, cmp.Or(noiseErr, lostErr, err)
}
