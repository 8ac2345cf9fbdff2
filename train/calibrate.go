package train

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train/learn"
)

// calibrate returns the temperature with the least log loss on the validation rows (Guo et al., 2017), and the quality there.
func calibrate(p *learn.Problem, scores []float32) (temperature float32, quality *modelfile.Quality) {
	if p.Classes == 0 {
		return 1, &modelfile.Quality{Loss: math.Sqrt(p.Loss(scores, p.Validation, 1))}
	}
	// Where no validation row is wrong the loss would fall for ever. A pull towards 1, worth one row, stops it.
	n := float64(len(p.Validation))
	loss := func(lnT float64) float64 { return p.Loss(scores, p.Validation, float32(math.Exp(-lnT))) }
	lnT := goldenSection(func(lnT float64) float64 { return loss(lnT) + lnT*lnT/n }, -2.5, 2.5)
	right := 0
	for i, row := range p.Validation {
		if s := scores[i*p.Classes:][:p.Classes]; slices.Index(s, slices.Max(s)) == int(p.Y[row]) {
			right++
		}
	}
	return float32(math.Exp(lnT)), &modelfile.Quality{Accuracy: float64(right) / n, Loss: loss(lnT)}
}

// goldenSection returns the minimum of a function with one dip between lo and hi, to a thousandth of that span.
func goldenSection(f func(float64) float64, lo, hi float64) float64 {
	const ratio = math.Phi - 1
	a, b := hi-ratio*(hi-lo), lo+ratio*(hi-lo)
	fa, fb := f(a), f(b)
	for range 15 {
		if fa < fb {
			hi, b, fb = b, a, fa
			a = hi - ratio*(hi-lo)
			fa = f(a)
		} else {
			lo, a, fa = a, b, fb
			b = lo + ratio*(hi-lo)
			fb = f(b)
		}
	}
	return (lo + hi) / 2
}
