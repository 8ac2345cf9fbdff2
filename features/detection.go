package features

import (
	"github.com/redband-rail/redband/internal/expr"
	"github.com/redband-rail/redband/internal/line25"
)

func detection() Set {
	b := &expr.Builder{}
	q := b.Input(expr.Input{Name: line25.Statistic, Optional: true})
	energy := b.Input(expr.Input{Name: line25.Energy, Optional: true, Interval: "(0,inf)"})
	density := b.Input(expr.Input{Name: line25.NoiseDensity, Optional: true, Interval: "(0,inf)"})
	b.Feature("log_likelihood_ratio", "ln l = (2q − E)/N0, Tarasov et al., Eq. 21", q.Times(2).Sub(energy).Div(density))
	b.Feature("deflection", "d = √(2E/N0); a learned threshold holds only near the d that it was fitted at", energy.Times(2).Div(density).Sqrt())
	return Set{b.Program(), []Variant{{"statistic", 0, 2, 0}}}
}
