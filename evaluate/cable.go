package evaluate

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/evaluate/sheet"
)

// Cable scores the places of cable faults. One that was not named rightly counts as missed by any distance.
type Cable struct {
	Within500M Rate    `json:"within_500_m"`
	Within150M Rate    `json:"within_150_m"`
	MedianM    float64 `json:"median_error_m"`
	Coverage   Rate    `json:"interval_coverage"` // of those named rightly
	// ErrorsM holds, by cable mode, the 1st to 99th percentile of the error of those named rightly.
	ErrorsM [4][]float64 `json:"error_percentiles_m"`
	// Positions mirror the paper's Table 5-2: by km and mode (31, 32), the middle 95 % of the answers.
	Positions [9][2]Answers `json:"positions"`
}

// Answers is a range of located places, from faults within 250 m of a whole km, each moved onto it.
type Answers struct {
	Rows   int     `json:"rows"`
	LowKm  float64 `json:"low_km"`
	HighKm float64 `json:"high_km"`
}

var cableModes = catalogue.Paper().CableModes()

// missedM is the error of a cable fault that was not named rightly: the longest cable.
const missedM = 1e4

func errorM(o *outcome) float64 {
	if e := 1000 * math.Abs(float64(o.window.km.value-o.window.km.truth)); correct(o) && !math.IsNaN(e) {
		return e
	}
	return missedM
}

func quantile(p float64, sorted []float64) float64 {
	return stat.Quantile(p, stat.Empirical, sorted, nil)
}

func scoreCable(all []outcome) (c Cable) {
	faults := slices.DeleteFunc(slices.Clone(all), func(o outcome) bool {
		return !slices.Contains(cableModes, o.window.mode) || math.IsNaN(float64(o.window.km.truth))
	})
	if len(faults) == 0 {
		return c
	}
	c.Within500M = rateOf(faults, nil, func(o *outcome) bool { return errorM(o) <= 500 })
	c.Within150M = rateOf(faults, nil, func(o *outcome) bool { return errorM(o) <= 150 })
	c.Coverage = rateOf(faults, func(o *outcome) bool { return correct(o) && o.window.km.hasInterval() }, func(o *outcome) bool { return o.window.km.covers() })
	var errs []float64
	var byMode [4][]float64
	var byPosition [9][2][]float64
	for i := range faults {
		o := &faults[i]
		if errs = append(errs, errorM(o)); errorM(o) == missedM {
			continue
		}
		mode, km := slices.Index(cableModes, o.window.mode), float64(o.window.km.truth)
		byMode[mode] = append(byMode[mode], errorM(o))
		if whole := math.Round(km); mode < 2 && whole <= 8 && math.Abs(km-whole) <= 0.25 {
			byPosition[int(whole)][mode] = append(byPosition[int(whole)][mode], max(0, float64(o.window.km.value)-km+whole))
		}
	}
	slices.Sort(errs)
	c.MedianM = quantile(0.5, errs)
	for mode, errs := range byMode {
		slices.Sort(errs)
		for percent := 1.0; percent < 100 && len(errs) > 0; percent++ {
			c.ErrorsM[mode] = append(c.ErrorsM[mode], math.Round(10*quantile(percent/100, errs))/10)
		}
	}
	for km := range byPosition {
		for mode, found := range byPosition[km] {
			if slices.Sort(found); len(found) > 0 {
				c.Positions[km][mode] = Answers{len(found), quantile(0.025, found), quantile(0.975, found)}
			}
		}
	}
	return c
}

func (a Answers) String() string {
	if a.Rows == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f – %.2f", a.LowKm, a.HighKm)
}

func (c *Cable) sheet() *sheet.Sheet {
	s := sheet.New("Place of a transmit cable fault in km, beside the paper's Table 5-2", "true", "31, ours", "31, published", "32, ours", "32, published")
	for km, paper := range published.RigCableKm() {
		theirs := func(mode int) string { return fmt.Sprintf("%.1f – %.1f", paper[mode][0], paper[mode][1]) }
		s.Add(strconv.Itoa(km), c.Positions[km][0].String(), theirs(0), c.Positions[km][1].String(), theirs(1))
	}
	s.Note = fmt.Sprintf("Ours is the middle 95 %% of the answers, on cables of every length. The median error over both ends is %.0f m.", c.MedianM)
	return s
}
