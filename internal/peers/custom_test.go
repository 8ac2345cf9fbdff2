package peers

import (
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/train"
)

func TestACustomFeatureTravelsInONNX(t *testing.T) {
	for name, c := range map[string]struct {
		g            generate.Generator
		target, a, b string
	}{
		"table": {generate.DefaultGrounding(), "voltage_v", "ground_km", "length_km"},
		"paper": {generate.DefaultJointless(), "", "bg_tp1_v", "ag_tp1_v"},
		"field": {generate.FieldJointless(), "", "bg_tp1_v", "ag_tp1_v"},
	} {
		t.Run(name, func(t *testing.T) {
			// The logarithm is undefined for many rows, and the quotient is infinite for all.
			gap := features.Custom{Name: "gap", Of: func(row *features.Row) expr.Value { return row.Column(c.a).Times(1.2).Sub(row.Column(c.b)).Log() }}
			endless := features.Custom{Name: "endless", Of: func(row *features.Row) expr.Value { return row.Column(c.a).Div(row.Const(0)) }}
			table := kit.Must(datasets.NewTable("rows", kit.Rows(c.g, 1, 1500)))
			data := kit.Must(train.LoadContext(t.Context(), table, train.Target{Column: c.target}, 0, gap, endless))
			s := train.Default(data.Task)
			s.Learner, s.Params = "network", "hidden=32,epochs=3"
			m, b := kit.Must(data.Fit(s, s.Split(), train.Options{Seed: 1, ClassifierOnly: true})), kit.Rows(c.g, 2, 300)
			got := runONNX(t, m, b)
			for i, d := range kit.Must(m.Diagnose(b)) {
				if d.Probabilities == nil {
					kit.Near(t, "the value", got.number("label", i), d.Value, 1e-4)
				}
				for k, p := range d.Probabilities {
					kit.Near(t, "a probability", got.number("probabilities", i*len(d.Probabilities)+k), float64(p), 1e-4)
				}
			}
		})
	}
}
