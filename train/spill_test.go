package train_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
)

func TestRowsOnDiskTrainAsWellAndResume(t *testing.T) {
	table := kit.Dataset(t, generate.DefaultJointless(), 1, 12000)
	fit := func(ctx context.Context, learner, params string, o train.Options) (*models.Model, error) {
		s := train.Default(datasets.Jointless)
		s.Learner, s.Params, o.Seed, o.ClassifierOnly = learner, params, 1, true
		return kit.Must(train.Load(table, train.Target{}, o.Workers)).FitContext(ctx, s, s.Split(), o)
	}
	const params = "hidden=64,epochs=6,batch=66"
	accuracy := func(m *models.Model) float64 {
		return kit.Must(evaluate.Run(m, table, evaluate.Options{})).Accuracy.Value
	}
	held, heldLinear := kit.Must(fit(t.Context(), "network", params, train.Options{})), kit.Must(fit(t.Context(), "linear", "iterations=2", train.Options{}))

	train.HoldAtMost(t, 1<<20)
	spilt := kit.Must(fit(t.Context(), "network", params, train.Options{Workers: 1}))
	kit.Between(t, "accuracy in memory", accuracy(held), 0.8, 1)
	kit.Near(t, "accuracy from disk", accuracy(spilt), accuracy(held), 0.02)
	if !bytes.Equal(fitted(heldLinear), fitted(kit.Must(fit(t.Context(), "linear", "iterations=2", train.Options{})))) {
		t.Error("rows that came back from disk gave another model")
	}

	dir, resumed := t.TempDir(), 0
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	o := train.Options{Workers: 3, Checkpoint: filepath.Join(dir, "m"), Resumed: func(_ string, epochs int) { resumed = epochs }}
	o.Progress = func(string) func(int, int) {
		return func(done, _ int) {
			if done == 2 {
				kill()
			}
		}
	}
	if _, err := fit(ctx, "network", params, o); !errors.Is(err, context.Canceled) {
		t.Fatalf("the cancelled fit gave %v", err)
	}
	if again := kit.Must(fit(t.Context(), "network", params, o)); resumed != 2 || !bytes.Equal(fitted(again), fitted(spilt)) {
		t.Errorf("resumed after epoch %d, and the bytes should be those of one worker that was never stopped", resumed)
	}
	if o.RemoveCheckpoints(); len(kit.Must(os.ReadDir(dir))) != 0 {
		t.Error("a checkpoint is left")
	}
}

// Nothing in x tells the classes apart, so the probability of an alarm must be the prior that was asked for.
func TestABalancedFitShiftsFromTheBalancedPrior(t *testing.T) {
	b := kit.Rows(generate.DefaultGrounding(), 1, 4000)
	for row := range b.Rows {
		b.Column("red_band").Numbers[row] = float64(min(1, datasets.Mix(uint64(row))%8)) // seven in eight
	}
	data := kit.Must(train.Load(kit.Save(t, "rows.parquet", b), train.Target{}, 0))
	s := train.Default(data.Task)
	s.Learner, s.Params, s.Balanced, s.Risk.Prior = "linear", "l2=1000", true, 0.2
	mean := 0.0
	for _, d := range kit.Must(kit.Must(data.Fit(s, s.Split(), train.Options{})).Diagnose(b)) {
		mean += float64(d.Probabilities[1]) / float64(b.Rows)
	}
	kit.Near(t, "mean probability of a red band", mean, 0.2, 0.02)
}

func TestAnIntervalThatTooFewRowsCouldCheckIsLeftOut(t *testing.T) {
	m := kit.Fit(kit.Dataset(t, generate.DefaultJointless(), 1, 1000), "", "network", "hidden=32,epochs=20")
	placed := 0
	for _, d := range kit.Must(m.Diagnose(kit.Rows(generate.DefaultJointless(), 2, 500))) {
		if d.FaultKm >= 0 {
			placed++
		}
		if d.FaultKmLow >= 0 || d.FaultKmHigh >= 0 {
			t.Fatalf("%s has the interval %g to %g", d.Label, d.FaultKmLow, d.FaultKmHigh)
		}
	}
	if placed == 0 || !strings.Contains(strings.Join(m.Notes(), ""), "interval of fault_km") {
		t.Errorf("%d faults placed, and the notes are %q", placed, m.Notes())
	}
}
