package models_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/modelfile"
)

const fieldArchive = "testdata/format2"

// fieldModel is a small one: its accuracy is below that of the built-in recipes.
func fieldModel() *models.Model {
	return kit.Must(models.Load(filepath.Join(fieldArchive, "field.model")))
}

func without(b *datasets.Batch, drop func(name string) bool) *datasets.Batch {
	less := *b
	less.Columns = slices.DeleteFunc(slices.Clone(b.Columns), func(c datasets.Column) bool { return drop(c.Name) })
	return &less
}

func only(b *datasets.Batch, sensors catalogue.SensorSet) *datasets.Batch {
	return without(b, func(name string) bool {
		_, p, isReading := catalogue.ReadingOf(name)
		return isReading && !sensors.Has(p)
	})
}

func TestFormat2StillOpensAndAnswersTheSame(t *testing.T) {
	dataset := filepath.Join(fieldArchive, "field")
	kit.Must(datasets.Verify(dataset, 0))
	m, b := fieldModel(), kit.Whole(kit.Open(dataset))
	sameAnswers(t, m, b, filepath.Join(fieldArchive, "fifteen.csv.expected"))
	sameAnswers(t, m, only(b, catalogue.Nine()), filepath.Join(fieldArchive, "nine.csv.expected"))

	path := filepath.Join(t.TempDir(), "again.model")
	if err := m.Save(path); err != nil {
		t.Fatal(err)
	}
	sameAnswers(t, kit.Must(models.Load(path)), b, filepath.Join(fieldArchive, "fifteen.csv.expected"))
}

func TestAFieldAnswerNeverContradictsItself(t *testing.T) {
	m, b := fieldModel(), kit.Rows(generate.FieldJointless(), 5, 1500)
	for _, sensors := range []catalogue.SensorSet{catalogue.Fifteen, catalogue.Nine()} {
		for row, d := range kit.Must(m.Diagnose(only(b, sensors))) {
			check := func(holds bool, what string) {
				if !holds {
					t.Fatalf("row %d: %s: %+v", row, what, d)
				}
			}
			var sum float32
			for _, p := range d.Probabilities {
				sum += p
			}
			mode := catalogue.Mode(d.Mode).Row()
			check(math.Abs(float64(sum)-1) < 1e-4, "the probabilities do not add up")
			check(d.Candidates[0] == d.Label, "the answer is not the first candidate")
			check(!slices.ContainsFunc(d.Also, func(also string) bool { return !slices.Contains(d.Candidates, also) }), "a finding is no candidate")
			check(d.Mode != 0 || d.Also == nil, "a fault hides behind healthy or a train")
			check(!d.Occupied || slices.ContainsFunc(d.Candidates, func(c string) bool { return strings.HasSuffix(c, "-63") }), "a train hides a broken rail")
			check((mode.Part == catalogue.Cable) == (d.FaultKmLow <= d.FaultKm && d.FaultKm <= d.FaultKmHigh), "the place does not fit the mode")
			check((mode.Kind.InOhms() && mode.Sizes[1] > 0) == (d.FaultOhmLow <= d.FaultOhm && d.FaultOhm <= d.FaultOhmHigh), "the resistance does not fit the mode")
			check((mode.Part == catalogue.Capacitor) == (d.Capacitor > 0 && d.CapacitanceLeft >= 0), "the capacitor does not fit the mode")
			check(d.Capacitor == 0 || float64(d.Capacitor) <= b.Column(strings.ToLower(d.Section) + "_capacitors").Numbers[row], "there is no such capacitor")
		}
	}
}

func TestEveryWayIntoAFieldModelGivesOneAnswer(t *testing.T) {
	m, b := fieldModel(), only(kit.Rows(generate.FieldJointless(), 6, 150), catalogue.Nine())
	want, windows := kit.Must(m.Diagnose(b)), kit.Must(models.Windows(b))
	middles := kit.Must(m.DiagnoseSections(windows))
	for i := range windows {
		if one := kit.Must(m.DiagnoseWindow(&windows[i])); fmt.Sprint(one) != fmt.Sprint(want[i]) {
			t.Errorf("row %d: %+v, want %+v", i, one, want[i])
		}
		if !slices.Equal(middles[i].Probabilities, want[i].Findings[catalogue.BG].Probabilities) {
			t.Errorf("row %d: BG alone has other probabilities", i)
		}
	}

	table, dir := kit.Save(t, "nine.parquet", b), filepath.Join(t.TempDir(), "features")
	set := kit.Must(features.For(datasets.Jointless, table.Schema, [4]float64{}))
	kit.Must(datasets.Build(dir, kit.Must(features.Job(table, set.Program)), datasets.BuildOptions{}))
	for i, d := range kit.Must(m.Diagnose(kit.Whole(kit.Open(dir)))) {
		if kit.Near(t, "probability from the feature table", d.Probability, want[i].Probability, 1e-3); d.Label != want[i].Label || strings.Replace(d.Status(), "_ln_", "_", 1) != want[i].Status() {
			t.Errorf("row %d of the feature table is %s, %s, want %s, %s", i, d.Label, d.Status(), want[i].Label, want[i].Status())
		}
	}
}

func TestAbsentSensorsGetOneNote(t *testing.T) {
	m, b := fieldModel(), kit.Rows(generate.FieldJointless(), 6, 4)
	if notes := kit.Must(m.Review(b.Schema())); notes != nil {
		t.Errorf("all fifteen get the notes %q", notes)
	}
	nine := only(b, catalogue.Nine())
	nine.Column("cg_tp7_v").Name = "cg_tp7v"
	notes := kit.Must(m.Review(nine.Schema()))
	for i, parts := range [][]string{{"tp3_i, tp4_i, tp5_i, tp6_i, tp7_i, tp7_board_v, cg_tp7_v", `"cg_tp7v" meant as cg_tp7_v`}, {"51 (tx lead", "71 (rx lead"}} {
		for _, part := range parts {
			if len(notes) != 2 || !strings.Contains(notes[i], part) {
				t.Fatalf("%q is not in %q", part, notes)
			}
		}
	}

	var sending catalogue.SensorSet
	_, err := m.Diagnose(only(b, sending.With(catalogue.TxV).With(catalogue.TxI).With(catalogue.TxCableV)))
	kit.Refused(t, err, "too few readings", "add bg_tp8_main_v")
	b.Column("ag_length_m").Numbers[2] = math.NaN()
	_, err = m.Diagnose(b)
	kit.Refused(t, err, "row 3, column ag_length_m")
}

func TestASectionAtTheLinesEnd(t *testing.T) {
	population := generate.FieldJointless()
	population.Field.Second.Share, population.Field.Lies.Share, population.Field.Modes = 0, 0, []int{12, 32, 45, 81, 113}
	b := kit.Rows(population, 7, 600)
	alone := without(b, func(name string) bool { return strings.Contains(name, "ag_") || strings.Contains(name, "cg_") })
	right, rows := 0, 0
	for row, d := range kit.Must(fieldModel().Diagnose(alone)) {
		if b.Column("section").Texts[row] != "BG" {
			continue
		}
		if rows++; d.Section == "BG" && float64(d.Mode) == b.Column("mode").Numbers[row] && !d.OutOfRange {
			right++
		}
	}
	kit.Between(t, "share of BG's plain faults named with no neighbour", float64(right)/float64(rows), 0.95, 1)
}

func TestBadReadingsAreNamed(t *testing.T) {
	population := generate.FieldJointless()
	population.HealthyShare, population.OccupiedShare, population.Field.Lies.Share, population.Sensors.DeadShare = 1, 0, 0, 0
	m := fieldModel()
	remarked := func(column string, factor float64, remark string) float64 {
		b := only(kit.Rows(population, 8, 200), catalogue.Nine())
		for row := range b.Rows {
			b.Column(column).Numbers[row] *= factor
		}
		return share(m, b, func(d models.Diagnosis) bool { return slices.Contains(strings.Split(d.Status(), ";"), remark) })
	}
	kit.Between(t, "healthy rows", remarked("bg_tp7_v", 1, "ok"), 0.98, 1)
	kit.Between(t, "millivolts", remarked("bg_tp7_v", 1000, "outside:bg_tp7_v"), 0.99, 1)
	kit.Between(t, "a baseline in milliamperes", remarked("base_cg_tp1_i", 1000, "outside:base_cg_tp1_i"), 0.99, 1)
	kit.Between(t, "a sensor that reads 40 % high", remarked("ag_tp8_main_v", 1.4, "suspect:ag_tp8_main_v"), 0.85, 1)
	kit.Between(t, "an empty cell", remarked("bg_tp1_i", math.NaN(), "missing:bg_tp1_i"), 1, 1)
}

func TestTheLevelSetsHowOftenCandidatesHoldTheTruth(t *testing.T) {
	population := generate.FieldJointless()
	population.HealthyShare, population.OccupiedShare, population.Field.Lies.Share, population.Field.Second.Share = 0, 0, 0, 0
	population.Field.Modes = []int{61} // the hardest
	b := only(kit.Rows(population, 9, 2000), catalogue.Nine())
	for _, c := range []struct{ level, least, most float64 }{{0.9, 0.86, 0.94}, {0.99, 0.98, 1}} {
		held := 0
		for row, d := range kit.Must(kit.Must(fieldModel().WithLevel(c.level)).Diagnose(b)) {
			if slices.Contains(d.Candidates, b.Column("section").Texts[row]+"-61") {
				held++
			}
		}
		kit.Between(t, fmt.Sprint("held at ", c.level), float64(held)/float64(b.Rows), c.least, c.most)
	}
	_, err := fieldModel().WithLevel(99)
	kit.Refused(t, err, "level: 99")
}

func TestADamagedFieldModelIsRefused(t *testing.T) {
	content := kit.Must(os.ReadFile(filepath.Join(fieldArchive, "field.model")))
	for want, damage := range map[string]func(*modelfile.Model, *modelfile.Variant){
		"offsets":      func(_ *modelfile.Model, v *modelfile.Variant) { v.Sections.Offsets = v.Sections.Offsets[1:] },
		"not there":    func(_ *modelfile.Model, v *modelfile.Variant) { v.Sections.Views[2][40] = 1 << 20 },
		"own features": func(_ *modelfile.Model, v *modelfile.Variant) { v.Sections.Own = 3 },
		"widths":       func(_ *modelfile.Model, v *modelfile.Variant) { v.Sections.Groups = v.Sections.Groups[1:] },
		"scores":       func(_ *modelfile.Model, v *modelfile.Variant) { v.Sections.Groups[0].Scores[0].Lowest = nil },
		"blind to 7":   func(_ *modelfile.Model, v *modelfile.Variant) { v.Sections.Blind[0].Mode = 7 },
		"level":        func(m *modelfile.Model, _ *modelfile.Variant) { m.Level = 1 },
		"catalogue":    func(m *modelfile.Model, _ *modelfile.Variant) { m.Catalogue.Modes = m.Catalogue.Modes[:20] },
	} {
		file := kit.Must(modelfile.Decode(bytes.NewReader(content)))
		damage(file, &file.Variants[0])
		_, err := models.Read(bytes.NewReader(kit.Must(file.Encode())))
		kit.Refused(t, err, want)
	}
}
