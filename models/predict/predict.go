// Package predict holds what learners produce and models run: networks and forests that turn features into scores.
package predict

import (
	"errors"

	"github.com/redband-rail/redband/internal/kernel"
)

// A Predictor is a network or a forest. Its scores are logits, one a class, or the value in a regression.
type Predictor struct {
	Outputs int      `json:"outputs"`
	Network *Network `json:"network,omitempty"`
	Forest  *Forest  `json:"forest,omitempty"`
}

// Scores returns Outputs values for each row of x. It is safe from many goroutines.
func (p *Predictor) Scores(x kernel.Matrix, rows int) []float32 {
	out := make([]float32, rows*p.Outputs)
	if p.Network != nil {
		p.Network.scores(x, rows, out)
	} else {
		p.Forest.scores(x, rows, out)
	}
	return out
}

// Check makes sure that a predictor from a file can run.
func (p *Predictor) Check(inputs, outputs int) error {
	switch {
	case p.Outputs != outputs || (p.Network == nil) == (p.Forest == nil):
		return errors.New("the predictor does not fit its classes")
	case p.Network != nil:
		return p.Network.check(inputs, outputs)
	}
	return p.Forest.check(inputs, outputs)
}
