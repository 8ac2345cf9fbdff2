package models

import (
	"math"

	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/models/modelfile"
)

// A rule turns scores into probabilities and a class.
type rule struct {
	levels [][]int
	scale  float32   // 1/temperature
	shift  []float32 // of each logit: moves the training data's prior to the field's
	odds   float32   // the same shift, as a factor on an alarm's probability
	weight []float32 // of each probability, in the first level's choice: the cost of passing the class over
	mass   []float32 // scratch, by group
	open   []bool    // scratch: the classes that the levels so far allow
}

func newRule(file *modelfile.Model, v *modelfile.Variant) *rule {
	n := len(file.Classes)
	floats := make([]float32, 3*n)
	r := &rule{levels: file.Levels, scale: 1 / v.Temperature, shift: floats[:n], weight: floats[n : 2*n], mass: floats[2*n:], open: make([]bool, n)}
	logOdds := func(p float64) float64 { return math.Log(p / (1 - p)) }
	var shift float32
	if share := file.AlarmShare; file.Risk.Prior > 0 && share > 0 && share < 1 {
		shift = float32(logOdds(file.Risk.Prior) - logOdds(share))
	}
	r.odds = float32(math.Exp(float64(shift)))
	for class := range n {
		if r.weight[class] = 1; file.Alarm != nil && file.Alarm[class] {
			r.shift[class], r.weight[class] = shift, float32(file.Risk.CostMissed/file.Risk.CostFalseAlarm)
		}
	}
	return r
}

func (r *rule) calibrate(scores []float32) {
	for class := range scores {
		scores[class] = scores[class]*r.scale + r.shift[class]
	}
	kernel.Softmax(scores)
}

// reweigh moves probabilities from the training data's prior to the field's.
func (r *rule) reweigh(probabilities []float32) {
	if r.odds == 1 {
		return
	}
	var sum float32
	for class, p := range probabilities {
		if p = max(p, leastProbability); r.shift[class] != 0 {
			p *= r.odds
		}
		probabilities[class], sum = p, sum+p
	}
	for class := range probabilities {
		probabilities[class] /= sum
	}
}

// decide walks down the hierarchy. At each level it takes the likeliest group among the classes
// still open, so a finer answer always lies within the coarser ones. A tie goes to the lower group.
func (r *rule) decide(probabilities []float32) int {
	for class := range r.open {
		r.open[class] = true
	}
	for depth, groups := range r.levels {
		clear(r.mass)
		for class, p := range probabilities {
			if depth == 0 {
				p *= r.weight[class]
			}
			if r.open[class] {
				r.mass[groups[class]] += p
			}
		}
		best := argmax(r.mass)
		for class := range r.open {
			r.open[class] = r.open[class] && groups[class] == best
		}
	}
	for class, p := range probabilities {
		if r.mass[class] = -1; r.open[class] {
			r.mass[class] = p
		}
	}
	return argmax(r.mass)
}

func argmax(values []float32) (best int) {
	for i, v := range values {
		if v > values[best] {
			best = i
		}
	}
	return best
}
