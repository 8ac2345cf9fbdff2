package train_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train/boost"
	"github.com/redband-rail/redband/train/learn"
	"github.com/redband-rail/redband/train/linear"
	"github.com/redband-rail/redband/train/network"
)

// corners is an endless supply of classes at the corners of a square, eight standard deviations wide.
// The third feature is noise, and often missing.
type corners struct {
	classes, chunks int
	fail            func(epoch int) error
}

const cornerRows = 100 // in a chunk

func (c corners) Chunks() int { return c.chunks }
func (c corners) Rows() int   { return c.chunks * cornerRows }

func (c corners) Fill(epoch, chunk int, into *learn.Chunk) error {
	random := rand.New(rand.NewPCG(uint64(epoch), uint64(chunk)))
	x, y, _ := into.Grow(cornerRows)
	for i := range y {
		class := random.IntN(c.classes)
		y[i] = float32(class)
		for j, mean := range []int{8 * (class % 2), 8 * (class / 2), 0} {
			x[3*i+j] = float32(float64(mean) + random.NormFloat64())
		}
		if i%4 == 0 {
			x[3*i+2] = float32(math.NaN())
		}
	}
	if c.fail != nil {
		return c.fail(epoch)
	}
	return nil
}

// cornerProblem has 400 training rows and 200 for validation.
func cornerProblem(classes int) *learn.Problem {
	rows := learn.Chunk{Width: 3}
	for chunk := range 6 {
		_ = corners{classes: classes}.Fill(-1, chunk, &rows)
	}
	p := &learn.Problem{Width: 3, Y: rows.Y, Classes: classes, Seed: 1}
	p.X.Data, p.X.Row, p.X.Step = rows.X, 3, 1
	for row := range int32(len(p.Y)) {
		p.Train = append(p.Train, row)
	}
	p.Train, p.Validation = p.Train[:400], p.Train[400:]
	return p
}

func validationAccuracy(p *learn.Problem, fitted predict.Predictor) (share float64) {
	for i, scores := range slices.Collect(slices.Chunk(p.Scores(&fitted, p.Validation), p.Classes)) {
		if scores[int(p.Y[p.Validation[i]])] == slices.Max(scores) {
			share += 1 / float64(len(p.Validation))
		}
	}
	return share
}

var (
	smallNetwork = network.Settings{Hidden: []int{16}, Epochs: 6, Batch: 50, Rate: 0.05, Patience: 50}
	smallBoost   = boost.Settings{Rounds: 20, Depth: 3, Rate: 0.5, Bins: 64, L2: 0.01, Patience: 20}
)

func TestNetworkLearnsFromAStream(t *testing.T) {
	var first predict.Predictor
	for _, workers := range []int{1, 2, 5} {
		p := cornerProblem(4)
		clear(p.Y[:400]) // the rows in memory only set the scales
		p.Stream, p.Workers = corners{classes: 4, chunks: 19}, workers
		fitted := kit.Must(learn.Fit(t.Context(), smallNetwork, p))
		kit.Between(t, "accuracy", validationAccuracy(p, fitted), 0.99, 1.001)
		if workers == 1 {
			first = fitted
		} else if !reflect.DeepEqual(fitted, first) {
			t.Errorf("%d workers give other weights than one", workers)
		}
	}
	for part, stream := range map[string]corners{"not one of the 2": {classes: 4, chunks: 1}, "no rows": {classes: 2}} {
		p := cornerProblem(2)
		p.Stream = stream
		_, err := learn.Fit(t.Context(), smallNetwork, p)
		kit.Refused(t, err, part)
		for _, learner := range []learn.Learner{smallBoost, linear.Default()} {
			_, err = learn.Fit(t.Context(), learner, p)
			kit.Refused(t, err, "in memory")
		}
	}
}

func TestAKilledNetworkResumesToTheSameWeights(t *testing.T) {
	path, killed := filepath.Join(t.TempDir(), "checkpoint"), errors.New("killed")
	fit := func(key string, lastEpoch int) (fitted predict.Predictor, resumedAt int, err error) {
		p := cornerProblem(4)
		p.Checkpoint = learn.Checkpoint{Path: path, Key: key, Resumed: func(epochs int) { resumedAt = epochs }}
		p.Stream = corners{4, 10, func(epoch int) error { return map[bool]error{true: killed}[epoch > lastEpoch] }}
		fitted, err = learn.Fit(t.Context(), smallNetwork, p)
		return fitted, resumedAt, err
	}
	whole, _, _ := fit("first", math.MaxInt)
	finish := func(key string, wantResumedAt int) {
		t.Helper()
		fitted, resumedAt, err := fit(key, math.MaxInt)
		if err != nil || resumedAt != wantResumedAt || !reflect.DeepEqual(fitted, whole) {
			t.Errorf("resumed at epoch %d, want %d and the same weights; error %v", resumedAt, wantResumedAt, err)
		}
	}
	finish("first", smallNetwork.Epochs)
	finish("other data", 0)
	if _, _, err := fit("third", 2); !errors.Is(err, killed) {
		t.Fatal(err)
	}
	finish("third", 3)
	content := kit.Must(os.ReadFile(path))
	content[len(content)/2] ^= 1
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	finish("third", 0)
}

func TestAFitContinuesWithAnAppendedClass(t *testing.T) {
	for name, learner := range map[string]learn.Learner{"network": smallNetwork, "boost": smallBoost} {
		for known := 1; known < 4; known++ {
			start, p := learner.Fit(cornerProblem(known)), cornerProblem(known+1)
			p.Start = &start
			kit.Between(t, name+"'s accuracy", validationAccuracy(p, kit.Must(learn.Fit(t.Context(), learner, p))), 0.97, 1.001)
			if !reflect.DeepEqual(start, learner.Fit(cornerProblem(known))) {
				t.Errorf("%s changed its start", name)
			}
		}
		p := cornerProblem(2)
		p.Start = new(learner.Fit(cornerProblem(3)))
		_, err := learn.Fit(t.Context(), learner, p)
		kit.Refused(t, err, "3 outputs")
	}
}

// Rows that teach the wrong answer do worse on the validation rows, so the start must come back as it was.
func TestAContinuedRegressionKeepsABetterStart(t *testing.T) {
	for name, learner := range map[string]learn.Learner{"network": smallNetwork, "boost": smallBoost} {
		p := cornerProblem(4)
		p.Classes = 0
		p.Start = new(learner.Fit(p))
		for _, row := range p.Train {
			p.Y[row] = 50 - 10*p.Y[row]
		}
		want, got := p.Scores(p.Start, p.Validation), p.Scores(new(kit.Must(learn.Fit(t.Context(), learner, p))), p.Validation)
		for i := range want {
			kit.Near(t, name+"'s prediction", float64(got[i]), float64(want[i]), 1e-4)
		}
	}
}

// With no feature to go by, the best answer is the weighted mean, or the weighted share.
func TestRowWeights(t *testing.T) {
	slow := network.Settings{Hidden: []int{4}, Epochs: 100, Batch: 400, Rate: 0.1}
	for name, learner := range map[string]learn.Learner{"network": slow, "boost": smallBoost, "linear": linear.Default()} {
		p := cornerProblem(2)
		clear(p.X.Data)
		for row := range p.Y {
			p.Y[row], p.Weights = float32(row%2), append(p.Weights, float32(1+2*(row%2)))
		}
		scores := p.Scores(new(learner.Fit(p)), p.Train[:1])
		kit.Near(t, name+"'s odds", math.Exp(float64(scores[1]-scores[0])), 3, 0.03)
		p.Classes = 0
		kit.Near(t, name+"'s mean", float64(p.Scores(new(learner.Fit(p)), p.Train[:1])[0]), 0.75, 0.005)
	}
}

func TestAFitCanBeCancelled(t *testing.T) {
	for _, learner := range []learn.Learner{smallNetwork, smallBoost} {
		ctx, cancel := context.WithCancel(t.Context())
		p := cornerProblem(2)
		p.Progress = func(_, _ int) { cancel() }
		if _, err := learn.Fit(ctx, learner, p); !errors.Is(err, context.Canceled) {
			t.Errorf("%T: the error is %v", learner, err)
		}
		cancel()
	}
}

func TestSortedColumns(t *testing.T) {
	p := cornerProblem(4)
	p.X.Data[0], p.X.Data[3], p.X.Data[6] = float32(math.Inf(-1)), math.MaxFloat32, -1e-42
	p.SortedColumns(len(p.Train), func(feature int, got []float32) {
		var want []float32
		for _, row := range p.Train {
			if x := p.Row(row)[feature]; !math.IsNaN(float64(x)) {
				want = append(want, x)
			}
		}
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("feature %d is not sorted", feature)
		}
	})
}

// A sampling too small to drop a row takes the way that builds each root's histogram alone.
func TestBoostSharesRootsWithoutChangingATree(t *testing.T) {
	p, alone := cornerProblem(11), smallBoost
	p.Workers, alone.Sampling = 1, 1e-37
	if !reflect.DeepEqual(smallBoost.Fit(p), alone.Fit(p)) {
		t.Error("the forests differ")
	}
}
