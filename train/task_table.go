package train

import "github.com/redband-rail/redband/datasets"

// tableTask is any other table. Its outline comes from its values, in table.go.
func tableTask() *task {
	return &task{
		name:     datasets.Generic,
		defaults: func(s *Settings) { s.Learner, s.TestShare = "boost", 0 },
		spills:   true,
		labels:   targetOnly,
		answers:  tableAnswers,
		ranges:   rangeRule{spans: 0.5},
	}
}

func tableAnswers(q Labelling, b *datasets.Batch) ([]float64, error) {
	if q.Classes == nil {
		return b.Within(q.Target, "[-3e38,3e38]")
	}
	labels, err := b.Strings(q.Target)
	answers := make([]float64, b.Rows)
	for i, label := range labels {
		if label == "" {
			return nil, b.Errorf(i, q.Target, "the cell is empty")
		}
		answers[i] = float64(datasets.Choice(label, q.Classes))
	}
	return answers, err
}
