package train

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train/learn"
)

const endless = math.MaxFloat32

// A box is the least and the greatest value of each feature over some rows.
type box struct {
	low, high []float32
	rows      int
}

func newBox(width int) box {
	return box{low: slices.Repeat([]float32{endless}, width), high: slices.Repeat([]float32{-endless}, width)}
}

func (b *box) add(features []float32) {
	b.rows++
	for j, x := range features {
		if x < b.low[j] {
			b.low[j] = x
		}
		if x > b.high[j] {
			b.high[j] = x
		}
	}
}

// fitRanges sets the bounds outside which a row is unlike the training data: each feature's extremes, and
// a margin that is wider when few rows have been seen, or when the table is not one of ours.
//
// Jointless has bounds for each class. Between them the faults take almost any reading almost
// anywhere, so swapped columns show only as a pattern that the fault which was named does not have.
func (f *fit) fitRanges(p *learn.Problem, v *modelfile.Variant) {
	all, boxes := newBox(p.Width), []box{}
	for class := 0; f.Task == datasets.Jointless && class < p.Classes; class++ {
		boxes = append(boxes, newBox(p.Width))
	}
	for _, row := range p.Train {
		if all.add(p.Row(row)); len(boxes) > 0 {
			boxes[int(p.Y[row])].add(p.Row(row))
		}
	}
	if len(boxes) == 0 {
		boxes = append(boxes, all)
	}
	share := func(b box) float64 { return 0.1 + 3/math.Sqrt(float64(b.rows)) }
	for _, b := range boxes {
		for j, out := range v.Features.Outputs {
			low, high := float64(all.low[j]), float64(all.high[j])
			span, slack := high-low, 1e-3*max(high, -low)
			switch f.Task {
			case datasets.Generic:
				slack += span / 2
			case datasets.Jointless: // most are logarithms, and a real line may be 20 % off even where ours never vary
				slack += 0.2
			}
			low, high = low-share(all)*span-slack, high+share(all)*span+slack
			if b.low[j] <= b.high[j] {
				low, high = max(low, float64(b.low[j])-share(b)*span-slack), min(high, float64(b.high[j])+share(b)*span+slack)
			}
			if out.Flag || span < 0 {
				low, high = -endless, endless
			}
			v.Low, v.High = append(v.Low, float32(max(low, -endless))), append(v.High, float32(min(high, endless)))
		}
	}
}
