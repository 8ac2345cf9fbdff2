// Command twin writes the kernels of generate/internal/twin. Run `make kernels`.
//
// A register holds a phasor at two frequencies, as re, im, re, im. Products are rounded
// one by one as Go's are, so a kernel gives the bits of the circuit package.
package main

import (
	"math"
	"strconv"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Sizes, and the offsets within a Port and a TwoPort, in bytes.
const (
	value          = 32
	atV, atI, port = 0, value, 2 * value
)
const atA, atB, atC, atD, twoPort = 0, value, 2 * value, 3 * value, 4 * value

type vector = reg.VecVirtual

func main() {
	b.ConstraintExpr("amd64,!purego")
	cascade()
	walk("outwardsAVX2", atD, atA, 1)
	walk("inwardsAVX2", atA, atD, -1)
	admittance()
	sweep()
	lines()
	b.Generate()
}

func begin(name, signature string) {
	b.TEXT(name, attr.NOSPLIT, signature)
	b.Pragma("noescape")
}

func finish() {
	b.VZEROUPPER()
	b.RET()
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

func at(base reg.Register, offset int) op.Mem { return op.Mem{Base: base, Disp: offset} }

func load(from op.Op) vector {
	v := b.YMM()
	b.VMOVUPD(from, v)
	return v
}

// constant returns a phasor in memory, the same at both frequencies.
func constant(name string, re, im float64) op.Mem {
	m := b.GLOBL(name, attr.RODATA|attr.NOPTR)
	for i, x := range []float64{re, im, re, im} {
		b.DATA(8*i, op.U64(math.Float64bits(x)))
	}
	return m
}

// swapped exchanges the real and imaginary parts.
func swapped(z vector) vector {
	v := b.YMM()
	b.VPERMILPD(op.U8(0b0101), z, v)
	return v
}

// A factor is a phasor that is ready to be multiplied many times.
type factor struct{ z, swapped vector }

func ready(z vector) factor { return factor{z, swapped(z)} }

func (f factor) times(other op.Op) vector {
	re, im := b.YMM(), b.YMM()
	b.VMOVDDUP(other, re)
	b.VPERMILPD(op.U8(0b1111), other, im)
	b.VMULPD(f.z, re, re)
	b.VMULPD(f.swapped, im, im)
	b.VADDSUBPD(im, re, re)
	return re
}

// input takes v and i through the two-port at t, whose diagonal is at the given offsets.
func input(v, i vector, t reg.Register, first, last int) {
	volts, amperes := ready(v), ready(i)
	av, bi := volts.times(at(t, first)), amperes.times(at(t, atB))
	cv, di := volts.times(at(t, atC)), amperes.times(at(t, last))
	b.VADDPD(bi, av, v)
	b.VADDPD(di, cv, i)
}

func shunt(v, i vector, siemens reg.Register) { b.VADDPD(ready(v).times(at(siemens, 0)), i, i) }

func cascade() {
	begin("cascadeAVX2", "func(dst, first, second *complex128)")
	dst, first, second := param("dst"), param("first"), param("second")
	ta, tb, tc, td := load(at(second, atA)), load(at(second, atB)), load(at(second, atC)), load(at(second, atD))
	input(ta, tc, first, atA, atD)
	input(tb, td, first, atA, atD)
	for k, v := range []vector{ta, tb, tc, td} {
		b.VMOVUPD(v, at(dst, k*value))
	}
	finish()
}

// walk passes n stages, given as pointers, and stores the state after each.
func walk(name string, first, last, direction int) {
	begin(name, "func(state *complex128, stage **complex128, n int)")
	state, stage, n, t := param("state"), param("stage"), param("n"), b.GP64()
	v, i := load(at(state, atV)), load(at(state, atI))
	b.Label("next")
	b.MOVQ(at(stage, 0), t)
	input(v, i, t, first, last)
	b.LEAQ(at(state, direction*port), state)
	b.LEAQ(at(stage, direction*8), stage)
	b.VMOVUPD(v, at(state, atV))
	b.VMOVUPD(i, at(state, atI))
	b.DECQ(n)
	b.JNZ(op.LabelRef("next"))
	finish()
}

func admittance() {
	conjugating := constant("conjugating", 1, -1)
	begin("admittanceAVX2", "func(dst, state *complex128)")
	dst, state := param("dst"), param("state")
	v, size, inverse := load(at(state, atV)), b.YMM(), load(conjugating)
	b.VMULPD(v, v, size)
	b.VADDPD(swapped(size), size, size)
	b.VDIVPD(size, inverse, inverse)
	b.VMULPD(v, inverse, inverse)
	b.VMOVUPD(ready(inverse).times(at(state, atI)), at(dst, 0))
	finish()
}

// sweep runs both directions in one loop: each is a chain of dependent products, which alone would leave the processor waiting.
func sweep() {
	const rung, atShunt = 16, 8
	begin("sweepAVX2", "func(first, last **complex128, before, after, entry, exit *complex128, n int)")
	first, last, entry, exit, n := param("first"), param("last"), param("entry"), param("exit"), param("n")
	before, after, part := param("before"), param("after"), b.GP64()
	entryV, entryI, exitV, exitI := load(at(before, atV)), load(at(before, atI)), load(at(after, atV)), load(at(after, atI))
	b.Label("next")
	b.MOVQ(at(first, 0), part)
	input(entryV, entryI, part, atD, atA)
	b.MOVQ(at(last, 0), part)
	input(exitV, exitI, part, atA, atD)
	b.VMOVUPD(entryV, at(entry, atV))
	b.VMOVUPD(entryI, at(entry, atI))
	b.VMOVUPD(exitV, at(exit, atV))
	b.VMOVUPD(exitI, at(exit, atI))
	b.MOVQ(at(first, atShunt), part)
	shunt(entryV, entryI, part)
	b.MOVQ(at(last, atShunt-rung), part)
	shunt(exitV, exitI, part)
	b.ADDQ(op.U8(rung), first)
	b.SUBQ(op.U8(rung), last)
	b.ADDQ(op.U8(port), entry)
	b.SUBQ(op.U8(port), exit)
	b.DECQ(n)
	b.JNZ(op.LabelRef("next"))
	finish()
}

// lines sums the power series of cosh θ and sinh θ/θ in θ², and returns the largest |θ²|² that it met.
func lines() {
	const terms = 11
	var series [terms][2]op.Mem
	for k := range series {
		series[k][0] = constant("cosh"+strconv.Itoa(k), 1/math.Gamma(float64(2*k+1)), 0)
		series[k][1] = constant("sinhc"+strconv.Itoa(k), 1/math.Gamma(float64(2*k+2)), 0)
	}
	turning := constant("turning", -1, 1)
	begin("linesAVX2", "func(dst, stretch *complex128, n int) (largest float64)")
	dst, stretch, n, largest := param("dst"), param("stretch"), param("n"), b.YMM()
	b.VXORPD(largest, largest, largest)
	b.Label("next")
	// Two stretches at a time, for the same reason as in sweep. Of an odd number, the last is solved twice.
	from, to := [2]reg.Register{stretch, b.GP64()}, [2]reg.Register{dst, b.GP64()}
	b.LEAQ(at(stretch, 2*value), from[1])
	b.LEAQ(at(dst, twoPort), to[1])
	b.CMPQ(n, op.U8(1))
	b.CMOVQEQ(stretch, from[1])
	b.CMOVQEQ(dst, to[1])
	var re, im [2]vector
	var sums [2][2]vector
	for j := range from {
		square, size := ready(load(at(from[j], 0))).times(at(from[j], value)), b.YMM()
		b.VMULPD(square, square, size)
		b.VADDPD(swapped(size), size, size)
		b.VMAXPD(size, largest, largest)
		re[j], im[j] = b.YMM(), b.YMM()
		b.VMOVDDUP(square, re[j])
		b.VPERMILPD(op.U8(0b1111), square, im[j])
		b.VMULPD(turning, im[j], im[j])
		sums[j] = [2]vector{load(series[terms-1][0]), load(series[terms-1][1])}
	}
	for k := terms - 2; k >= 0; k-- {
		for j := range from {
			for which, sum := range sums[j] {
				rest := swapped(sum)
				b.VFMADD213PD(series[k][which], im[j], rest)
				b.VFMADD213PD(rest, re[j], sum)
			}
		}
	}
	for j := range from {
		cosh, sinhc := sums[j][0], ready(sums[j][1])
		b.VMOVUPD(cosh, at(to[j], atA))
		b.VMOVUPD(sinhc.times(at(from[j], 0)), at(to[j], atB))
		b.VMOVUPD(sinhc.times(at(from[j], value)), at(to[j], atC))
		b.VMOVUPD(cosh, at(to[j], atD))
	}
	b.ADDQ(op.U32(2*twoPort), dst)
	b.ADDQ(op.U32(4*value), stretch)
	b.SUBQ(op.U8(2), n)
	b.JGT(op.LabelRef("next"))
	upper := b.XMM()
	b.VEXTRACTF128(op.U8(1), largest, upper)
	b.VMAXPD(largest.AsX(), upper, upper)
	b.VZEROUPPER()
	b.Store(upper, b.Return("largest"))
	b.RET()
}
