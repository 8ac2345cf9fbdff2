package train_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redband-rail/redband/datasets"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
)

// blobs returns three classes that lie six standard deviations apart, so that nearly every row can be told.
// cell may change a cell.
func blobs(seed uint64, rows int, cell func(row int, column, text string) string) string {
	random, columns := rand.New(rand.NewPCG(seed, 0)), []string{"x", "y", "noise", "constant", "colour", "class"}
	text := strings.Join(columns, ",") + "\n"
	for row := range rows {
		class := row % 3
		number := func(mean int) string { return fmt.Sprintf("%.4f", float64(mean)+random.NormFloat64()) }
		cells := []string{number(6 * (class % 2)), number(6 * (class / 2)), number(0), "7", []string{"red", "blue"}[random.IntN(2)], "abc"[class : class+1]}
		for j := 0; cell != nil && j < len(cells); j++ {
			cells[j] = cell(row, columns[j], cells[j])
		}
		text += strings.Join(cells, ",") + "\n"
	}
	return text
}

func accuracy(m *models.Model, b *datasets.Batch) (share float64) {
	for i, d := range kit.Must(m.Diagnose(b)) {
		if d.Label == b.Column("class").Cell(i) {
			share += 1 / float64(b.Rows)
		}
	}
	return share
}

func sameAnswers(t *testing.T, m, other *models.Model, b, otherB *datasets.Batch) {
	t.Helper()
	if !slices.EqualFunc(kit.Must(m.Diagnose(b)), kit.Must(other.Diagnose(otherB)), func(x, y models.Diagnosis) bool { return slices.Equal(x.Probabilities, y.Probabilities) }) {
		t.Error("the probabilities differ")
	}
}

func reversed(b *datasets.Batch) *datasets.Batch {
	out := *b
	out.Columns = slices.Clone(b.Columns)
	slices.Reverse(out.Columns)
	return &out
}

var small = map[string]string{"boost": "rounds=40", "network": "hidden=16,epochs=40,batch=70,rate=0.02", "cart": "rows=150", "bagged": "rows=100,trees=3"}

// Every learner passes the same checks.
func TestConformance(t *testing.T) {
	training, test := kit.Text(blobs(1, 600, nil)), kit.Whole(kit.Text(blobs(2, 300, nil)))
	for _, learner := range train.Learners() {
		fit := func(table *datasets.Table) *models.Model { return kit.Fit(table, "class", learner, small[learner]) }
		check := func(name string, f func(t *testing.T)) { t.Run(learner+"/"+name, f) }
		m := fit(training)
		check("learns, beside a constant column", func(t *testing.T) {
			kit.Between(t, "accuracy", accuracy(m, test), 0.96, 1.001)
			for _, d := range kit.Must(m.Diagnose(test)) {
				kit.Near(t, "sum of the probabilities", float64(d.Probabilities[0]+d.Probabilities[1]+d.Probabilities[2]), 1, 1e-5)
			}
		})
		check("save and load", func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "m.model")
			if err := m.Save(path); err != nil {
				t.Fatal(err)
			}
			sameAnswers(t, m, kit.Must(models.Load(path)), test, test)
		})
		check("column order", func(t *testing.T) {
			sameAnswers(t, m, m, test, reversed(test))
			sameAnswers(t, m, fit(kit.Save(t, "reversed.csv", reversed(kit.Whole(training)))), test, test)
		})
		check("one class", func(t *testing.T) {
			only := fit(kit.Text(blobs(1, 300, func(_ int, column, text string) string {
				return map[bool]string{true: "a", false: text}[column == "class"]
			})))
			if d := kit.Must(only.Diagnose(test))[0]; d.Label != "a" || d.Probability != 1 {
				t.Errorf("%+v", d)
			}
		})
		check("a class absent from the training rows", func(t *testing.T) {
			roles, split := datasets.Sites(kit.Whole(training)), train.Default(datasets.Generic).Split()
			rare := fit(kit.Text(blobs(1, 600, func(row int, column, text string) string {
				return map[bool]string{true: "d", false: text}[column == "class" && row < 30 && split.Role(roles[row]) == datasets.Validation]
			})))
			kit.Near(t, "classes", float64(len(rare.Classes())), 4, 0)
			kit.Between(t, "accuracy", accuracy(rare, test), 0.93, 1.001)
		})
		check("only constant columns", func(t *testing.T) {
			flat := kit.Text("x,class\n" + strings.Repeat("1,a\n1,b\n1,b\n1,b\n", 100))
			kit.Near(t, "accuracy of the commonest class", accuracy(fit(flat), kit.Whole(flat)), 0.75, 1e-9)
		})
		check("missing values", func(t *testing.T) {
			holes := func(row int, column, text string) string {
				return map[bool]string{true: "", false: text}[column == "noise" && row%2 == 0 || column == "x" && row%3 == 2 && row%5 == 0]
			}
			kit.Between(t, "accuracy", accuracy(fit(kit.Text(blobs(1, 600, holes))), kit.Whole(kit.Text(blobs(2, 300, holes)))), 0.95, 1.001)
			if d := kit.Must(m.Diagnose(kit.Whole(kit.Text("x,y,noise,constant,colour\n,6,,7,red\n"))))[0]; d.Label != "c" || d.Status() != "missing:noise+x" {
				t.Errorf("with values missing only in service: %+v", d)
			}
		})
		check("empty input", func(t *testing.T) {
			empty := kit.Text(blobs(1, 0, nil))
			_, err := train.Load(empty, train.Target{Column: "class"}, 0)
			kit.Refused(t, err, "no rows")
			kit.Near(t, "diagnoses", float64(len(kit.Must(m.Diagnose(kit.Whole(empty))))), 0, 0)
		})
		check("one row", func(t *testing.T) {
			one := kit.Text(blobs(1, 1, nil))
			kit.Near(t, "accuracy", accuracy(fit(one), kit.Whole(one)), 1, 0)
		})
		check("any number of workers", func(t *testing.T) {
			for _, target := range []string{"class", "colour", "x"} {
				s := train.Default(datasets.Generic)
				s.Learner, s.Params = learner, small[learner]
				var files [][]byte
				for _, workers := range []int{1, 2, 5} {
					m, err := kit.Must(train.Load(training, train.Target{Column: target}, workers)).Fit(s, s.Split(), train.Options{Seed: 3, Workers: workers})
					if target == "x" && slices.Index(train.Learners(), learner) >= 3 {
						kit.Refused(t, err, "not numbers")
						return
					}
					files = append(files, kit.Must(m.Content().Encode()))
				}
				if !bytes.Equal(files[0], files[1]) || !bytes.Equal(files[0], files[2]) {
					t.Errorf("the models of %s differ", target)
				}
			}
		})
	}
}

func TestRegression(t *testing.T) {
	plane := func(seed uint64) *datasets.Table {
		random, text := rand.New(rand.NewPCG(seed, 0)), "a,b,y\n"
		for range 1500 {
			a, b := random.Float64(), random.Float64()
			text += fmt.Sprintf("%g,%g,%g\n", a, b, 1000+30*a-20*b+random.NormFloat64())
		}
		return kit.Text(text)
	}
	training, test := plane(1), kit.Whole(plane(2))
	for _, learner := range train.Learners()[:3] {
		squares := 0.0
		for i, d := range kit.Must(kit.Fit(training, "y", learner, small[learner]).Diagnose(test)) {
			squares += math.Pow(d.Value-test.Column("y").Numbers[i], 2) / float64(test.Rows)
		}
		kit.Between(t, learner+"'s error, where the noise is 1", math.Sqrt(squares), 0.95, 1.4)
	}
}

// With one flag as its feature, logistic regression gives each group's own frequency.
func TestLogisticRegressionIsMaximumLikelihood(t *testing.T) {
	table := kit.Text("x,class\n" + strings.Repeat("0,a\n", 90) + strings.Repeat("0,b\n", 10) + strings.Repeat("1,a\n", 30) + strings.Repeat("1,b\n", 70))
	s := train.Default(datasets.Generic)
	s.Learner, s.Params, s.ValidationShare = "linear", "l2=0", 0
	answer := func() []models.Diagnosis {
		m := kit.Must(kit.Must(train.Load(table, train.Target{Column: "class"}, 0)).Fit(s, s.Split(), train.Options{}))
		return kit.Must(m.Diagnose(kit.Whole(kit.Text("x\n0\n1\n"))))
	}
	kit.Near(t, "P(b | 0)", float64(answer()[0].Probabilities[1]), 0.1, 1e-3)
	kit.Near(t, "P(b | 1)", float64(answer()[1].Probabilities[1]), 0.7, 1e-3)
	// Balanced, the 80 rows of b weigh as much as the 120 of a.
	for learner, params := range map[string]string{"linear": "l2=0", "boost": "l2=0.001", "network": "hidden=8,decay=0"} {
		s.Learner, s.Params, s.Balanced = learner, params, true
		kit.Near(t, learner+": balanced P(b | 0)", float64(answer()[0].Probabilities[1]), 15.0/(90+15), 0.01)
	}
}

func TestBoostLearnsFromAbsenceAndStopsEarly(t *testing.T) {
	table := kit.Text("x,class\n" + strings.Repeat("1,a\n2,a\n,b\n3,a\n", 50))
	kit.Near(t, "accuracy", accuracy(kit.Fit(table, "class", "boost", ""), kit.Whole(table)), 1, 1e-9)
	trees := func(params string) float64 {
		m := kit.Fit(kit.Text(blobs(1, 600, nil)), "colour", "boost", params) // colour is random
		return float64(len(m.Content().Variants[0].Predictor.Forest.Roots))
	}
	kit.Between(t, "trees kept", trees("rounds=100,patience=5"), 1, 10)
	kit.Near(t, "trees without early stopping", trees("rounds=100,patience=0"), 100, 0)
}

func TestBadSettingsAndCells(t *testing.T) {
	for params, part := range map[string]string{"round=3": `did you mean "rounds"`, "depth=x": "whole number", "bins=999": "at most 256", "rate=NaN": "finite"} {
		s := train.Default(datasets.Generic)
		s.Params = params
		kit.Refused(t, s.Check(), part)
	}
	_, err := train.Load(kit.Text(blobs(1, 50, func(row int, column, text string) string {
		return map[bool]string{true: "1.2.3", false: text}[row == 7 && column == "x"]
	})), train.Target{Column: "class"}, 0)
	kit.Refused(t, err, "row 8", "column x", "not a number")
}
