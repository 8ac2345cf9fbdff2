package evaluate

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
	"github.com/redband-rail/redband/train/baseline"
)

// An Entry is one learner's row in a benchmark. With folds, the scores pool all test rows and the costs are means.
type Entry struct {
	Learner string `json:"learner"`
	Result
	TrainRows  int     `json:"train_rows"`
	FitSeconds float64 `json:"fit_seconds"`
	PredictUS  float64 `json:"predict_microseconds"` // a row on one core, features included
	ModelBytes int     `json:"model_bytes"`
}

// A Benchmark is every learner on the same rows.
type Benchmark []Entry

// Compare fits each of the settings on the same grouped split, with a fifth of the installations as
// its test, or on the same folds if there are two or more.
func Compare(data *train.Data, table *datasets.Table, learners []train.Settings, folds int, o train.Options) (Benchmark, error) {
	splits := []datasets.Split{{TestTo: 0.2}}
	if folds > 1 {
		splits = nil
		for i := range folds {
			splits = append(splits, datasets.Split{TestFrom: float64(i) / float64(folds), TestTo: float64(i+1) / float64(folds)})
		}
	}
	o.Brief = true
	var benchmark Benchmark
	for _, settings := range learners {
		entry, err := measure(data, table, settings, splits, o)
		if err != nil {
			return nil, err
		}
		benchmark = append(benchmark, entry)
	}
	return benchmark, nil
}

func measure(data *train.Data, table *datasets.Table, settings train.Settings, splits []datasets.Split, o train.Options) (Entry, error) {
	e := Entry{Learner: settings.Learner}
	var pooled []outcome
	var m *models.Model
	for _, split := range splits {
		split.Validation = settings.Split().Validation
		start := time.Now()
		var err error
		if m, err = data.Fit(settings, split, o); err != nil {
			return e, err
		}
		e.FitSeconds += time.Since(start).Seconds() / float64(len(splits))
		outcomes, took, err := collect(m, []*models.Model{m}, table, func(s datasets.Site) bool { return split.Role(s) == datasets.Test }, o.Workers)
		if err != nil {
			return e, err
		}
		bare := *m.Content()
		bare.Seen = nil
		content, err := bare.Encode()
		if err != nil {
			return e, err
		}
		pooled, e.PredictUS = append(pooled, outcomes[0]...), e.PredictUS+took.Seconds()*1e6
		e.ModelBytes += len(content) / len(splits)
	}
	if len(pooled) == 0 {
		return e, fmt.Errorf("%s: too few installations to leave any for a test", table.Path)
	}
	e.Result, e.PredictUS, e.TrainRows = score(m, pooled), e.PredictUS/float64(len(pooled)), m.Provenance().TrainRows
	if capped, ok := map[string]baseline.Settings{"cart": baseline.CART(), "bagged": baseline.Bagged()}[e.Learner]; ok {
		e.TrainRows = capped.SampleRows(e.TrainRows, data.Width())
	}
	return e, nil
}

// Sheet lays the benchmark out. Cells are plain numbers, for a CSV file as much as for people.
func (b Benchmark) Sheet() *sheet.Sheet {
	scores := []string{"accuracy", "accuracy_low", "accuracy_high", "mean_recall", "log_loss", "calibration_error"}
	if b[0].Regression != nil {
		scores = []string{"rmse", "mae", "r2"}
	}
	s := sheet.New(fmt.Sprintf("Learners on the same %d test rows", b[0].Rows),
		slices.Concat([]string{"learner", "train_rows"}, scores, []string{"fit_s", "predict_us", "model_kb"})...)
	for _, e := range b {
		var values []float64
		if g := e.Regression; g != nil {
			values = []float64{g.RMSE, g.MAE, g.R2}
		} else {
			values = []float64{e.Accuracy.Value, e.Accuracy.Low, e.Accuracy.High, e.MeanRecall, e.LogLoss, e.CalibrationError}
		}
		cells := []string{e.Learner, strconv.Itoa(e.TrainRows)}
		for _, x := range values {
			cells = append(cells, fmt.Sprintf("%.4f", x))
		}
		s.Add(append(cells, fmt.Sprintf("%.2f", e.FitSeconds), fmt.Sprintf("%.1f", e.PredictUS), strconv.Itoa((e.ModelBytes+999)/1000))...)
	}
	s.Note = "Intervals are 95 % Wilson. cart and bagged are golearn's trees, whose fit is quadratic: each tree sees only train_rows rows, and is run by our code. predict_us is a row on one core, features included."
	return s
}
