package train

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/features/expr"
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

// boxes holds a box for all rows, and one for each class if the ranges go by class.
type boxes struct {
	all     box
	byClass []box
}

func newBoxes(width, classes int) *boxes {
	b := &boxes{all: newBox(width)}
	for range classes {
		b.byClass = append(b.byClass, newBox(width))
	}
	return b
}

func (b *boxes) add(features []float32, class int) {
	b.all.add(features)
	if b.byClass != nil {
		b.byClass[class].add(features)
	}
}

func (f *fit) fitRanges(variant features.Variant, outputs []expr.Output) (lows, highs []float32, err error) {
	b := newBoxes(len(outputs), 0)
	if f.task.ranges.byClass {
		b = newBoxes(len(outputs), len(f.Classes))
	}
	err = f.visit(f.train, func(row int32, values []float32) { b.add(values[variant.From:variant.To], int(f.y[row])) })
	lows, highs = f.task.ranges.bounds(b, outputs)
	return lows, highs, err
}

// bounds widens the boxes of the features that outputs describes.
func (r rangeRule) bounds(seen *boxes, outputs []expr.Output) (lows, highs []float32) {
	all, each := seen.all, seen.byClass
	if each == nil {
		each = []box{all}
	}
	share := func(b box) float64 { return 0.1 + 3/math.Sqrt(float64(b.rows)) }
	for _, b := range each {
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
