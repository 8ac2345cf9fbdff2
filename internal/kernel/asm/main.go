// Command asm writes kernel_amd64.s and its declarations. It is a module of
// its own so that avo is no dependency of the product. Run `make kernels`.
package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	b.ConstraintExpr("amd64,!purego")
	tile(1, 4, 8)
	tile(6, 2, 8)
	tile(6, 2, 16)
	tile(6, 4, 16)
	gate()
	standardise()
	exp()
	adam()
	horner()
	b.Generate()
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

func at(base reg.Register, offset int) op.Mem { return op.Mem{Base: base, Disp: offset} }

func broadcastParam(name string, v reg.VecVirtual) reg.VecVirtual {
	address, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	b.VBROADCASTSS(address.Addr, v)
	return v
}

func constant(x float32) reg.VecVirtual {
	bits, v := b.GP32(), b.YMM()
	b.MOVL(op.U32(math.Float32bits(x)), bits)
	b.VMOVD(bits, v.AsX())
	b.VPBROADCASTD(v.AsX(), v)
	return v
}

func finish() {
	b.VZEROUPPER()
	b.RET()
}

// tile holds rows × (vectors·lanes) sums in registers while k runs.
func tile(rows, vectors, lanes int) {
	b.TEXT(fmt.Sprintf("tile%dx%d", rows, vectors*lanes), attr.NOSPLIT,
		"func(c, a, b, bias *float32, cRow, aRow, aStep, bRow, k int, floor float32)")
	b.Pragma("noescape")
	vector := map[int]func() reg.VecVirtual{8: b.YMM, 16: b.ZMM}[lanes]
	bias := param("bias")
	sums := make([][]reg.VecVirtual, rows)
	for r := range sums {
		for v := range vectors {
			sums[r] = append(sums[r], vector())
			b.VMOVUPS(at(bias, 4*lanes*v), sums[r][v])
		}
	}
	a, weights, aRow, aStep, bRow, k := param("a"), param("b"), param("aRow"), param("aStep"), param("bRow"), param("k")
	third := b.GP64()
	b.LEAQ(op.Mem{Base: a, Index: aRow, Scale: 2}, third)
	b.ADDQ(aRow, third)
	b.Label("step")
	row := make([]reg.VecVirtual, vectors)
	for v := range row {
		row[v] = vector()
		b.VMOVUPS(at(weights, 4*lanes*v), row[v])
	}
	for r := range sums {
		source := op.Mem{Base: []reg.Register{a, third}[r/3]}
		if r%3 > 0 {
			source.Index, source.Scale = aRow, uint8(r%3)
		}
		x := vector()
		b.VBROADCASTSS(source, x)
		for v := range row {
			b.VFMADD231PS(row[v], x, sums[r][v])
		}
	}
	b.ADDQ(aStep, a)
	b.ADDQ(aStep, third)
	b.ADDQ(bRow, weights)
	b.DECQ(k)
	b.JNZ(op.LabelRef("step"))
	c, cRow, floor := param("c"), param("cRow"), broadcastParam("floor", vector())
	for r := range sums {
		for v, sum := range sums[r] {
			b.VMAXPS(sum, floor, sum)
			b.VMOVUPS(sum, at(c, 4*lanes*v))
		}
		b.ADDQ(cRow, c)
	}
	finish()
}

// eights runs body over n elements, eight at a time; element addresses one of the named arrays.
func eights(arrays []string, body func(element func(array int) op.Mem)) {
	n, i := param("n"), b.GP64()
	bases := make([]reg.Register, len(arrays))
	for j, name := range arrays {
		bases[j] = param(name)
	}
	b.XORQ(i, i)
	b.Label("next")
	body(func(array int) op.Mem { return op.Mem{Base: bases[array], Index: i, Scale: 4} })
	b.ADDQ(op.U8(8), i)
	b.CMPQ(i, n)
	b.JLT(op.LabelRef("next"))
	finish()
}

// Predicates of VCMPPS.
const (
	less    = op.U8(1)
	ordered = op.U8(7)
)

func gate() {
	b.TEXT("gateAVX2", attr.NOSPLIT, "func(delta, activation *float32, n int)")
	b.Pragma("noescape")
	zero := constant(0)
	eights([]string{"delta", "activation"}, func(element func(int) op.Mem) {
		x := b.YMM()
		b.VCMPPS(less, element(1), zero, x)
		b.VANDPS(element(0), x, x)
		b.VMOVUPS(x, element(0))
	})
}

func standardise() {
	b.TEXT("standardiseAVX2", attr.NOSPLIT, "func(dst, src, centre, scale *float32, n int)")
	b.Pragma("noescape")
	one, quarter, high, low := constant(1), constant(0.25), constant(1e6), constant(-1e6)
	eights([]string{"dst", "src", "centre", "scale"}, func(element func(int) op.Mem) {
		z, t := b.YMM(), b.YMM()
		b.VMOVUPS(element(1), z)
		b.VSUBPS(element(2), z, z)
		b.VMULPS(element(3), z, z)
		b.VCMPPS(ordered, z, z, t)
		b.VANDPS(t, z, z)
		b.VMINPS(high, z, z)
		b.VMAXPS(low, z, z)
		b.VMULPS(z, z, t)
		b.VFMADD213PS(one, quarter, t)
		b.VSQRTPS(t, t)
		b.VSQRTPS(t, t)
		b.VDIVPS(t, z, z)
		b.VMOVUPS(z, element(0))
	})
}

// exp writes x as n·ln 2 + r, takes e^r from its series and adds n to the exponent.
func exp() {
	b.TEXT("expAVX2", attr.NOSPLIT, "func(x *float32, n int)")
	b.Pragma("noescape")
	const ln2High = 0.693359375
	lowest, log2e, high, low := constant(-40), constant(math.Log2E), constant(ln2High), constant(math.Ln2-ln2High)
	var series []reg.VecVirtual
	for _, factorial := range []float32{720, 120, 24, 6, 2, 1, 1} {
		series = append(series, constant(1/factorial))
	}
	eights([]string{"x"}, func(element func(int) op.Mem) {
		r, n, sum := b.YMM(), b.YMM(), b.YMM()
		b.VMAXPS(element(0), lowest, r)
		b.VMULPS(log2e, r, n)
		b.VROUNDPS(op.U8(0), n, n)
		b.VFNMADD231PS(high, n, r)
		b.VFNMADD231PS(low, n, r)
		b.VMOVAPS(series[0], sum)
		for _, coefficient := range series[1:] {
			b.VFMADD213PS(coefficient, r, sum)
		}
		b.VCVTPS2DQ(n, n)
		b.VPSLLD(op.U8(23), n, n)
		b.VPADDD(n, sum, sum)
		b.VMOVUPS(sum, element(0))
	})
}

func adam() {
	b.TEXT("adamAVX2", attr.NOSPLIT, "func(weight, gradient, mean, square *float32, n int, forget1, forget2, rate, epsilon, keep float32)")
	b.Pragma("noescape")
	load := func(name string) reg.VecVirtual { return broadcastParam(name, b.YMM()) }
	forget1, forget2, rate, epsilon, keep := load("forget1"), load("forget2"), load("rate"), load("epsilon"), load("keep")
	tiny := constant(1e-15)
	eights([]string{"weight", "gradient", "mean", "square"}, func(element func(int) op.Mem) {
		g, m, v, t := b.YMM(), b.YMM(), b.YMM(), b.YMM()
		b.VADDPS(element(1), tiny, g)
		b.VMOVUPS(element(2), m)
		b.VSUBPS(m, g, t)
		b.VFMADD231PS(forget1, t, m)
		b.VMOVUPS(m, element(2))
		b.VMOVUPS(element(3), v)
		b.VFMSUB213PS(v, g, g)
		b.VFMADD231PS(forget2, g, v)
		b.VMOVUPS(v, element(3))
		b.VSQRTPS(v, v)
		b.VADDPS(epsilon, v, v)
		b.VDIVPS(v, m, m)
		b.VMULPS(element(0), keep, t)
		b.VFNMADD231PS(rate, m, t)
		b.VMOVUPS(t, element(0))
	})
}

// horner evaluates two real polynomials at four complex points a step.
func horner() {
	b.TEXT("hornerAVX2", attr.NOSPLIT, "func(points *float64, stride, n int, coefficients *float64, terms int)")
	b.Pragma("noescape")
	points, stride, n, coefficients, terms := param("points"), param("stride"), param("n"), param("coefficients"), param("terms")
	b.Label("next")
	x, y, next, left, out := b.YMM(), b.YMM(), b.GP64(), b.GP64(), b.GP64()
	b.VMOVUPD(at(points, 0), x)
	b.VMOVUPD(op.Mem{Base: points, Index: stride, Scale: 1}, y)
	sums := []reg.VecVirtual{b.YMM(), b.YMM(), b.YMM(), b.YMM()}
	for _, sum := range sums {
		b.VXORPD(x, x, sum)
	}
	b.MOVQ(coefficients, next)
	b.MOVQ(terms, left)
	b.Label("term")
	for k := range 2 {
		re, im, newRe, cross := sums[2*k], sums[2*k+1], b.YMM(), b.YMM()
		b.VBROADCASTSD(at(next, 8*k), newRe)
		b.VFNMADD231PD(im, y, newRe)
		b.VMULPD(re, y, cross)
		b.VFMADD213PD(newRe, x, re)
		b.VFMADD213PD(cross, x, im)
	}
	b.ADDQ(op.U8(16), next)
	b.DECQ(left)
	b.JNZ(op.LabelRef("term"))
	b.LEAQ(op.Mem{Base: points, Index: stride, Scale: 2}, out)
	for _, sum := range sums {
		b.VMOVUPD(sum, at(out, 0))
		b.ADDQ(stride, out)
	}
	b.ADDQ(op.U8(32), points)
	b.SUBQ(op.U8(4), n)
	b.JGT(op.LabelRef("next"))
	finish()
}
