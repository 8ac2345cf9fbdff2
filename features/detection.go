package features

import (
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/features/expr"
)

func detection() Set {
	b := &expr.Builder{}
	q := b.Input(expr.Input{Name: track25hz.Statistic, Optional: true})
	energy := b.Input(expr.Input{Name: track25hz.Energy, Optional: true, Interval: "(0,inf)"})
	density := b.Input(expr.Input{Name: track25hz.NoiseDensity, Optional: true, Interval: "(0,inf)"})
	b.Feature("log_likelihood_ratio", "ln l = (2q − E)/N0, Tarasov et al., Eq. 21", q.Times(2).Sub(energy).Div(density))
	b.Feature("deflection", "d = √(2E/N0); a learned threshold holds only near the d that it was fitted at", energy.Times(2).Div(density).Sqrt())
	return Set{b.Program(), []Variant{{"statistic", 0, 2, 0}}}
}
