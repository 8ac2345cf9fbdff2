package generate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func TestARowDependsOnlyOnTheSeedAndItsIndex(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		jointless := generate.DefaultJointless()
		jointless.OccupiedShare, jointless.ProtectorShare = 0.3, 0.5
		g := rapid.SampledFrom([]generate.Generator{jointless, generate.FieldJointless(), generate.DefaultGrounding(), generate.DefaultDetection()}).Draw(t, "task")
		seed, one := rapid.Uint64().Draw(t, "seed"), datasets.NewBatch(g.Schema(), 1)
		one.First = rapid.IntRange(0, 19).Draw(t, "row")
		g.Fill(one, seed)
		all := kit.Rows(g, seed, 20)
		for j := range all.Columns {
			if got, want := one.Columns[j].Cell(0), all.Columns[j].Cell(one.First); got != want {
				t.Errorf("%s is %s alone and %s among others", all.Columns[j].Name, got, want)
			}
		}
		if all.Columns[0].Cell(0) == kit.Rows(g, seed+1, 1).Columns[0].Cell(0) {
			t.Errorf("two seeds share a site_id")
		}
	})
}

func present(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

// The ranges are those that docs/physics.md promises.
func TestThePopulationIsWide(t *testing.T) {
	b := kit.Rows(generate.DefaultJointless(), 1, 20000)
	for name, want := range map[string][2]float64{
		"ag_length_m": {305, 1495}, "cg_tx_cable_km": {0.55, 9.45}, "bg_carrier_hz": {1700, 2600},
		"true_ballast_ohm_km": {0.25, 100}, "true_fault_ohm": {0.011, 9e7}, "base_bg_tp1_v": {76, 178}, "fault_km": {0.02, 9},
	} {
		values := present(b.Column(name).Numbers)
		kit.Between(t, "least "+name, slices.Min(values), 0, want[0])
		kit.Between(t, "most "+name, slices.Max(values), want[1], math.Inf(1))
	}
	seen := map[string]bool{}
	for row := range b.Rows {
		seen[b.Column("section").Cell(row)+b.Column("mode").Cell(row)] = true
		if onCable := catalogue.Mode(b.Column("mode").Numbers[row]).Row().Part == catalogue.Cable; onCable == math.IsNaN(b.Column("fault_km").Numbers[row]) {
			t.Fatalf("row %d: fault_km must be there for cable faults only", row)
		}
	}
	if len(seen) != 62 || seen["AG42"] || seen["CG82"] {
		t.Errorf("%d classes, want 62 with the shared coils named from BG", len(seen))
	}
	kit.Near(t, "share of dead sensors", 1-float64(len(present(b.Column("ag_tp1_v").Numbers)))/20000, 0.04/45, 6e-4)
}

// A baseline that shared its reading's noise or weather would give healthy rows away.
func TestTheBaselineHasItsOwnNoiseAndWeather(t *testing.T) {
	g := generate.DefaultJointless()
	g.HealthyShare = 1
	b := kit.Rows(g, 1, 4000)
	spread := func(name string) float64 {
		changes := make([]float64, b.Rows)
		for i := range changes {
			changes[i] = math.Log(b.Column(name).Numbers[i] / b.Column(catalogue.Base + name).Numbers[i])
		}
		return stat.StdDev(present(changes), nil)
	}
	kit.Close(t, "spread of the transmitter's voltage, from two readings of 0.5 %", spread("bg_tp1_v"), 0.005*math.Sqrt2, 0.05)
	kit.Between(t, "spread of the received voltage, from the ballast's drift", spread("bg_tp8_main_v"), 0.04, 0.2)
}

func TestATrainCollapsesItsSection(t *testing.T) {
	g := generate.DefaultJointless()
	g.OccupiedShare, g.Sensors.DeadShare = 1, 0
	b, collapsed := kit.Rows(g, 1, 2000), 0.0
	for row := range b.Rows {
		if slices.ContainsFunc([]string{"ag_", "bg_", "cg_"}, func(s string) bool {
			return b.Column(s + "tp9_main_v").Numbers[row] < 0.7*b.Column(catalogue.Base + s + "tp9_main_v").Numbers[row]
		}) {
			collapsed++
		}
	}
	kit.Near(t, "share with a collapse; a quarter of the trains are in the section before", collapsed/2000, 0.78, 0.06)
	kit.Near(t, "highest mode", slices.Max(b.Column("mode").Numbers), 0, 0)
}

// The paper's laboratory measurements scatter by 6.7 % about its model.
func TestGroundedSitesScatterLikeTheLaboratory(t *testing.T) {
	g := generate.DefaultGrounding()
	g.ImpedanceShare = 0
	exact := g
	exact.Spread, exact.GroundSpread = 0, 0
	spread, nominal := kit.Rows(g, 1, 4000).Column("voltage_v").Numbers, kit.Rows(exact, 1, 4000).Column("true_voltage_v").Numbers
	for i := range spread {
		spread[i] /= nominal[i]
	}
	kit.Near(t, "scatter", stat.StdDev(spread, nil), 0.067, 0.007)
}

func TestProtectorsCanBeFittedToAShare(t *testing.T) {
	g := generate.DefaultJointless()
	g.ProtectorShare, g.RowsPerSite = 0.3, 1
	kit.Near(t, "share", stat.Mean(kit.Rows(g, 1, 2000).Column("true_protectors").Numbers, nil), 0.3, 0.03)
}
