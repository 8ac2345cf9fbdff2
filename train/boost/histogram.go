package boost

import "github.com/redband-rail/redband/internal/kernel"

// A pair is a gradient and a Hessian in fixed point, in the high and low half of one integer. One addition
// updates both, sums are exact in any order, and a node's histogram is exactly its parent's less its sibling's.
type pair int64

func newPair(g, h int32) pair { return pair(g)<<32 + pair(h) }

func (p pair) g() float64 { return float64(int32(p >> 32)) }
func (p pair) h() float64 { return float64(int32(p)) }

// A sample is a row that takes part in the search for splits. Its Sum is a pair.
type sample = kernel.Sample

// A histogramBlock holds the pairs of a block of features, by bin.
type histogramBlock [blockWidth][256]int64

func (h *histogramBlock) build(rows [][blockWidth]uint8, samples []sample) {
	*h = histogramBlock{}
	kernel.AddSamples((*[blockWidth][256]int64)(h), rows, samples)
}

func (h *histogramBlock) subtract(other *histogramBlock, edges [][]float32) {
	for j := range edges {
		bins := len(edges[j]) + 1
		kernel.Subtract(h[j][:bins], other[j][:bins])
		h[j][missingBin] -= other[j][missingBin]
	}
}
