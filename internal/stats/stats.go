// Package stats holds the intervals and tail probabilities that training and evaluation share.
package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Q is the upper tail of the standard normal distribution, accurate far out.
func Q(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// Wilson returns the 95 % score interval of a proportion of k in n.
func Wilson(k, n int) (low, high float64) {
	if n == 0 {
		return 0, 1
	}
	const z = 1.959963984540054
	total, p := float64(n), float64(k)/float64(n)
	centre, reach := p+z*z/(2*total), z*math.Sqrt(p*(1-p)/total+z*z/(4*total*total))
	shrink := 1 + z*z/total
	low, high = (centre-reach)/shrink, (centre+reach)/shrink
	if k == 0 {
		low = 0
	}
	if k == n {
		high = 1
	}
	return low, high
}

// UpperBound is the exact one-sided 95 % bound (Clopper–Pearson) on a rate seen k times in n. For k = 0 it is about 3/n.
func UpperBound(k, n int) float64 {
	if k >= n {
		return 1
	}
	return mathext.InvRegIncBeta(float64(k+1), float64(n-k), 0.95)
}
