package kernel

import "math"

// A Precision is how the factors of a product are held. Sums are in float32 with any of them.
type Precision uint8

const (
	// Single leaves the factors as they are.
	Single Precision = iota
	// rounded keeps only the 16 bits of a bfloat16 in each. The product of two is then exact.
	rounded
	// paired gives the same bits as rounded, with two factors in a word: the first in its high half.
	paired
)

// Half returns the faster of the ways to hold factors as bfloat16.
func Half() Precision {
	if hasPairs {
		return paired
	}
	return rounded
}

// TileRows is the multiple to which [Precision.Product] needs its rows padded.
const TileRows = 6

// A Factor is a matrix, and the forms of it that products read.
type Factor struct {
	Values Matrix
	Across Matrix // for sums along its rows
	Down   Matrix // for sums down its columns
	width  int
}

// NewFactor returns a factor of values, which have an even number of rows, each padded with [Pad].
func (p Precision) NewFactor(values Matrix, rows, columns int) Factor {
	f := Factor{values, values, values, Pad(columns)}
	switch p {
	case rounded:
		f.Across = NewMatrix(rows, columns)
		f.Down = f.Across
	case paired:
		f.Across, f.Down = NewMatrix(rows, f.width/2), NewMatrix(rows/2, columns)
	}
	return f
}

// Pack brings a factor's forms up to date with rows from to to-1 of its values. Both numbers are even.
func (p Precision) Pack(f *Factor, from, to int) {
	switch p {
	case rounded:
		for i := from; i < to; i++ {
			dst, src := f.Across.At(i, f.width), f.Values.At(i, f.width)
			done := roundVector(dst, src)
			roundGo(dst[done:], src[done:])
		}
	case paired:
		for i := from; i < to; i += 2 {
			packPairs(f.Values.At(i, f.width), f.Values.At(i+1, f.width), f.Across.At(i, f.width/2), f.Across.At(i+1, f.width/2), f.Down.At(i/2, f.width))
		}
	}
}

func roundGo(dst, src []float32) {
	for i, x := range src {
		dst[i] = math.Float32frombits((math.Float32bits(x) + 0x8000) &^ 0xffff)
	}
}

// words is the room that n factors take.
func (p Precision) words(n int) int {
	if p == paired {
		return (n + 1) / 2
	}
	return n
}

// Product is [Product] where a is an Across form or a Down form's T, and b is a Down form.
// m must be a multiple of [TileRows]. If k is odd, one of the factors must be zero past it.
func (p Precision) Product(c, a, b Matrix, bias []float32, m, n, k int, floor float32) {
	if p != paired {
		Product(c, a, b, bias, m, n, k, floor)
		return
	}
	checkBounds(c, a, b, bias, m, n, p.words(k))
	pairProduct(c, a, b, bias, m, n, p.words(k), floor)
}

// Ones returns a matrix of ones of any size, in either form.
func (p Precision) Ones() Matrix {
	if p == paired {
		return Matrix{Data: []float32{math.Float32frombits(0x3f803f80)}}
	}
	return Matrix{Data: []float32{1}}
}

// NewTransposed returns room for the Down form of the transpose of a factor with so many rows.
func (p Precision) NewTransposed(f *Factor, rows int) Matrix {
	return NewMatrix(p.words(f.width), rows)
}

// Transpose brings that form up to date with the packed rows from to to-1. Both numbers are multiples of 8.
func (p Precision) Transpose(dst Matrix, f *Factor, from, to int) {
	dst = dst.Right(from)
	src, rows, columns := f.Across.From(from), to-from, p.words(f.width)
	_, _ = dst.Data[(columns-1)*dst.Row+rows-1], src.Data[(rows-1)*src.Row+columns-1]
	if !transposeVector(dst, src, rows, columns) {
		transposeGo(dst, src, rows, columns)
	}
}

func transposeGo(dst, src Matrix, rows, columns int) {
	for j := range columns {
		for i := range rows {
			dst.Data[j*dst.Row+i] = src.Data[i*src.Row+j]
		}
	}
}
