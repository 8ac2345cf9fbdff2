package reproduce

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/advise"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/simulate"
	"github.com/redband-rail/redband/models"
)

// lab is the paper's 72 cases: 36 with one rail grounded, then the same with impedances.
type lab struct {
	*datasets.Batch
	cases  []grounding.Case
	solved []float64
}

const singleCases = 36

func (l lab) name(i int) string {
	c := l.cases[i]
	return fmt.Sprintf("%s, %s, return %s, at %g km", l.Column("case").Texts[i], track25hz.Schemes()[c.Scheme], track25hz.Returns()[c.Return], c.GroundKm)
}

func (r runner) grounding() (Tables, error) {
	l := lab{Batch: published.Batch(published.GroundingLab)}
	var err error
	if l.cases, err = simulate.GroundingCases(l.Batch); err != nil {
		return nil, err
	}
	simulated := &Table{Source: "Fan et al., Tables 4 and 5: simulated relay voltage, V", Fitted: true, Note: "A match is within 0.6 %. The equipment was fitted to these tables."}
	for i, c := range l.cases {
		l.solved = append(l.solved, grounding.Fitted().Solve(c, 0))
		simulated.relative(l.name(i), l.Column("published_v").Numbers[i], l.solved[i], 0.006, unexplained)
	}
	zones, err := releaseZones()
	if err != nil {
		return nil, err
	}
	ablations, err := l.ablations()
	if err != nil {
		return nil, err
	}
	outcomes, err := r.outcomes(l)
	return Tables{l.feeds(), simulated, zones, l.summary(), ablations, outcomes}, err
}

// feeds compares Table 3 and the end-to-end ratios of Fig. 5.
func (l lab) feeds() *Table {
	t := &Table{Source: "Fan et al., Table 3 and Fig. 5: the ungrounded sections",
		Note: "Table 3's simulated 15 V is our input, reference_v. We compare the feed that gives it, relative to section I-A's 8.80 V; a match is within 5 %."}
	e := grounding.Fitted()
	feedFor := func(c grounding.Case) float64 {
		return c.ReferenceV / cmplx.Abs(e.Track(c.LengthKm, c.BallastOhmKm, c.Return).Relay(grounding.Plain()).Across())
	}
	levels, adjusted := []float64{8.80, 4.84, 4.84, 3.96, 3.96, 3.52}, []float64{15.671, 15.387, 15.487, 15.594, 15.270, 15.431}
	for i, level := range levels {
		c, name := l.cases[6*i], l.Column("case").Texts[6*i]
		if i > 0 {
			const tapV = 0.44
			ours := levels[0] * feedFor(c) / feedFor(l.cases[0])
			t.relative(name+", feed, V", level, ours, 0.05, because(math.Abs(ours-level) <= tapV/2, "the paper's feeds are all multiples of 0.44 V, and this one is the nearest to ours"))
		}
		t.add(name+", adjusted relay voltage, V", adjusted[i], c.ReferenceV, percentOff(adjusted[i], c.ReferenceV), NotComparable, "ours is an input")
	}
	e.ImpedanceOhm = 1e12 // no ground at all
	for i, ratio := range []float64{1.3970 / 0.4766, 0.9325 / 0.4680} {
		c := l.cases[6*i]
		c.Scheme = grounding.Impedance
		_, p := e.Profile(c)
		t.relative(l.Column("case").Texts[6*i]+", rail voltage, feed end over relay end", ratio, cmplx.Abs(p[0].Across()/p[len(p)-1].Across()), 0.05, unexplained)
	}
	return t
}

func releaseZones() (*Table, error) {
	b := published.Batch(published.ReleaseZones)
	cases, err := simulate.SweepCases(b)
	t := &Table{Source: "Fan et al., Fig. 8: release zone, km", Note: "A match is within 25 m. These were not fitted."}
	for i, c := range cases {
		km := 0.0
		for _, z := range grounding.Fitted().ReleaseZones(c, track25hz.ReleaseV) {
			km += z.ToKm - z.FromKm
		}
		t.absolute(fmt.Sprintf("%g km, %g Ω·km, return %s", c.LengthKm, c.BallastOhmKm, track25hz.Returns()[c.Return]),
			b.Column("release_zone_km").Numbers[i], km, 0.025, unexplained)
	}
	return t, err
}

// worstCases returns the 18 sections and returns, each with the ground where it does most harm.
func (l lab) worstCases() (cases []grounding.Case) {
	for _, c := range l.cases[singleCases:] {
		if c.GroundKm == 0 {
			c.GroundKm, _ = grounding.Fitted().Worst(c)
			cases = append(cases, c)
		}
	}
	return cases
}

func (l lab) summary() *Table {
	t := &Table{Source: "Fan et al., summary figures", Fitted: true, Note: "These follow from the voltages of Tables 4 and 5. The paper's 'mean square error' is the standard deviation of the errors."}
	var drops, errs []float64
	for _, c := range l.worstCases() {
		drops = append(drops, 100*(1-grounding.Fitted().Solve(c, 0)/c.ReferenceV))
	}
	for i, measured := range l.Column("measured_v").Numbers {
		errs = append(errs, 100*(measured/l.solved[i]-1))
	}
	meanV, theirMeanV := stat.Mean(l.solved[singleCases:], nil), stat.Mean(l.Column("published_v").Numbers[singleCases:], nil)
	t.absolute("mean drop with impedances, worst place, %", 5.230, stat.Mean(drops, nil), 0.05, unexplained)
	t.relative("mean voltage with impedances, V", 14.284, meanV, 0.001,
		because(math.Abs(meanV/theirMeanV-1) <= 0.001, fmt.Sprintf("ours is the mean of the paper's own Table 5, %.3f V", theirMeanV)))
	t.absolute("one rail: mean error of the measurements, %", 0.050, stat.Mean(errs[:singleCases], nil), 0.2, unexplained)
	t.absolute("one rail: their standard deviation, %", 6.727, stat.StdDev(errs[:singleCases], nil), 0.2, unexplained)
	t.absolute("impedances: mean error of the measurements, %", -1.310, stat.Mean(errs[singleCases:], nil), 0.2, unexplained)
	t.absolute("impedances: their standard deviation, %", 2.139, stat.StdDev(errs[singleCases:], nil), 0.2, unexplained)
	return t
}

func (l lab) ablations() (*Table, error) {
	rows, err := advise.Ablate(advise.Default(), generate.DefaultGrounding(), l.worstCases())
	t := &Table{Source: "Fan et al., Table 6: ablations", Fitted: true, Note: advise.AblationNote + " The cases are the 18 behind the paper's mean drop."}
	for i, row := range rows {
		reason := because(i > 0, "the paper does not say how it ran this ablation")
		t.absolute(row.Name+", mean drop, %", 100*row.PublishedDrop, 100*row.Drop, 0.05, reason)
		t.relative(row.Name+", mean voltage, V", row.PublishedMeanV, row.MeanV, 0.006, reason)
		shown, v := float64(min(row.RedBands, 1)), Differs
		paper := float64(slices.Index([]string{"no", "critical", "yes"}, row.PublishedDisplay)) / 2
		if shown == paper {
			v = Matches
		}
		t.add(row.Name+", red band (1 yes, 0.5 critical)", paper, shown, offBy(paper, shown), v, reason)
	}
	return t, err
}

func (r runner) outcomes(l lab) (*Table, error) {
	table, err := r.simulate(generate.DefaultGrounding(), 60000)
	if err != nil {
		return nil, err
	}
	m, err := r.fit(table, "hidden=64x64,epochs=30")
	if err != nil {
		return nil, err
	}
	result, err := evaluate.Run(m, published.Table(published.GroundingLab), evaluate.Options{})
	if err != nil {
		return nil, err
	}
	diagnoses, err := m.Diagnose(l.Batch)
	if err != nil {
		return nil, err
	}
	rivals, err := l.fittedRules(m, table)
	rule := result.Rules[0]
	t := &Table{Source: "Fan et al., Tables 4 and 5: the 72 laboratory outcomes (1 is a red band)", Fitted: true,
		Note: fmt.Sprintf("Ours is the probability from a planning model trained on simulation alone. It gets %d right with a Brier score of %.4f; the 8.6 V rule gets %d, with %.4f. %s%s",
			result.Accuracy.Count, result.Brier, rule.Accuracy.Count, rule.Brier, rivals, evaluate.NotBlind)}
	const scatter = 0.067 // of the measured voltages about the solved ones
	releaseV := generate.DefaultGrounding().ReleaseV
	for i, d := range diagnoses {
		red, p := l.Column("measured_red_band").Numbers[i], float64(int(1000*d.Probabilities[1]+0.5))/1000
		measured := l.Column("measured_v").Numbers[i]
		t.add(fmt.Sprintf("%s, measured %g V", l.name(i), measured), red, p, offBy(red, p), verdict(float64(d.Class) == red, Matches),
			because(math.Abs(l.solved[i]/releaseV-1) <= scatter, fmt.Sprintf("solved %.2f V, within the laboratory's scatter of the release voltage", l.solved[i])))
	}
	return t, err
}

// fittedRules says how the rules on the solved voltage do in the laboratory, when they are fitted on simulated rows as the model is.
func (l lab) fittedRules(m *models.Model, simulated *datasets.Table) (string, error) {
	planning, err := m.Variant("planning")
	if err != nil {
		return "", err
	}
	result, err := evaluate.Run(planning, simulated, evaluate.Options{})
	if err != nil {
		return "", err
	}
	var text string
	for _, rule := range result.Rules {
		if rule.Fitted == nil {
			continue
		}
		right, brier := 0, 0.0
		for i, red := range l.Column("measured_red_band").Numbers {
			p := rule.Fitted.Probability(l.solved[i])
			brier += (p - red) * (p - red) / float64(l.Rows)
			if (p >= 0.5) == (red == 1) {
				right++
			}
		}
		text += fmt.Sprintf("The %s (%.2f V) gets %d, with %.4f. ", rule.Name, rule.Fitted.ThresholdV, right, brier)
	}
	return text, nil
}
