package boost

import (
	"errors"
	"math"
	"slices"

	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train/learn"
)

// firstForest returns the forest before any round: base scores alone, or a copy of the problem's Start.
func firstForest(p *learn.Problem) (*predict.Forest, error) {
	if p.Start == nil {
		return &predict.Forest{Base: baseScores(p)}, nil
	}
	start := p.Start.Forest
	if start == nil {
		return nil, errors.New("the model to continue is a network, which boost cannot continue")
	}
	if err := p.CheckStart(); err != nil {
		return nil, err
	}
	return &predict.Forest{Base: slices.Concat(start.Base, appendedScores(p)), Roots: slices.Clone(start.Roots), Nodes: slices.Clone(start.Nodes)}, nil
}

// baseScores are the mean of a regression, or the logarithms of the classes' shares relative to class 0's.
func baseScores(p *learn.Problem) []float32 {
	base := make([]float32, p.Outputs())
	if p.Classes == 0 {
		base[0], _ = p.TargetScale()
		return base
	}
	shares := classShares(p)
	for k, share := range shares {
		base[k] = float32(math.Log(share / shares[0]))
	}
	return base
}

// appendedScores are the base scores of the classes that Start lacks: each stands
// as far under a typical row's leading score as gives the class about its share.
func appendedScores(p *learn.Problem) (base []float32) {
	if p.Start.Outputs == p.Outputs() {
		return nil
	}
	var leading float64
	for scores := range slices.Chunk(p.Scores(p.Start, p.Train), p.Start.Outputs) {
		leading += float64(slices.Max(scores)) / float64(len(p.Train))
	}
	for _, share := range classShares(p)[p.Start.Outputs:] {
		base = append(base, float32(leading+math.Log(share)))
	}
	return base
}

// classShares are by weight, and never zero.
func classShares(p *learn.Problem) []float64 {
	const least = 0.1 // of a row
	shares, total := slices.Repeat([]float64{least}, p.Classes), least*float64(p.Classes)
	for _, row := range p.Train {
		shares[int(p.Y[row])] += float64(p.Weight(row))
		total += float64(p.Weight(row))
	}
	for k := range shares {
		shares[k] /= total
	}
	return shares
}
