package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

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
