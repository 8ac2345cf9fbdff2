//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// AVX-512 and its bfloat16 only make the same sums faster, so the bits are the same with and without them.
var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW
	// Only AMD's bfloat16 product is known to beat two plain ones. Intel's processors that have it also have AMX, or lack VBMI.
	hasPairs = hasAVX512 && cpu.X86.HasAVX512BF16 && cpu.X86.HasAVX512VBMI && !cpu.X86.HasAMXBF16
)

// A tile is the kernel for a piece of a product.
type tile struct {
	run           func(c, a, b, bias *float32, cRow, aRow, aStep, bRow, k int, floor float32)
	rows, columns int
}

// Each list has the fastest first, and ends in one that fits any product.
var (
	avx2Tiles   = []tile{{tile6x16, 6, 16}, {tile1x32, 1, 32}}
	avx512Tiles = []tile{{tile6x64, 6, 64}, {tile6x32, 6, 32}, {tile3x64, 3, 64}, {tile3x32, 3, 32}, {tile1x128, 1, 128}, {tile1x32, 1, 32}}
	pairTiles   = []tile{{pairTile6x64, 6, 64}, {pairTile6x32, 6, 32}}
)

func productVector(c, a, b Matrix, bias []float32, m, n, k int, floor float32) bool {
	if hasAVX512 {
		cover(avx512Tiles, c, a, b, bias, m, n, k, floor)
	} else if hasAVX2 {
		cover(avx2Tiles, c, a, b, bias, m, n, k, floor)
	}
	return hasAVX2
}

func pairProduct(c, a, b Matrix, bias []float32, m, n, k int, floor float32) {
	cover(pairTiles, c, a, b, bias, m, n, k, floor)
}

// cover computes a product with the first tiles that fit.
func cover(tiles []tile, c, a, b Matrix, bias []float32, m, n, k int, floor float32) {
	for j := 0; j < n; j += tiles[0].columns {
		for tiles[0].rows > m || tiles[0].columns > n-j {
			tiles = tiles[1:]
		}
		t := tiles[0]
		for next := 0; next < m; next += t.rows {
			i := min(next, m-t.rows) // the last tile overlaps its neighbour and writes the same values again
			t.run(&c.Data[i*c.Row+j], &a.Data[i*a.Row], &b.Data[j], &bias[j], 4*c.Row, 4*a.Row, 4*a.Step, 4*b.Row, k, floor)
		}
	}
}

// highHalves picks from two vectors the high half of every value, the first of each two into the high half of a word.
var highHalves = func() (picks [32]uint16) {
	for i := range picks {
		picks[i] = uint16(2*(i^1) + 1)
	}
	return picks
}()

func packPairs(first, second, firstAcross, secondAcross, down []float32) {
	packAVX512(&first[0], &second[0], &firstAcross[0], &secondAcross[0], &down[0], &highHalves[0], len(first))
}

func transposeVector(dst, src Matrix, rows, columns int) bool {
	for i := 0; hasAVX2 && i < rows; i += 8 {
		transposeAVX2(&dst.Data[i], &src.Data[i*src.Row], 4*dst.Row, 4*src.Row, columns)
	}
	return hasAVX2
}

// Prefetch asks for values that will soon be read, and does not wait for them.
func Prefetch(x []float32) {
	if len(x) > 0 {
		prefetchLines(&x[0], len(x))
	}
}

// vectorPart is how many of n elements the vector code takes.
func vectorPart(n int) int {
	if !hasAVX2 {
		return 0
	}
	return n &^ 7
}

// widePart is how many of them AVX-512 takes.
func widePart(n int) int {
	if !hasAVX512 {
		return 0
	}
	return n &^ 15
}

func roundVector(dst, src []float32) (n int) {
	if n = vectorPart(len(src)); n > 0 {
		roundAVX2(&dst[0], &src[0], n)
	}
	return n
}

func gateVector(delta, activation []float32) (n int) {
	if n = vectorPart(len(delta)); n > 0 {
		gateAVX2(&delta[0], &activation[0], n)
	}
	return n
}

func standardiseVector(dst, src, centre, scale []float32) int {
	wide, n := widePart(len(src)), vectorPart(len(src))
	if wide > 0 {
		standardiseAVX512(&dst[0], &src[0], &centre[0], &scale[0], wide)
	}
	if n > wide {
		standardiseAVX2(&dst[wide], &src[wide], &centre[wide], &scale[wide], n-wide)
	}
	if last := len(src) - 8; n > 0 && n < len(src) && &dst[0] != &src[0] { // the last vector overlaps its neighbour
		standardiseAVX2(&dst[last], &src[last], &centre[last], &scale[last], 8)
		return len(src)
	}
	return n
}

func expVector(x []float32) (n int) {
	if n = vectorPart(len(x)); n > 0 {
		expAVX2(&x[0], n)
	}
	return n
}

func softmaxVector(scores []float32) bool {
	var padded [128]float32
	n := (len(scores) + 7) &^ 7
	if !hasAVX2 || n > len(padded) {
		return false
	}
	for i := copy(padded[:], scores); i < n; i++ {
		padded[i] = NoFloor
	}
	softmaxAVX2(&padded[0], n)
	copy(scores, padded[:])
	return true
}

func adamVector(weight, gradient, mean, square []float32, s AdamStep) int {
	wide, n := widePart(len(weight)), vectorPart(len(weight))
	if wide > 0 {
		adamAVX512(&weight[0], &gradient[0], &mean[0], &square[0], wide, s.Forget1, s.Forget2, s.Rate, s.Epsilon, s.Keep)
	}
	if n > wide {
		adamAVX2(&weight[wide], &gradient[wide], &mean[wide], &square[wide], n-wide, s.Forget1, s.Forget2, s.Rate, s.Epsilon, s.Keep)
	}
	return n
}

func addToBinsVector(first, second *[256]Bundle, firstBins, secondBins []uint8, rows []Bundle) bool {
	if hasAVX2 {
		addToBinsAVX2(&first[0][0], &second[0][0], &firstBins[0], &secondBins[0], &rows[0][0], len(rows))
	}
	return hasAVX2
}

func addSamplesFast(h *[16][256]int64, rows [][16]uint8, samples []Sample) bool {
	addSamplesAhead(&h[0][0], &rows[0][0], &samples[0].Row, len(samples))
	return true
}

func subtractVector(x, y []int64) int {
	halves := vectorPart(2 * len(x))
	if halves > 0 {
		subtractAVX2(&x[0], &y[0], halves)
	}
	return halves / 2
}

func hornerVector(p *Polynomials, n int, coefficients [][2]float64) bool {
	if hasAVX2 { // it rounds n up to a multiple of four, which Points is
		hornerAVX2(&p.Re[0], 8*Points, min(n, Points), &coefficients[0][0], len(coefficients))
	}
	return hasAVX2
}
