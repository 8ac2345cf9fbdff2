package train

import (
	"fmt"
	"math"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/internal/limits"
	"github.com/redband-rail/redband/internal/stats"
)

// Bayes is the textbook receiver of Tarasov et al.: a known signal or none, in white noise.
type Bayes struct {
	PriorOccupied     float64 `toml:"prior-occupied" in:"(0,1)"`        // P(S₀)
	CostFalseClear    float64 `toml:"cost-false-clear" in:"(0,inf)"`    // C₁₀: "free" when it is not
	CostFalseOccupied float64 `toml:"cost-false-occupied" in:"(0,inf)"` // C₀₁
	Energy            float64 `toml:"energy" in:"(0,inf)"`              // E
	NoiseDensity      float64 `toml:"noise-density" in:"(0,inf)"`       // N₀, one-sided
}

// A Rule is a threshold and what it costs. The line is "free" only if q is above Threshold.
type Rule struct {
	H              float64 `json:"h"`         // on the likelihood ratio
	Threshold      float64 `json:"threshold"` // on q = ∫ξs dt
	PFalseClear    float64 `json:"p_false_clear"`
	PFalseOccupied float64 `json:"p_false_occupied"`
	Risk           float64 `json:"risk"`
}

// LogH is ln h of Eq. 17.1, which stays finite where h would not.
func (b Bayes) LogH() float64 {
	return math.Log(b.CostFalseClear) - math.Log(b.CostFalseOccupied) + math.Log(b.PriorOccupied) - math.Log1p(-b.PriorOccupied)
}

// Optimal returns the rule of least risk.
func (b Bayes) Optimal() (Rule, error) {
	if err := limits.Check("", b); err != nil {
		return Rule{}, err
	}
	r := b.At(b.LogH())
	if sum := r.H + r.Threshold + r.Risk; math.IsInf(sum, 0) || math.IsNaN(sum) {
		return Rule{}, fmt.Errorf("these values are too extreme for a float64: ln h is %g", b.LogH())
	}
	return r, nil
}

// At returns the rule with any threshold on ln l.
func (b Bayes) At(logH float64) Rule {
	d := math.Sqrt(2 * b.Energy / b.NoiseDensity)
	r := Rule{H: math.Exp(logH), Threshold: b.Energy/2 + b.NoiseDensity/2*logH,
		PFalseClear: stats.Q(d/2 + logH/d), PFalseOccupied: stats.Q(d/2 - logH/d)}
	r.Risk = b.Risk(r.PFalseClear, r.PFalseOccupied)
	return r
}

// Risk is the mean cost of a decision with these error rates.
func (b Bayes) Risk(falseClear, falseOccupied float64) float64 {
	return b.CostFalseClear*b.PriorOccupied*falseClear + b.CostFalseOccupied*(1-b.PriorOccupied)*falseOccupied
}

// TimetablePrior returns the share of the day for which a section is occupied: Eq. 12, plus the time that trains stand.
// The table has a row for each kind of train: trains_per_day, train_km, speed_kmh, and optionally dwell_s.
// A section_km column, if there is one, overrides sectionKm.
func TimetablePrior(timetable *datasets.Table, sectionKm float64) (float64, error) {
	if err := timetable.Require("trains_per_day", "train_km", "speed_kmh"); err != nil {
		return 0, err
	}
	var hours float64
	err := timetable.Scan(nil, func(b *datasets.Batch) (err error) {
		var columns [5][]float64
		for i, c := range []struct{ name, interval string }{{"trains_per_day", "[0,inf)"}, {"train_km", "(0,20]"}, {"speed_kmh", "(0,1000]"}} {
			if columns[i], err = b.Within(c.name, c.interval); err != nil {
				return err
			}
		}
		if columns[3], err = b.Optional("dwell_s", "[0,inf)", 0); err != nil {
			return err
		}
		if columns[4], err = b.Optional("section_km", "(0,100]", sectionKm); err != nil {
			return err
		}
		for i, trains := range columns[0] {
			trainKm, speedKmh, dwellS, lengthKm := columns[1][i], columns[2][i], columns[3][i], columns[4][i]
			if !(lengthKm > 0) {
				return b.Errorf(i, "section_km", "give the section's length here or with --section-km")
			}
			hours += trains * ((lengthKm+trainKm)/speedKmh + dwellS/3600)
		}
		return nil
	})
	if err == nil && !(hours > 0 && hours < 24) {
		err = fmt.Errorf("%s: the trains occupy the section for %.4g hours a day; a prior needs more than 0 and less than 24", timetable.Path, hours)
	}
	return hours / 24, err
}
