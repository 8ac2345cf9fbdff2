package train

import (
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/modelfile"
)

func detectionTask() *task {
	return &task{
		name: datasets.Detection,
		defaults: func(s *Settings) {
			s.Learner, s.Risk = "linear", models.Risk{Prior: 0.1, CostMissed: 100, CostFalseAlarm: 1}
		},
		outline: func(*datasets.Table) (modelfile.Model, error) {
			return modelfile.Model{Target: track25hz.State, Classes: track25hz.States(), Alarm: []bool{true, false}, FixedDecision: true}, nil
		},
		labels:  targetOnly,
		answers: detectionAnswers,
		targets: []string{track25hz.State},
		finish: func(f *fit, _ features.Variant, v *modelfile.Variant) error {
			threshold, err := f.fitThreshold()
			v.Threshold = &threshold
			return err
		},
	}
}

func detectionAnswers(q Labelling, b *datasets.Batch) ([]float64, error) {
	states, err := b.Choices(q.Target, q.Classes)
	answers := make([]float64, b.Rows)
	for i, state := range states {
		answers[i] = float64(state)
	}
	return answers, err
}
