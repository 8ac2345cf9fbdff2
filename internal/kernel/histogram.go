package kernel

// A Sample is a row, and what it adds to the bins that it falls in.
type Sample struct {
	Row int32
	Sum int64
}

// AddSamples adds samples to the histograms of sixteen features. rows holds each row's bins, and must have every sample's row.
func AddSamples(h *[16][256]int64, rows [][16]uint8, samples []Sample) {
	if len(samples) > 0 && !addSamplesFast(h, rows, samples) {
		addSamplesGo(h, rows, samples)
	}
}

func addSamplesGo(h *[16][256]int64, rows [][16]uint8, samples []Sample) {
	for _, s := range samples {
		r, sum := &rows[s.Row], s.Sum
		// Unrolled by hand, because the compiler does not.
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

// A Bundle is eight sums that are added to together.
type Bundle [8]int64

// AddToBins adds each row's bundle to its bin in each of two histograms, which fit the first-level cache together.
func AddToBins(first, second *[256]Bundle, firstBins, secondBins []uint8, rows []Bundle) {
	if len(rows) > 0 && !addToBinsVector(first, second, firstBins[:len(rows)], secondBins[:len(rows)], rows) {
		addToBinsGo(first, second, firstBins, secondBins, rows)
	}
}

func addToBinsGo(first, second *[256]Bundle, firstBins, secondBins []uint8, rows []Bundle) {
	for i := range rows {
		a, b := &first[firstBins[i]], &second[secondBins[i]]
		for lane, x := range &rows[i] {
			a[lane] += x
			b[lane] += x
		}
	}
}

// Subtract takes y from x, element by element.
func Subtract(x, y []int64) {
	for i := subtractVector(x, y[:len(x)]); i < len(x); i++ {
		x[i] -= y[i]
	}
}
