package train_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train"
)

// continued fits a table from a model, and returns what a reader of the file gets.
func continued(from *models.Model, table *datasets.Table, params string, o train.Options) (*models.Model, error) {
	data, err := train.Load(table, train.Target{From: from}, 1)
	if err != nil {
		return nil, err
	}
	s := train.Continuing(from)
	s.Params = params
	m, err := data.Fit(s, s.Split(), o)
	if err != nil {
		return nil, err
	}
	return models.Read(bytes.NewReader(kit.Must(m.Content().Encode())))
}

// bands labels x by its tens, from first to last.
func bands(first, last int) *datasets.Table {
	text := "x,band\n"
	for x := 10 * first; x < 10*(last+1); x++ {
		text += strings.Repeat(fmt.Sprintf("%d,b%d\n", x, x/10), 3)
	}
	return kit.Text(text)
}

func TestAContinuedModelLearnsAFurtherClassAndKeepsItsRanges(t *testing.T) {
	for learner, params := range map[string]string{"boost": "rounds=20,patience=0", "network": "hidden=16,epochs=300,rate=0.02,patience=0"} {
		first := kit.Fit(bands(0, 1), "band", learner, params)
		m := kit.Must(continued(first, bands(0, 2), params, train.Options{}))
		for i, d := range kit.Must(m.Diagnose(kit.Whole(kit.Text("x\n4\n15\n26\n")))) {
			if d.Label != fmt.Sprint("b", i) || d.OutOfRange {
				t.Errorf("%s: row %d is %s, %s", learner, i, d.Label, d.Status())
			}
		}
		narrow := kit.Must(continued(m, bands(2, 2), params, train.Options{}))
		if d := kit.Must(narrow.Diagnose(kit.Whole(kit.Text("x\n1\n"))))[0]; d.OutOfRange || len(narrow.Classes()) != 3 {
			t.Errorf("%s: rows of one class cost the model its range or its classes %v", learner, narrow.Classes())
		}
	}
}

func TestEachTaskGoesOnFromItsOwnPredictors(t *testing.T) {
	for _, g := range []generate.Generator{generate.DefaultJointless(), generate.DefaultGrounding()} {
		first := kit.Fit(kit.Dataset(t, g, 1, 160), "", "network", "hidden=8,epochs=1")
		m := kit.Must(continued(first, kit.Dataset(t, g, 2, 40), "epochs=1,rate=1e-30", train.Options{}))
		for i, v := range m.Content().Variants {
			was := first.Content().Variants[i]
			if !slices.Equal(v.Predictor.Network.Layers[0].Weights, was.Predictor.Network.Layers[0].Weights) || !slices.Equal(v.Weights, was.Weights) || len(v.Heads) != len(was.Heads) {
				t.Errorf("%s, %s: steps of no size changed the weights, β or the heads", g.Task(), v.Name)
			}
		}
	}
}

func TestAFieldModelKeepsItsViewsAndHeadsAndTakesAFurtherMode(t *testing.T) {
	first := kit.Fit(kit.Dataset(t, generate.FieldJointless(), 1, 300), "", "network", "hidden=8,epochs=1")
	for _, view := range first.Content().Variants[0].Sections.Views { // as if another release had made it
		view[len(view)-1] = view[0]
	}
	b := kit.Rows(generate.FieldJointless(), 2, 40)
	b.Column("section").Texts[0], b.Column("mode").Numbers[0] = "BG", 900
	own := modelfile.Held{Sensors: catalogue.Eight().Without(catalogue.TxI), Baseline: true}
	m := kit.Must(continued(first, kit.Save(t, "rows.parquet", b), "epochs=1", train.Options{Stations: []modelfile.Held{own}}))
	v, was := m.Content().Variants[0], first.Content().Variants[0]
	if !slices.Equal(v.Sections.Views[1], was.Sections.Views[1]) || len(v.Heads) != len(was.Heads) || v.Sections.Groups[0].Sensors != own.Sensors {
		t.Error("it lost its views or its heads, or has no group for the station")
	}
	if !slices.Contains(m.Classes(), "CG-900") || len(m.ONNX()) == 0 {
		t.Errorf("the classes are %v", m.Classes())
	}
}

func TestWhatCannotBeContinuedIsRefused(t *testing.T) {
	_, err := continued(kit.Fit(bands(0, 1), "band", "linear", ""), bands(0, 1), "", train.Options{})
	kit.Refused(t, err, "only a network or boost model")
	paper := kit.Fit(kit.Dataset(t, generate.DefaultJointless(), 1, 40), "", "network", "hidden=8,epochs=1")
	_, err = continued(paper, kit.Dataset(t, generate.FieldJointless(), 1, 40), "", train.Options{})
	kit.Refused(t, err, "not among the paper's modes")
	_, err = continued(paper, bands(0, 1), "", train.Options{})
	kit.Refused(t, err, "not jointless rows")
}

func TestWeightsGiveTheWeightedMean(t *testing.T) {
	table := kit.Text("x,y,w\n" + strings.Repeat("1,0.5,3\n1,4.5,1\n1,1000.5,0\n", 8))
	for learner, params := range map[string]string{"boost": "", "linear": "", "network": "hidden=4,epochs=200"} {
		data := kit.Must(train.Load(table, train.Target{Column: "y", Weight: "w"}, 1))
		s := train.Default(datasets.Generic)
		s.Learner, s.Params = learner, params
		m := kit.Must(data.Fit(s, s.Split(), train.Options{}))
		kit.Close(t, learner, kit.Must(m.Diagnose(kit.Whole(kit.Text("x\n1\n"))))[0].Value, (3*0.5+4.5)/4, 0.02)
	}
	_, err := train.Load(kit.Text("x,y,w\n1,2,1\n2,3,-1\n"), train.Target{Column: "y", Weight: "w"}, 1)
	kit.Refused(t, err, "row 2", "column w")
}
