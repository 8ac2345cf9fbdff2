package evaluate

import (
	"context"
	"fmt"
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
	// Decision holds, for detection, the errors and the risk when the learner's own probabilities decide.
	Decision *Operating `json:"decision,omitempty"`
}

// A Benchmark is every learner on the same rows.
type Benchmark []Entry

// Compare fits each of the settings on the same grouped split, with a fifth of the installations as
// its test, or on the same folds if there are two or more.
func Compare(data *train.Data, table *datasets.Table, learners []train.Settings, folds int, o train.Options) (Benchmark, error) {
	return CompareContext(context.Background(), data, table, learners, folds, o)
}

// CompareContext is [Compare] that stops when it is cancelled.
func CompareContext(ctx context.Context, data *train.Data, table *datasets.Table, learners []train.Settings, folds int, o train.Options) (Benchmark, error) {
	table = data.AsLoaded(table)
	splits := []datasets.Split{{TestTo: 0.2}}
	if folds > 1 {
		splits = nil
		for i := range folds {
			splits = append(splits, datasets.Split{TestFrom: float64(i) / float64(folds), TestTo: float64(i+1) / float64(folds)})
		}
	}
	o.ClassifierOnly = true
	var benchmark Benchmark
	for _, settings := range learners {
		entry, err := measure(ctx, data, table.WithContext(ctx), settings, splits, o)
		if err != nil {
			return nil, err
		}
		benchmark = append(benchmark, entry)
	}
	return benchmark, nil
}

func measure(ctx context.Context, data *train.Data, table *datasets.Table, settings train.Settings, splits []datasets.Split, o train.Options) (Entry, error) {
	e := Entry{Learner: settings.Learner}
	var pooled []outcome
	var m *models.Model
	for _, split := range splits {
		split.Validation = settings.Split().Validation
		start := time.Now()
		var err error
		if m, err = data.FitContext(ctx, settings, split, o); err != nil {
			return e, err
		}
		e.FitSeconds += time.Since(start).Seconds() / float64(len(splits))
		outcomes, took, err := collect(m, everySensor(m), table, func(s datasets.Site) bool { return split.Role(s) == datasets.Test }, o.Workers)
		if err != nil {
			return e, err
		}
		size, err := storedBytes(m)
		if err != nil {
			return e, err
		}
		if byLearner := scorerOf(m.Task()).byLearner; byLearner != nil {
			byLearner(m, outcomes[0])
		}
		pooled, e.PredictUS = append(pooled, outcomes[0]...), e.PredictUS+took.Seconds()*1e6
		e.ModelBytes += size / len(splits)
	}
	if len(pooled) == 0 {
		return e, fmt.Errorf("%s: too few installations to leave any for a test", table.Path)
	}
	e.Result, e.PredictUS, e.TrainRows = score(m, pooled), e.PredictUS/float64(len(pooled)), m.Provenance().TrainRows
	if e.Detection != nil {
		e.Decision = e.Detection.ownDecision(pooled)
	}
	if capped, ok := map[string]baseline.Settings{"cart": baseline.CART(), "bagged": baseline.Bagged()}[e.Learner]; ok {
		e.TrainRows = capped.SampleRows(e.TrainRows, data.Width())
	}
	return e, nil
}

// storedBytes is the size of a model's file without its list of installations; 0 if it cannot be stored.
func storedBytes(m *models.Model) (int, error) {
	bare := m.Content()
	if !bare.Storable() {
		return 0, nil
	}
	bare.Seen = nil
	content, err := bare.Encode()
	return len(content), err
}

// A cell is a column's name and one entry's value in it.
type cell struct{ column, text string }

func (e *Entry) cells() []cell {
	cells := []cell{{"learner", e.Learner}, {"train_rows", strconv.Itoa(e.TrainRows)}}
	switch g, d := e.Regression, e.Decision; {
	case g != nil:
		cells = append(cells, cell{"rmse", errorSize(g.RMSE)}, cell{"mae", errorSize(g.MAE)}, cell{"r2", sheet.Score(g.R2)})
	case d != nil:
		cells = append(cells, cell{"risk", errorSize(d.Risk)}, cell{"false_clear", errorSize(d.FalseClear)}, cell{"false_occupied", errorSize(d.FalseOccupied)})
		fallthrough
	default:
		cells = append(cells,
			cell{"accuracy", sheet.Score(e.Accuracy.Value)}, cell{"accuracy_low", sheet.Score(e.Accuracy.Low)}, cell{"accuracy_high", sheet.Score(e.Accuracy.High)},
			cell{"mean_recall", sheet.Score(e.MeanRecall)}, cell{"log_loss", errorSize(e.LogLoss)}, cell{"calibration_error", errorSize(e.CalibrationError)})
	}
	size := cell{column: "model_kb"}
	if e.ModelBytes > 0 {
		size.text = strconv.Itoa((e.ModelBytes + 999) / 1000)
	}
	return append(cells, cell{"fit_s", fmt.Sprintf("%.2f", e.FitSeconds)}, cell{"predict_us", fmt.Sprintf("%.1f", e.PredictUS)}, size)
}

// errorSize has four decimals, and at least three significant digits.
func errorSize(x float64) string {
	if x > 0 && x < 0.01 {
		return fmt.Sprintf("%.3g", x)
	}
	return fmt.Sprintf("%.4f", x)
}

// Sheet lays the benchmark out. Cells are plain numbers, for a CSV file as much as for people.
func (b Benchmark) Sheet() *sheet.Sheet {
	s := sheet.New(fmt.Sprintf("Learners on the same %d test rows", b[0].Rows))
	for i := range b {
		var row []string
		for _, c := range b[i].cells() {
			row = append(row, c.text)
			if i == 0 {
				s.Header = append(s.Header, c.column)
			}
		}
		s.Add(row...)
	}
	s.Note = "Intervals are 95 % Wilson. cart and bagged are golearn's trees, whose fit is quadratic: each tree sees only train_rows rows, and is run by our code. predict_us is a row on one core, features included."
	if d := b[0].Detection; d != nil {
		s.Note += fmt.Sprintf(" Here each learner's own probabilities decide: for risk, at a prior of occupied of %.4g and a false clear that costs %g false occupieds; for accuracy, by the likelier state."+
			" A rate with no error seen is its 95 %% upper bound. A saved model decides by a threshold on ln l whatever its learner, and that has a risk of %s.",
			d.Prior, d.CostMissed/d.CostFalseAlarm, d.Learned.risk())
	}
	return s
}
