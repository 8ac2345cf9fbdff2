package learn

import (
	"context"
	"errors"
	"fmt"

	"github.com/redband-rail/redband/models/predict"
)

// A ContextLearner can be cancelled, and can fail. Only such a learner is given a problem with a Stream or a Start.
type ContextLearner interface {
	Learner
	FitContext(ctx context.Context, p *Problem) (predict.Predictor, error)
}

// A Checkpoint is a file in which a learner keeps its state after each epoch, so that a fit that
// is killed can go on from there to the same bytes. A file that is damaged, or that is another
// fit's, is replaced. The caller removes the file once the model is safe.
type Checkpoint struct {
	Path    string           // "" for none
	Key     string           // names the data, such as by a dataset's checksum: the learner compares only a sample of the rows
	Resumed func(epochs int) // may be nil; told how many epochs the file held
}

// Fit fits a problem with any learner.
func Fit(ctx context.Context, l Learner, p *Problem) (predict.Predictor, error) {
	if err := ctx.Err(); err != nil {
		return predict.Predictor{}, err
	}
	if l, ok := l.(ContextLearner); ok {
		return l.FitContext(ctx, p)
	}
	if p.Stream != nil {
		return predict.Predictor{}, ErrNoStream
	}
	if p.Start != nil {
		return predict.Predictor{}, errors.New("this learner cannot continue a fitted model: use network or boost")
	}
	return l.Fit(p), nil
}

// ErrNoStream is the answer of a learner that needs all its rows in memory.
var ErrNoStream = errors.New("this learner needs its rows in memory: only network reads them in chunks")

// CheckStart makes sure that Start takes the problem's features and has no more than its outputs.
func (p *Problem) CheckStart() error {
	if p.Start.Outputs > p.Outputs() {
		return fmt.Errorf("the model to continue has %d outputs, and the rows only %d", p.Start.Outputs, p.Outputs())
	}
	if err := p.Start.Check(p.Width, p.Start.Outputs); err != nil {
		return fmt.Errorf("the model to continue: %w", err)
	}
	return nil
}
