//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// AVX-512 only widens the tiles of the product. Its sums run in the same order, so the bits are the same.
var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

const tileRows = 6

func productVector(c, a, b Matrix, bias []float32, m, n, k int, floor float32) bool {
	if !hasAVX2 {
		return false
	}
	for j := 0; j < n; {
		tile, rows, columns := tile6x16, tileRows, 16
		switch {
		case m < tileRows:
			tile, rows, columns = tile1x32, 1, 32
		case hasAVX512 && n-j >= 64:
			tile, columns = tile6x64, 64
		case hasAVX512:
			tile, columns = tile6x32, 32
		}
		for next := 0; next < m; next += rows {
			i := min(next, m-rows) // the last tile overlaps its neighbour and writes the same values again
			tile(&c.Data[i*c.Row+j], &a.Data[i*a.Row], &b.Data[j], &bias[j], 4*c.Row, 4*a.Row, 4*a.Step, 4*b.Row, k, floor)
		}
		j += columns
	}
	return true
}

// vectorPart is how many of n elements the vector code takes.
func vectorPart(n int) int {
	if !hasAVX2 {
		return 0
	}
	return n &^ 7
}

func gateVector(delta, activation []float32) (n int) {
	if n = vectorPart(len(delta)); n > 0 {
		gateAVX2(&delta[0], &activation[0], n)
	}
	return n
}

func standardiseVector(dst, src, centre, scale []float32) (n int) {
	if n = vectorPart(len(src)); n > 0 {
		standardiseAVX2(&dst[0], &src[0], &centre[0], &scale[0], n)
	}
	return n
}

func expVector(x []float32) (n int) {
	if n = vectorPart(len(x)); n > 0 {
		expAVX2(&x[0], n)
	}
	return n
}

func adamVector(weight, gradient, mean, square []float32, s AdamStep) (n int) {
	if n = vectorPart(len(weight)); n > 0 {
		adamAVX2(&weight[0], &gradient[0], &mean[0], &square[0], n, s.Forget1, s.Forget2, s.Rate, s.Epsilon, s.Keep)
	}
	return n
}

func hornerVector(p *Polynomials, n int, coefficients [][2]float64) bool {
	if hasAVX2 { // it rounds n up to a multiple of four, which Points is
		hornerAVX2(&p.Re[0], 8*Points, min(n, Points), &coefficients[0][0], len(coefficients))
	}
	return hasAVX2
}
