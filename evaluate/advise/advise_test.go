package advise_test

import (
	"math"
	"testing"

	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/evaluate/advise"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/simulate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func TestImpedanceCuresEveryLaboratoryRedBand(t *testing.T) {
	a, lab, cured := kit.Must(advise.New(advise.Default(), generate.DefaultGrounding())), published.Batch(published.GroundingLab), 0
	for i, c := range kit.Must(simulate.GroundingCases(lab)) {
		if advice := a.Advise(c); lab.Column("measured_red_band").Numbers[i] == 1 && advice.Best == 1 {
			cured++
			kit.Close(t, "its voltage against Table 5", advice.Options[1].SolvedV, lab.Column("published_v").Numbers[i+36], 0.006)
			kit.Close(t, "η", advice.Options[1].Eta, math.Hypot(3.04, 0.28)/0.05, 1e-12)
		}
	}
	kit.Near(t, "cases", float64(cured), 16, 0)
}

func TestAdviceIsNeverUnsafe(t *testing.T) {
	s, population := advise.Default(), generate.DefaultGrounding()
	s.MinEta, s.Alpha[0] = 0, -1 // a score that prefers the wrong thing
	s.Candidates = append(s.Candidates, advise.Candidate{Name: "light", Scheme: "impedance", Ohm: 0.3, TractionOhm: 0.02})
	a := kit.Must(advise.New(s, population))
	population.ReferenceV = generate.Range{9, 20}
	picked := map[int]int{}
	for _, c := range population.Cases(7, 10000) {
		solve := func(candidate int) float64 {
			e := grounding.Fitted()
			if c.Scheme = grounding.Scheme(min(candidate, 1)); candidate == 2 {
				e.ImpedanceOhm, e.ImpedanceXOhm = 0.3, 0
			}
			return e.Solve(c, 0)
		}
		best := a.Advise(c).Best
		if picked[best]++; best >= 0 {
			kit.Between(t, "the advised scheme's voltage", solve(best), 9.6, 20)
		} else {
			kit.Between(t, "the best voltage when none is safe", max(solve(0), solve(1), solve(2)), 0, 9.6)
		}
	}
	if len(picked) != 4 {
		t.Errorf("picked %v, want every candidate and none to occur", picked)
	}
}
