package train_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/internal/stats"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
)

const tiny = "hidden=64,epochs=6,batch=66"

// fitted returns all that a fit decided, without the record of where its data came from.
func fitted(m *models.Model) []byte {
	file := *m.Content()
	file.Provenance = models.Provenance{}
	return kit.Must(file.Encode())
}

var tasks = []generate.Generator{generate.DefaultJointless(), generate.DefaultGrounding(), generate.DefaultDetection()}

func TestNoTestRowReachesAFit(t *testing.T) {
	for _, g := range tasks {
		b, other := kit.Rows(g, 1, 2000), kit.Rows(g, 2, 2000)
		before := kit.Fit(kit.Save(t, "a.parquet", b), "", "network", tiny)
		changed := 0
		for row, site := range datasets.Sites(b) {
			if train.Default(g.Task()).Split().Role(site) != datasets.Test {
				continue
			}
			if changed++; slices.Contains(before.Content().Seen, site) {
				t.Fatal("a test installation was trained on")
			}
			for j := 1; j < len(b.Columns); j++ { // all but site_id
				if c := b.Columns[j]; c.Kind == datasets.Text {
					c.Texts[row] = other.Columns[j].Texts[row]
				} else {
					c.Numbers[row] = other.Columns[j].Numbers[row]
				}
			}
		}
		if changed < 200 || !bytes.Equal(fitted(before), fitted(kit.Fit(kit.Save(t, "b.parquet", b), "", "network", tiny))) {
			t.Errorf("%s: changing %d test rows changed the model", g.Task(), changed)
		}
	}
}

func TestScenariosAndTheirFeatureTableGiveOneModel(t *testing.T) {
	for _, g := range tasks {
		table, dir := kit.Dataset(t, g, 1, 2000), filepath.Join(t.TempDir(), "features")
		program := kit.Must(train.Features(table, datasets.Split{TestTo: 0.5}, 0)) // other weights in p_n than the model's
		kit.Must(datasets.Build(dir, kit.Must(features.Job(table, program)), datasets.BuildOptions{}))
		m := kit.Fit(table, "", "network", tiny)
		if !bytes.Equal(fitted(m), fitted(kit.Fit(kit.Open(dir), "", "network", tiny))) {
			t.Errorf("%s: the models differ", g.Task())
		}
		sameAnswers(t, m, m, kit.Whole(table), kit.Whole(kit.Open(dir)))
	}
}

func TestWithoutSiteIDTheInstallationStillGroupsRows(t *testing.T) {
	b := kit.Rows(generate.DefaultJointless(), 1, 80)
	b.Columns = b.Columns[1:]
	sites := datasets.Sites(kit.Whole(kit.Save(t, "rows.csv", b)))
	if !slices.Equal(sites, datasets.Sites(b)) || len(slices.Compact(sites)) != 10 {
		t.Error("80 rows must make 10 installations, in any file format")
	}
}

func TestShuffledLabelsFallToChance(t *testing.T) {
	b := kit.Rows(generate.DefaultJointless(), 1, 12000)
	recall := func() float64 {
		table := kit.Save(t, "rows.parquet", b)
		return kit.Must(evaluate.Run(kit.Fit(table, "", "network", tiny), table, evaluate.Options{})).MeanRecall
	}
	kit.Between(t, "mean recall", recall(), 0.9, 1)
	shuffled := b.Take(rand.New(rand.NewPCG(1, 1)).Perm(b.Rows))
	for _, name := range []string{"section", "mode", "fault_km"} {
		*b.Column(name) = *shuffled.Column(name)
	}
	kit.Between(t, "mean recall with shuffled labels; always answering healthy gets 1/22", recall(), 0, 1.0/22+0.01)
}

func TestThePlanningModelOnTheLaboratory(t *testing.T) {
	kit.Long(t)
	m := kit.Fit(kit.Dataset(t, generate.DefaultGrounding(), 1, 30000), "", "network", "hidden=64x64,epochs=30")
	r := kit.Must(evaluate.Run(m, published.Table(published.GroundingLab), evaluate.Options{}))
	kit.Between(t, "outcomes right", float64(r.Accuracy.Count), 68, 72)
	kit.Between(t, "Brier score", r.Brier, 0, 4.0/72-1e-9)
	if r.Variant != "planning" || r.Rules[0].Accuracy.Count != 68 || !slices.Contains(r.Notes, evaluate.NotBlind) {
		t.Errorf("variant %s, the rule gets %d, notes %q", r.Variant, r.Rules[0].Accuracy.Count, r.Notes)
	}
}

// The expected values were computed to 200 digits from the series of the normal integral, with Python's decimal module.
func TestTheBayesThreshold(t *testing.T) {
	for _, c := range [][10]float64{
		{0.1, 1000, 1, 45, 1, 111.111111111111, 24.855265350823, 8.03100450659463e-08, 1.08382561696618e-05, 1.77854350592902e-05},
		{0.5, 1, 1, 2, 1, 1, 1, 0.158655253931457, 0.158655253931457, 0.158655253931457},
		{0.02, 1e6, 3, 240, 1, 6802.72108843537, 124.412538985593, 3.41262980967724e-30, 2.49581598194156e-26, 1.41629586062627e-25},
		{0.9, 1, 500, 0.3, 0.004, 0.018, 0.141965232957828, 3.40171053188001e-09, 5.52857258907818e-11, 5.8258257732311e-09},
	} {
		b := train.Bayes{PriorOccupied: c[0], CostFalseClear: c[1], CostFalseOccupied: c[2], Energy: c[3], NoiseDensity: c[4]}
		r := kit.Must(b.Optimal())
		for i, got := range []float64{r.H, r.Threshold, r.PFalseClear, r.PFalseOccupied, r.Risk} {
			kit.Close(t, "a result", got, c[5+i], 1e-11)
		}
		kit.Between(t, "the lower risk of two moved thresholds", min(b.At(b.LogH()-0.01).Risk, b.At(b.LogH()+0.01).Risk), r.Risk*(1+1e-9), 1)
	}
	for _, c := range [][3]float64{{0, 1, 1}, {1, 1, 1}, {0.5, 0, 1}, {0.5, 1, -1}, {math.NaN(), 1, 1}} {
		if _, err := (train.Bayes{PriorOccupied: c[0], CostFalseClear: c[1], CostFalseOccupied: c[2], Energy: 1, NoiseDensity: 1}).Optimal(); err == nil {
			t.Errorf("%v was accepted", c)
		}
	}
}

func TestTimetable(t *testing.T) {
	// 48 × (1.5 km / 90 km/h + 2 min) = 2.4 h, and 12 × 2 km / 40 km/h = 0.6 h.
	const text = "trains_per_day,train_km,speed_kmh,dwell_s\n48,0.3,90,120\n12,0.8,40,\n"
	kit.Close(t, "prior", kit.Must(train.TimetablePrior(kit.Text(text), 1.2)), 3.0/24, 1e-12)
	_, err := train.TimetablePrior(kit.Text(text+"900,1,50,0\n"), 1.2)
	kit.Refused(t, err, "less than 24")
	_, err = train.TimetablePrior(kit.Text(text+"1,1,0,0\n"), 1.2)
	kit.Refused(t, err, "row 3", "speed_kmh")
}

func TestTheLearnedThreshold(t *testing.T) {
	kit.Long(t)
	g, s := generate.DefaultDetection(), train.Default(datasets.Detection)
	noisy := kit.Dataset(t, g, 1, 60000)
	d := kit.Must(evaluate.Run(kit.Fit(noisy, "", "linear", ""), noisy, evaluate.Options{})).Detection
	kit.Between(t, "its risk on non-ideal test rows", d.Learned.Risk, 0, 0.8*d.Textbook.Risk)

	data := kit.Must(train.Load(noisy, train.Target{}, 0))
	s.MaxFalseClear = 0.001
	capped := kit.Must(evaluate.Run(kit.Must(data.Fit(s, s.Split(), train.Options{})), kit.Dataset(t, g, 2, 100000), evaluate.Options{})).Detection
	kit.Between(t, "false clears under a cap", capped.Learned.FalseClear, 0, 0.001)
	s.MaxFalseClear = 1e-6
	_, err := data.Fit(s, s.Split(), train.Options{})
	kit.Refused(t, err, "cannot show")

	g.Ideal = true
	b := train.Bayes{PriorOccupied: 0.1, CostFalseClear: 100, CostFalseOccupied: 1, Energy: 45, NoiseDensity: g.NoiseDensity}
	for seed := range uint64(3) {
		threshold := *kit.Fit(kit.Dataset(t, g, seed, 200000), "", "linear", "iterations=3").Content().Variants[0].Threshold
		kit.Between(t, "its risk on ideal rows, over the optimum", b.At(float64(threshold)).Risk/kit.Must(b.Optimal()).Risk, 1, 1.02)
	}
}

// Wilson's intervals are those of Newcombe (1998), Table II. With no error in n the exact bound is 1 − 0.05^(1/n).
func TestIntervals(t *testing.T) {
	for _, c := range [][4]float64{{81, 263, 0.2553, 0.3662}, {15, 148, 0.0624, 0.1605}, {0, 20, 0, 0.1611}, {1, 29, 0.0061, 0.1718}} {
		low, high := stats.Wilson(int(c[0]), int(c[1]))
		kit.Near(t, "low", low, c[2], 5e-5)
		kit.Near(t, "high", high, c[3], 5e-5)
	}
	kit.Close(t, "bound", evaluate.NewRate(0, 1000).Bound(), 1-math.Pow(0.05, 0.001), 1e-9)
}
