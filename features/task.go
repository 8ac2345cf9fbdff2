package features

import (
	"errors"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features/expr"
)

// tasks gives each task's features for a table with these columns, and for the weights that training fitted, if it fits any.
var tasks = map[datasets.Task]func(schema datasets.Schema, weights [4]float64) Set{
	datasets.Jointless: func(schema datasets.Schema, _ [4]float64) Set { return jointless().within(schema) },
	datasets.Grounding: func(_ datasets.Schema, beta [4]float64) Set { return grounding(beta) },
	datasets.Detection: func(datasets.Schema, [4]float64) Set { return detection() },
}

// For returns the features of a task, cut down to what a table with these columns allows.
// beta holds the weights of p_n, which only the grounding task has.
func For(task datasets.Task, schema datasets.Schema, beta [4]float64) (Set, error) {
	declared, ok := tasks[task]
	if !ok {
		return Set{}, errors.New("not a jointless, grounding or detection table: it has no column bg_tp1_v, ground_km or statistic")
	}
	set := declared(schema, beta)
	programs := make([]*expr.Program, len(set.Variants))
	for i, v := range set.Variants {
		programs[i] = set.Program.Slice(v.From, v.To)
	}
	set.Variants = set.Variants[expr.Choose(programs, schema):]
	// The poorest variant's features come first, so those that remain are a prefix.
	set.Program = set.Program.Slice(0, set.Variants[0].To)
	return set, nil
}
