package train_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train"
	"github.com/redband-rail/redband/train/learn"
)

func quotient(name, over, by string) features.Custom {
	return features.Custom{Name: name, Of: func(row *features.Row) expr.Value { return row.Column(over).Div(row.Column(by)) }}
}

// ohmsLaw has volts, amperes, a colour and their resistance.
func ohmsLaw() *datasets.Table {
	b := datasets.NewBatch(datasets.Schema{{Name: "volts", Kind: datasets.Float64}, {Name: "amperes", Kind: datasets.Float64},
		{Name: "ohms", Kind: datasets.Float64}, {Name: "colour", Kind: datasets.Text}}, 200)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range b.Rows {
		volts, amperes := 1+9*random.Float64(), 0.1+random.Float64()
		b.Columns[0].Numbers[i], b.Columns[1].Numbers[i], b.Columns[2].Numbers[i], b.Columns[3].Texts[i] = volts, amperes, volts/amperes, "red"
	}
	return kit.Must(datasets.NewTable("meter", b))
}

// fitWith fits with custom features, and returns the model as a service would load it.
func fitWith(t *testing.T, table *datasets.Table, target, learner, params string, custom ...features.Custom) *models.Model {
	data := kit.Must(train.LoadContext(t.Context(), table, train.Target{Column: target}, 0, custom...))
	s := train.Default(data.Task)
	s.Learner, s.Params = learner, params
	m := kit.Must(data.Fit(s, s.Split(), train.Options{Seed: 1, ClassifierOnly: data.Task == datasets.Jointless}))
	return kit.Must(models.Read(bytes.NewReader(kit.Must(m.Content().Encode()))))
}

func featureOf(m *models.Model, name string, b *datasets.Batch) float64 {
	program := m.Features()
	values := make([]float32, b.Rows*len(program.Outputs))
	if err := program.Apply(b, values, len(program.Outputs)); err != nil {
		panic(err)
	}
	return float64(values[slices.Index(program.OutputNames(), name)])
}

func TestACustomFeatureTravelsInTheModel(t *testing.T) {
	m := fitWith(t, ohmsLaw(), "ohms", "linear", "l2=1e-6", quotient("ratio", "Volts", "amperes"))
	kit.Near(t, "6 V over 0.5 A", kit.Must(m.Diagnose(kit.Whole(kit.Text("volts,amperes,colour\n6,0.5,red\n"))))[0].Value, 12, 0.05)
	if x := featureOf(m, "ratio", kit.Whole(kit.Text("volts,amperes,colour\n6,0,red\n"))); !math.IsNaN(x) {
		t.Errorf("a division by zero gives %g, not a missing value", x)
	}
}

func TestACustomFeatureSeesTheTablesOwnNumbers(t *testing.T) {
	b := kit.Whole(ohmsLaw())
	for i := range b.Rows {
		b.Column("volts").Numbers[i] += 1e9 // the model takes this off, or float32 would swallow the rest
	}
	m := fitWith(t, kit.Must(datasets.NewTable("meter", b)), "ohms", "linear", "", quotient("ratio", "volts", "amperes"))
	kit.Close(t, "the feature", featureOf(m, "ratio", b), b.Column("volts").Numbers[0]/b.Column("amperes").Numbers[0], 1e-6)
}

func TestACustomFeatureJoinsTheVariantsThatHaveItsColumns(t *testing.T) {
	table := kit.Must(datasets.NewTable("rows", kit.Rows(generate.DefaultGrounding(), 1, 300)))
	m := fitWith(t, table, "", "linear", "iterations=2", quotient("measured", "voltage_v", "length_km"), quotient("planned", "reference_v", "length_km"))
	for variant, want := range map[string][2]bool{"measured": {true, true}, "planning": {false, true}} {
		names := kit.Must(m.Variant(variant)).Features().OutputNames()
		if got := [2]bool{slices.Contains(names, "measured"), slices.Contains(names, "planned")}; got != want {
			t.Errorf("%s has %v", variant, names)
		}
	}
}

func TestAFieldModelComputesACustomFeatureForEachSection(t *testing.T) {
	b := kit.Rows(generate.FieldJointless(), 1, 200)
	m := fitWith(t, kit.Must(datasets.NewTable("rows", b)), "", "network", "hidden=8,epochs=1", quotient("mine", "bg_length_m", "base_ag_tp1_v"))
	first := func(column string) float64 { return b.Column(column).Numbers[0] }
	kit.Close(t, "BG's", featureOf(m, "bg_mine", b), first("bg_length_m")/first("base_ag_tp1_v"), 1e-6)
	kit.Close(t, "CG's", featureOf(m, "cg_mine", b), first("cg_length_m")/first("base_bg_tp1_v"), 1e-6)
	v := m.Content().Variants[0]
	if view := v.Sections.Views[2]; !math.IsNaN(featureOf(m, "ag_mine", b)) || v.Features.Outputs[view[len(view)-1]].Name != "cg_mine" {
		t.Error("AG has no section before it, and each view must end with its own section's feature")
	}
	kit.Must(m.Diagnose(b))
}

func TestACustomFeatureCannotReadALabel(t *testing.T) {
	for _, c := range []struct {
		custom features.Custom
		part   string
	}{
		{quotient("leak", "ohms", "volts"), "ohms is not among the model's inputs"},
		{quotient("hue", "colour", "volts"), "holds text"},
		{quotient("volts", "volts", "amperes"), "taken"},
		{features.Custom{Name: "empty"}, "no formula"},
	} {
		_, err := train.LoadContext(t.Context(), ohmsLaw(), train.Target{Column: "ohms"}, 0, c.custom)
		kit.Refused(t, err, "feature "+c.custom.Name, c.part)
	}
}

// fixed is a learner that returns what it holds.
type fixed struct{ predict.Predictor }

func (fixed) Validates() bool                        { return false }
func (f fixed) Fit(*learn.Problem) predict.Predictor { return f.Predictor }

func TestACustomLearner(t *testing.T) {
	data := kit.Must(train.Load(ohmsLaw(), train.Target{Column: "ohms"}, 0))
	s := train.Default(data.Task)
	s.Learner, s.Custom = "mine", fixed{predict.FromFunc(1, func(x, scores []float32) { scores[0] = x[len(x)-1] / x[0] })}
	m := kit.Must(data.Fit(s, s.Split(), train.Options{}))
	kit.Near(t, "6 V over 0.5 A", kit.Must(m.Diagnose(kit.Whole(kit.Text("volts,amperes,colour\n6,0.5,red\n"))))[0].Value, 12, 0)
	kit.Refused(t, m.Save(filepath.Join(t.TempDir(), "m.model")), "Go function")

	s.Custom = fixed{predict.Predictor{Outputs: 1}}
	_, err := data.Fit(s, s.Split(), train.Options{})
	kit.Refused(t, err, "mine", "a network, a forest and a function")
}

func TestLoadingCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := train.LoadContext(ctx, ohmsLaw(), train.Target{Column: "ohms"}, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
