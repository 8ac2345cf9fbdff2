package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Each kernel and its twin must give the sums that a plain loop does.
func TestHistograms(t *testing.T) {
	const n = 100
	r := rand.New(rand.NewPCG(7, 7))
	rows, bundles, samples := make([][16]uint8, n), make([]Bundle, n), make([]Sample, n)
	var columns [2][n]uint8
	var want [16][256]int64
	for _, i := range r.Perm(n) {
		samples[n-1-i] = Sample{int32(i), r.Int64() >> 10}
		bundles[i][5] = samples[n-1-i].Sum
		for j := range rows[i] {
			rows[i][j] = uint8(255 - r.IntN(1+17*j))
			want[j][rows[i][j]] += bundles[i][5]
		}
		columns[0][i], columns[1][i] = rows[i][0], rows[i][15]
	}
	for _, add := range []func(*[16][256]int64, [][16]uint8, []Sample){AddSamples, addSamplesGo} {
		var got [16][256]int64
		if add(&got, rows, samples); got != want {
			t.Error("the samples' sums are wrong")
		}
	}
	for _, add := range []func(_, _ *[256]Bundle, _, _ []uint8, _ []Bundle){AddToBins, addToBinsGo} {
		var first, second [256]Bundle
		add(&first, &second, columns[0][:], columns[1][:], bundles)
		for bin := range first {
			if first[bin] != (Bundle{5: want[0][bin]}) || second[bin] != (Bundle{5: want[15][bin]}) {
				t.Fatalf("bin %d is wrong", bin)
			}
		}
	}
	x := []int64{9, 8, 7, 6, 1 << 40, 4}
	if Subtract(x, []int64{1, 2, 3, 7, 1, 1}); !slices.Equal(x, []int64{8, 6, 4, -1, 1<<40 - 1, 3}) {
		t.Errorf("the differences are %v", x)
	}
}
