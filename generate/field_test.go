package generate_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

var field = sync.OnceValue(func() *datasets.Batch { return kit.Rows(generate.FieldJointless(), 1, 30000) })

func share(b *datasets.Batch, holds func(row int) bool) float64 {
	n := 0.0
	for row := range b.Rows {
		if holds(row) {
			n++
		}
	}
	return n / float64(b.Rows)
}

func TestTheFieldHasItsShares(t *testing.T) {
	b := field()
	mode, also, train := b.Column("mode").Numbers, b.Column("also_mode").Numbers, b.Column("occupied").Numbers
	suspect, old := b.Column("suspect").Texts, b.Column("true_old_baseline").Numbers
	kit.Near(t, "healthy", share(b, func(i int) bool { return mode[i] == 0 && train[i] == 0 }), 0.15, 0.007)
	kit.Near(t, "a train alone", share(b, func(i int) bool { return mode[i] == 0 && train[i] == 1 }), 0.07, 0.005)
	kit.Near(t, "a second finding", share(b, func(i int) bool { return mode[i] != 0 && also[i]+train[i] != 0 }), 0.15, 0.007)
	kit.Near(t, "a lie", share(b, func(i int) bool { return suspect[i] != "" }), 0.12, 0.007)
	kit.Near(t, "an old baseline", share(b, func(i int) bool { return old[i] == 1 }), 0.3, 0.01)
	faults := catalogue.Field().Codes()[1:]
	for _, code := range faults {
		want := 0.78 / float64(len(faults)+4) // one of the modes comes five times
		if code == 61 {
			want *= 5
		}
		kit.Close(t, code.Row().Meaning, share(b, func(i int) bool { return mode[i] == float64(code) }), want, 0.15)
	}
}

// The sizes are those that docs/physics.md promises.
func TestFaultSizes(t *testing.T) {
	b := field()
	mode, size, hard := b.Column("mode").Numbers, b.Column("fault_size").Numbers, b.Column("true_hard").Numbers
	for _, c := range []struct {
		modes           []float64
		low, high, hard float64
	}{
		{[]float64{11, 21, 31, 91, 101, 111}, 100, 1e5, 0.5}, {[]float64{12, 22, 32, 92, 102}, 1, 300, 0.5}, {[]float64{112}, 1, 100, 0.5},
		{[]float64{41, 81}, 0.1, 1e3, 0.5}, {[]float64{52, 72}, 0.03, 1e3, 0.5}, {[]float64{42, 82}, 1, 1e3, 0.5},
		{[]float64{61}, 0, 0.6, 0.5}, {[]float64{13}, 0.3, 0.85, 0.5}, {[]float64{113}, 0.2, 0.8, 0.5},
		{[]float64{43, 83}, 0.005, 0.1, 0}, {[]float64{44, 84}, 0.08, 0.4, 0},
		{[]float64{62}, 0.05, 1, 0}, {[]float64{63}, 5, 1e3, 0}, {[]float64{64}, 0.15, 0.6, 0},
	} {
		var lesser []float64
		rows, name := 0.0, catalogue.Mode(c.modes[0]).Row().Meaning
		for i := range mode {
			if slices.Contains(c.modes, mode[i]) {
				if rows++; hard[i] == 0 {
					lesser = append(lesser, size[i])
				}
			}
		}
		kit.Near(t, name+": share of hard faults", 1-float64(len(lesser))/rows, c.hard, 0.06)
		kit.Between(t, name+": least", slices.Min(lesser), c.low*0.9999, c.low*1.1+0.003)
		kit.Between(t, name+": most", slices.Max(lesser), c.high*0.9, c.high*1.0001)
	}
}

func TestASecondFindingLiesInAnotherSection(t *testing.T) {
	b := field()
	classOf := func(prefix string, row int) catalogue.Class {
		section := slices.Index([]string{"AG", "BG", "CG"}, b.Column(prefix + "section").Texts[row])
		return catalogue.Class{Section: catalogue.Section(section), Mode: catalogue.Mode(b.Column(prefix + "mode").Numbers[row])}
	}
	for row := range 5000 {
		first, second := classOf("", row), classOf("also_", row)
		if second.IsFault() && first.Mode.Row().Minor && !second.Mode.Row().Minor {
			t.Fatalf("row %d: %s comes before the more serious %s", row, first, second)
		}
		for s := range catalogue.Section(catalogue.Sections) {
			train := b.Column(s.Column("occupied")).Numbers[row] == 1
			if first.SeenFrom(s) != 0 && (train || second.SeenFrom(s) != 0) {
				t.Fatalf("row %d: %s has %s and a second finding", row, s, first)
			}
		}
	}
}

func TestALieChangesOnlyTheSuspect(t *testing.T) {
	g := generate.FieldJointless()
	g.Sensors.DeadShare, g.Field.Lies.Share = 0, 0
	honest := kit.Rows(g, 1, 300)
	g.Field.Lies.Share = 1
	b := kit.Rows(g, 1, 300)
	for row, suspect := range b.Column("suspect").Texts {
		for _, name := range append(catalogue.Columns(""), catalogue.Columns(catalogue.Base)...) {
			if changed := b.Column(name).Numbers[row] != honest.Column(name).Numbers[row]; changed != (name == suspect) {
				t.Fatalf("row %d: the suspect is %s, and %s changed: %v", row, suspect, name, changed)
			}
		}
		logged := b.Column(suspect).Numbers[row]
		ratio := logged / honest.Column(suspect).Numbers[row]
		kit.Near(t, "true_lie_ratio", b.Column("true_lie_ratio").Numbers[row], ratio, 1e-6*ratio)
		switch b.Column("true_lie").Texts[row] {
		case "off":
			kit.Between(t, "error", math.Abs(ratio-1), 0.1999, 0.6001)
		case "stuck":
			kit.Near(t, "a stuck reading", logged, b.Column(catalogue.Base + suspect).Numbers[row], 0)
		default:
			kit.Near(t, "a zero reading", logged, 0, 0)
		}
	}
}

func TestEveryAnswerIsALabelOrTruth(t *testing.T) {
	schema := generate.FieldJointless().Schema()
	for _, name := range schema.Names()[schema.Index("section"):] {
		if !datasets.IsTruth(name) && !slices.Contains(datasets.Jointless.Labels(), name) {
			t.Errorf("%s could become a feature", name)
		}
	}
}

func TestAStationsSensors(t *testing.T) {
	g := generate.FieldJointless()
	g.Field.Sensors, g.Field.Baseline = "eight, tp4_i", false
	b := kit.Rows(g, 1, 500)
	schema := b.Schema()
	if !schema.Has("cg_tp4_i", "ag_tp9_small_v") || schema.Has("bg_tp2_i") || schema.Has("base_bg_tp1_v") {
		t.Errorf("the columns are %v", schema.Names())
	}
	for _, suspect := range b.Column("suspect").Texts {
		if suspect != "" && !schema.Has(suspect) {
			t.Errorf("the suspect %s is not a column", suspect)
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*generate.Field){
		`field.sensors: "nien"`:           func(f *generate.Field) { f.Sensors = "nien" },
		"field.modes: 14":                 func(f *generate.Field) { f.Modes = []int{14} },
		"field.lies.share: 2":             func(f *generate.Field) { f.Lies.Share = 2 },
		"field.make.tad_ratio: []":        func(f *generate.Field) { f.Make.TADRatio = nil },
		"field.sizes: mode 61: the share": func(f *generate.Field) { f.Sizes = []generate.ModeSize{{Mode: 61, Size: generate.Range{0, 2}}} },
		`field.sensor_errors: "tp7" is not`: func(f *generate.Field) {
			f.SensorErrors = []generate.SensorError{{Name: "tp7", Floor: generate.Range{0, 0}}}
		},
	} {
		g := generate.FieldJointless()
		spoil(g.Field)
		if _, err := generate.Job(g, 1, 10, ""); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for _, g := range []generate.Generator{nil, generate.Jointless{}, generate.Grounding{}, generate.Detection{}, generate.Day{}} {
		if _, err := generate.Job(g, 1, 10, ""); err == nil || generate.Rows(g, 1, 0, 10, nil) == nil {
			t.Errorf("the zero %T is taken", g)
		}
	}
	if _, err := generate.Job(generate.DefaultJointless(), 1, 1e14, ""); err == nil {
		t.Error("10^14 rows are taken")
	}
}
