package evaluate_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/report"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
)

// The figures are counted again here, from the labels and the printed answers alone.
func TestTheFieldFiguresAreThoseOfThePrintedAnswers(t *testing.T) {
	m, b := kit.Must(models.Load("../models/testdata/format2/field.model")), kit.Rows(generate.FieldJointless(), 11, 1200)
	table := kit.Save(t, "rows.parquet", b)
	r := kit.Must(evaluate.Run(m, table, evaluate.Options{}))
	printed := m.Results(kit.Must(m.Diagnose(b)), 0)
	var listed, rows, capacitors, counted float64
	right, all := map[float64]float64{}, map[float64]float64{}
	for row := range b.Rows {
		label, answer := func(name string) string { return b.Column(name).Cell(row) }, func(name string) string { return printed.Column(name).Cell(row) }
		if label("also_mode") != "0" || label("occupied") == "true" || label("suspect") != "" || label("mode") == "62" || label("mode") == "63" {
			continue
		}
		mode := b.Column("mode").Numbers[row]
		named := answer("mode") == label("mode") && answer("section") == label("section") && !strings.HasPrefix(answer("candidates"), "occupied")
		if all[mode]++; named {
			right[mode]++
		}
		rows, listed = rows+1, listed+float64(1+strings.Count(answer("candidates"), ";"))
		if mode == 61 {
			capacitors++
		}
		if mode == 61 && named && answer("capacitor") == label("capacitor") {
			counted++
		}
	}
	mean := 0.0
	for mode, n := range all {
		mean += right[mode] / n / float64(len(all))
	}
	kit.Near(t, "mean recall", r.Field.MeanRecall, mean, 1e-9)
	kit.Near(t, "mean length of candidates", r.Field.Candidates, listed/rows, 1e-9)
	kit.Near(t, "the right capacitor", r.Field.Capacitor.Value, counted/capacitors, 1e-9)

	nine := r.WithNine().Field
	if !slices.Equal(nine.Blind, []catalogue.Mode{51, 71}) || nine.MeanRecall >= mean || len(r.Stations()) != 6 || len(r.AddedSensors) != 6 {
		t.Errorf("the nine cannot see %v and reach %g; %d stations, %d added sensors", nine.Blind, nine.MeanRecall, len(r.Stations()), len(r.AddedSensors))
	}
	reasons := strings.Join(evaluate.Gates{MinNine: 0.999, MinHeld: 1, MinRecall: 0.5}.Check(r), "\n")
	if !strings.Contains(reasons, "min_mean_recall_nine") || !strings.Contains(reasons, "min_candidates_hold") || strings.Contains(reasons, "mode 63") {
		t.Errorf("the gates say:\n%s", reasons)
	}

	page := filepath.Join(t.TempDir(), "report.html")
	if err := report.Write(page, r); err != nil || !strings.Contains(string(kit.Must(os.ReadFile(page))), "Recall by fault size") {
		t.Errorf("the report lacks the sizes: %v", err)
	}
	if card, _, err := report.Card(m, nil); err != nil || !strings.Contains(string(card), "51 (tx lead, one wire broken)") {
		t.Errorf("the card does not say what the nine cannot see: %v", err)
	}
}

func TestAModelOfTheRigOnFieldRowsCountsWhatItCannotName(t *testing.T) {
	m := kit.Must(models.Load("../models/testdata/format1/jointless.model"))
	r := kit.Must(evaluate.Run(m, kit.Save(t, "rows.parquet", kit.Rows(generate.FieldJointless(), 11, 1200)), evaluate.Options{}))
	if rail := r.RecallOf("63"); len(r.Unseen) != 11 || rail.Rows == 0 || rail.Count != 0 || r.MeanRecall > 22.0/33 || len(r.Sheets()) == 0 {
		t.Errorf("unseen %v, broken rails %+v, mean recall %g", r.Unseen, rail, r.MeanRecall)
	}
}

func TestTheMildestSizeThatIsSeen(t *testing.T) {
	seen, missed := evaluate.NewRate(95, 100), evaluate.NewRate(80, 100)
	s := evaluate.SizeRecall{Edges: [5]float64{1, 10, 100, 1e3, 1e4}, Quarters: [4]evaluate.Rate{seen, missed, seen, seen}}
	kit.Near(t, "mildest", s.Mildest(), 100, 0)
	if s.Quarters[3] = missed; !math.IsNaN(s.Mildest()) {
		t.Errorf("the worst are missed, yet it is seen from %g", s.Mildest())
	}
}
