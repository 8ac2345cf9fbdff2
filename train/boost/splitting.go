package boost

// A split sends bins up to and including bin to the left.
type split struct {
	gain        float64 // G_L²/(H_L+λ) + G_R²/(H_R+λ), in fixed-point units
	feature     int
	bin         uint8
	missingLeft bool
	left        pair
}

// A splitter holds λ and the least Hessian of a leaf, in fixed-point units.
type splitter struct{ l2, minHessian float64 }

func (s splitter) score(p pair) float64 { return p.g() * p.g() / (p.h() + s.l2) }

// search replaces best if a feature of the block gives more. first is the block's first feature.
func (s splitter) search(h *histogramBlock, edges [][]float32, first int, total pair, best *split) {
	for j := range edges {
		bins, missing := h[j][:len(edges[j])+1], pair(h[j][missingBin])
		s.scan(bins, 0, total, split{feature: first + j}, best)
		if missing != 0 {
			s.scan(bins, missing, total, split{feature: first + j, missingLeft: true}, best)
		} else if best.feature == first+j { // one that comes later goes with the most
			best.missingLeft = best.left.h() > (total - best.left).h()
		}
	}
}

func (s splitter) scan(bins []int64, left, total pair, candidate split, best *split) {
	// Most bins of a deep node are empty. Packing the others first costs no mispredicted branches.
	var filled [256]uint8
	var n uint8
	for bin, sum := range bins {
		filled[n] = uint8(bin)
		n += bit(sum != 0)
	}
	totalG, totalH, gain := total.g(), total.h(), best.gain
	for i, bin := range filled[:n] {
		left += pair(bins[bin])
		gl, hl := left.g(), left.h()
		gr, hr := totalG-gl, totalH-hl
		dl, dr := hl+s.l2, hr+s.l2
		// Cross-multiplied, so that only a new best costs a division.
		if top := gl*gl*dr + gr*gr*dl; top > gain*dl*dr && hl >= s.minHessian && hr >= s.minHessian && left != total {
			gain = top / (dl * dr)
			candidate.gain, candidate.bin, candidate.left = gain, bin, left
			if i+1 < int(n) { // half-way across a gap
				candidate.bin += (filled[i+1] - 1 - bin) / 2
			} else {
				candidate.bin = uint8(len(bins) - 1)
			}
			*best = candidate
		}
	}
}
