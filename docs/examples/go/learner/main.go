// Command learner compares a learner of its own with two of redband's, on the same rows.
package main

import (
	"context"
	"log"
	"math"
	"os"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train"
	"github.com/redband-rail/redband/train/learn"
)

// nearestMean picks the class whose mean row is nearest. It assumes that no value is missing.
type nearestMean struct{}

// Validates asks for validation rows, on which redband turns the scores into probabilities.
func (nearestMean) Validates() bool { return true }

func (nearestMean) Fit(p *learn.Problem) predict.Predictor {
	means, rows := make([][]float32, p.Classes), make([]float32, p.Classes)
	for class := range means {
		means[class] = make([]float32, p.Width)
	}
	for _, row := range p.Train {
		class := int(p.Y[row])
		rows[class]++
		for j, x := range p.Row(row) {
			means[class][j] += (x - means[class][j]) / rows[class]
		}
	}
	return predict.FromFunc(p.Classes, func(features, scores []float32) {
		for class, mean := range means {
			distance := 0.0
			for j, x := range features {
				distance = math.Hypot(distance, float64(x-mean[j]))
			}
			scores[class] = float32(-distance)
		}
	})
}

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	population := generate.DefaultGrounding()
	rows := datasets.NewBatch(population.Schema(), 4000)
	population.Fill(rows, 1)
	table, err := datasets.NewTable("simulated groundings", rows)
	if err != nil {
		return err
	}
	data, err := train.LoadContext(ctx, table, train.Target{}, 0)
	if err != nil {
		return err
	}

	mine, linear, boost := train.Default(data.Task), train.Default(data.Task), train.Default(data.Task)
	mine.Learner, mine.Custom = "nearest mean", nearestMean{}
	linear.Learner, boost.Learner = "linear", "boost"
	benchmark, err := evaluate.CompareContext(ctx, data, table, []train.Settings{mine, linear, boost}, 0, train.Options{Seed: 1})
	if err != nil {
		return err
	}
	return sheet.Write(os.Stdout, "text", benchmark.Sheet())
}
