package train

import (
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/models/modelfile"
)

// measuredRedBand beats a simulated label beside it.
const measuredRedBand = "measured_red_band"

func groundingTask() *task {
	return &task{
		name: datasets.Grounding,
		outline: func(*datasets.Table) (modelfile.Model, error) {
			return modelfile.Model{Target: track25hz.RedBand, Classes: []string{"false", "true"}, Alarm: []bool{false, true}, Levels: [][]int{{1, 0}}}, nil
		},
		labels:  groundingLabels,
		answers: groundingAnswers,
		targets: []string{measuredRedBand, track25hz.RedBand},
		refit:   func(f *fit) { f.beta = f.fitProximity(f.train, f.Workers) },
		finish: func(f *fit, variant features.Variant, v *modelfile.Variant) error {
			if variant.Name == "measured" {
				v.Weights = f.beta
			}
			return nil
		},
	}
}

func groundingLabels(q Labelling, schema datasets.Schema) []string {
	if schema.Has(measuredRedBand) {
		return []string{measuredRedBand}
	}
	return []string{q.Target}
}

func groundingAnswers(q Labelling, b *datasets.Batch) ([]float64, error) {
	flags, err := b.Flags(groundingLabels(q, b.Schema())[0])
	answers := make([]float64, b.Rows)
	for i, red := range flags {
		if red {
			answers[i] = 1
		}
	}
	return answers, err
}
