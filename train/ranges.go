package train

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/features/expr"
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

// A rangeRule sets the bounds outside which a row is unlike the training data: each feature's extremes,
// and a margin that is wider when few rows have been seen.
type rangeRule struct {
	byClass bool    // each class has bounds of its own
	slack   float64 // a further margin
	spans   float64 // and another, as a share of the feature's span
}

// fit returns the bounds of a problem's first features, which outputs describes.
func (r rangeRule) fit(p *learn.Problem, outputs []expr.Output) (lows, highs []float32) {
	width := len(outputs)
	all := newBox(width)
	var boxes []box
	if r.byClass {
		for range p.Classes {
			boxes = append(boxes, newBox(width))
		}
	}
	for _, row := range p.Train {
		all.add(p.Row(row)[:width])
		if r.byClass {
			boxes[int(p.Y[row])].add(p.Row(row)[:width])
		}
	}
	if !r.byClass {
		boxes = []box{all}
	}
	share := func(b box) float64 { return 0.1 + 3/math.Sqrt(float64(b.rows)) }
	for _, b := range boxes {
		for j, out := range outputs {
			low, high := float64(all.low[j]), float64(all.high[j])
			span := high - low
			slack := 1e-3*max(high, -low) + r.spans*span + r.slack
			low, high = low-share(all)*span-slack, high+share(all)*span+slack
			if b.low[j] <= b.high[j] {
				low, high = max(low, float64(b.low[j])-share(b)*span-slack), min(high, float64(b.high[j])+share(b)*span+slack)
			}
			if out.Flag || span < 0 {
				low, high = -endless, endless
			}
			lows, highs = append(lows, float32(max(low, -endless))), append(highs, float32(min(high, endless)))
		}
	}
	return lows, highs
}
