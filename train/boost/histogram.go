package boost

// A pair is a gradient and a Hessian in fixed point, in the high and low half of one integer. One addition
// updates both, sums are exact in any order, and a node's histogram is exactly its parent's less its sibling's.
type pair int64

func newPair(g, h int32) pair { return pair(g)<<32 + pair(h) }

func (p pair) g() float64 { return float64(int32(p >> 32)) }
func (p pair) h() float64 { return float64(int32(p)) }

// A sample is a row that takes part in the search for splits.
type sample struct {
	row int32
	sum pair
}

// A histogramBlock holds the sums of a block of features, by bin.
type histogramBlock [blockWidth][256]pair

func (h *histogramBlock) build(rows [][blockWidth]uint8, samples []sample) {
	*h = histogramBlock{}
	for _, s := range samples {
		r, sum := &rows[s.row], s.sum
		// Unrolled by hand, because the compiler does not: this loop is most of a fit.
		h[0][r[0]] += sum
		h[1][r[1]] += sum
		h[2][r[2]] += sum
		h[3][r[3]] += sum
		h[4][r[4]] += sum
		h[5][r[5]] += sum
		h[6][r[6]] += sum
		h[7][r[7]] += sum
		h[8][r[8]] += sum
		h[9][r[9]] += sum
		h[10][r[10]] += sum
		h[11][r[11]] += sum
		h[12][r[12]] += sum
		h[13][r[13]] += sum
		h[14][r[14]] += sum
		h[15][r[15]] += sum
	}
}

func (h *histogramBlock) subtract(other *histogramBlock, edges [][]float32) {
	for j := range edges {
		mine, theirs := &h[j], &other[j]
		for bin := range uint8(len(edges[j])) + 1 {
			mine[bin] -= theirs[bin]
		}
		mine[missingBin] -= theirs[missingBin]
	}
}
