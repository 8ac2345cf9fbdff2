package reproduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/calibrate"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/generate/simulate"
	"github.com/redband-rail/redband/models"
)

func (r runner) diagnosis() (Tables, error) {
	table, err := r.simulate(generate.DefaultJointless(), r.Rows)
	if err != nil {
		return nil, err
	}
	m := r.Model
	if m == nil {
		if m, err = r.fit(table, ""); err != nil {
			return nil, err
		}
	}
	if m.Task() != datasets.Jointless {
		return nil, fmt.Errorf("the model is for %s, not jointless", m.Task())
	}
	result, err := evaluate.Run(m, table, evaluate.Options{Workers: r.Workers})
	if err != nil {
		return nil, err
	}
	accuracy := &Table{Source: "Liu et al., Table 5-1: accuracy, %",
		Note: fmt.Sprintf("%s Ours: %d test rows, and a model trained on %d. They come from a wider population than one rig, with dead sensors.", evaluate.RigNote, result.Rows, m.Provenance().TrainRows)}
	atLeast := func(name string, paper float64, ours evaluate.Rate) {
		accuracy.add(name, 100*paper, 100*ours.Value, offBy(100*paper, 100*ours.Value), verdict(ours.Value >= paper, Reached),
			because(paper <= ours.High, fmt.Sprintf("within the 95 %% interval of our %d rows", ours.Rows)))
	}
	atLeast("section", published.RigSection, result.Jointless.Section)
	atLeast("zone", published.RigZone, result.Jointless.Zone)
	atLeast("area", published.RigArea, result.Jointless.Area)
	atLeast("mean of the modes", published.RigMeanRecall, evaluate.Rate{Value: result.MeanRecall})
	for i, recall := range published.RigRecall() {
		atLeast(modeName(catalogue.Paper().Codes()[i]), recall, result.Recall[i])
	}
	times, err := r.diagnosisTimes(m)
	return Tables{accuracy, times, cablePlaces(&result.Jointless.Cable)}, err
}

func modeName(m catalogue.Mode) string { return fmt.Sprintf("%d, %s", m, m.Row().Meaning) }

func (r runner) diagnosisTimes(m *models.Model) (*Table, error) {
	const sites, healthyS, longestS = 10, 30, 60
	t := &Table{Source: "Liu et al., Table 5-1: diagnosis time, s",
		Note: fmt.Sprintf("Ours is the mean over %d installations of the readings, one a second, until the right alarm stands; one that never does counts as %d. Theirs is the time that the rig took to acquire and compute, so the two cannot be compared.", sites, longestS)}
	for i, paper := range published.RigSeconds() {
		mode, seconds := catalogue.Paper().Codes()[i+1], 0.0
		for site := range sites {
			day := generate.Day{Jointless: generate.DefaultJointless(), Section: int(catalogue.BG), Mode: int(mode), FaultFrom: healthyS, FaultUntil: math.MaxInt}
			b := datasets.NewBatch(day.Schema(), healthyS+longestS)
			day.Fill(b, r.Seed+uint64(100*i+site))
			raised, err := secondsToAlarm(m, b, catalogue.Class{Section: catalogue.BG, Mode: mode}.String())
			if err != nil {
				return nil, err
			}
			seconds += float64(raised-healthyS) / sites
		}
		t.add(modeName(mode), paper, seconds, offBy(paper, seconds), NotComparable,
			fmt.Sprintf("ours follows from --confirm %d", models.DefaultMonitorSettings().Confirm))
	}
	return t, nil
}

func secondsToAlarm(m *models.Model, b *datasets.Batch, label string) (int, error) {
	monitor, err := models.NewMonitor(m, models.DefaultMonitorSettings())
	if err != nil {
		return 0, err
	}
	windows, err := models.Windows(b)
	for second, w := range windows {
		if o, err := monitor.Observe("", w); err != nil || o.Alarm == label {
			return second + 1, err
		}
	}
	return b.Rows, err
}

func cablePlaces(cable *evaluate.Cable) *Table {
	t := &Table{Source: "Liu et al., Table 5-2: farthest answer from a cable fault, km",
		Note: "The paper gives the range of its answers on one 8 km cable. Ours is the middle 95 % on cables of every length, which also vary in resistance and temperature."}
	for mode := range 2 {
		for km, ranges := range published.RigCableKm() {
			if ours := cable.Positions[km][mode]; ours.Rows > 0 {
				reach := func(low, high float64) float64 { return math.Round(1000*max(float64(km)-low, high-float64(km))) / 1000 }
				paper, found := reach(ranges[mode][0], ranges[mode][1]), reach(ours.LowKm, ours.HighKm)
				t.add(fmt.Sprintf("%d at %d km", 31+mode, km), paper, found, offBy(paper, found), verdict(found <= paper, Reached), unexplained)
			}
		}
	}
	return t
}

func (r runner) adjustment() (Tables, error) {
	b := published.Batch(published.Adjustment)
	cases, err := simulate.SectionCases(b)
	if err != nil {
		return nil, err
	}
	t := &Table{Source: "ZPW-2000A adjustment table", Fitted: true, Note: "Calculated design values; a match is within 4 %. Six values a carrier were fitted to three quarters of these rows, and nothing to a single row. Each line is the worst cell of its column unless --cells is given."}
	var low []float64
	for k, name := range simulate.SectionResults() {
		paper := b.Column("published_" + name).Numbers
		var byCarrier [4]Table
		for i, c := range cases {
			if ours := c.Solve(jointless.Fitted())[k]; !math.IsNaN(paper[i]) {
				cell := fmt.Sprintf("%s, %g Hz, %g m, %s", name, c.Carrier.Hz(), c.Design.LengthM, b.Column("corner").Texts[i])
				byCarrier[c.Carrier].relative(cell, paper[i], ours, 0.04, unexplained)
				if k < 3 {
					low = append(low, ours/paper[i]-1)
				}
			}
		}
		for _, cells := range byCarrier {
			if !r.Cells {
				off := func(f Figure) float64 { return math.Abs(f.Ours/f.Published - 1) }
				cells.Figures = []Figure{slices.MaxFunc(cells.Figures, func(a, b Figure) int { return int(math.Copysign(1, off(a)-off(b))) })}
			}
			t.Figures = append(t.Figures, cells.Figures...)
		}
	}
	e := calibrate.Summarise(low)
	t.Note += fmt.Sprintf(" Over all %d values of the three low voltages the median error is %.2f %%, and 95 %% are within %.2f %%.", e.Values, 100*e.Median, 100*e.P95)
	return Tables{t}, nil
}
