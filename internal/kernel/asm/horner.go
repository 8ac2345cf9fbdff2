package main

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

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
