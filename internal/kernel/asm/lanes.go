package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// More predicates of VCMPPD.
const (
	lessOrEqual = op.U8(2)
	unordered   = op.U8(3)
	greater     = op.U8(14)
)

// sixteens writes the methods of Sixteen, four values a vector.
func sixteens() {
	binary("add", b.VADDPD)
	binary("sub", b.VSUBPD)
	binary("mul", b.VMULPD)
	binary("div", b.VDIVPD)
	unary("sqrt", func(x reg.VecVirtual) { b.VSQRTPD(x, x) })
	unary("round", func(x reg.VecVirtual) {
		b.VCVTPD2PSY(x, x.AsX())
		b.VCVTPS2PD(x.AsX(), x)
	})
	one := quad("one", math.Float64bits(1))
	unary("missing", func(x reg.VecVirtual) {
		b.VCMPPD(unordered, x, x, x)
		b.VANDPD(one, x, x)
	})
	logarithm(one)
}

// quad stores a constant four times over.
func quad(name string, bits uint64) op.Mem {
	place := b.GLOBL(name, attr.RODATA|attr.NOPTR)
	for i := range 4 {
		b.DATA(8*i, op.U64(bits))
	}
	return place
}

func binary(name string, instruction func(...op.Op)) {
	b.TEXT(name+"Sixteen", attr.NOSPLIT, "func(v, x, y *float64)")
	b.Pragma("noescape")
	v, x, y := param("v"), param("x"), param("y")
	for offset := 0; offset < 128; offset += 32 {
		value := b.YMM()
		b.VMOVUPD(at(x, offset), value)
		instruction(at(y, offset), value, value)
		b.VMOVUPD(value, at(v, offset))
	}
	finish()
}

func unary(name string, change func(x reg.VecVirtual)) {
	b.TEXT(name+"Sixteen", attr.NOSPLIT, "func(v, x *float64)")
	b.Pragma("noescape")
	inPlace(change)
	finish()
}

func inPlace(change func(x reg.VecVirtual)) {
	v, x := param("v"), param("x")
	for offset := 0; offset < 128; offset += 32 {
		value := b.YMM()
		b.VMOVUPD(at(x, offset), value)
		change(value)
		b.VMOVUPD(value, at(v, offset))
	}
}

// logarithm takes the steps of math.Log in their order, which is FreeBSD's e_log.c: x is 2^k·(1+f), and
// ln(1+f) a series in s = f/(2+f). Its result is not 0 if a value is neither NaN nor positive, normal and finite.
func logarithm(one op.Mem) {
	number := func(name string, x float64) op.Mem { return quad(name, math.Float64bits(x)) }
	const twoTo52, exponentOfHalf = 1 << 52, 1022
	fraction, half, two, halfRoot2 := quad("fraction", twoTo52-1), number("half", 0.5), number("two", 2), number("halfRoot2", math.Sqrt2/2)
	integer, bias := number("integer", twoTo52), number("bias", twoTo52+exponentOfHalf)
	least, most := number("least", 0x1p-1022), number("most", math.MaxFloat64)
	ln2High, ln2Low := quad("ln2High", 0x3fe62e42fee00000), quad("ln2Low", 0x3dea39ef35793c76)
	odd := []op.Mem{quad("l7", 0x3fc2f112df3e5244), quad("l5", 0x3fc7466496cb03de), quad("l3", 0x3fd2492494229359), quad("l1", 0x3fe5555555555593)}
	even := []op.Mem{quad("l6", 0x3fc39a09d078c69f), quad("l4", 0x3fcc71c51d8e78af), quad("l2", 0x3fd999999997fa04)}

	b.TEXT("logSixteen", attr.NOSPLIT, "func(v, x *float64) uint32")
	b.Pragma("noescape")
	// of returns a new register with x ∘ y.
	of := func(x op.Op, instruction func(...op.Op), y op.Op) reg.VecVirtual {
		result := b.YMM()
		instruction(y, x, result)
		return result
	}
	add, sub, mul, and, or := b.VADDPD, b.VSUBPD, b.VMULPD, b.VANDPD, b.VORPD
	is := func(predicate op.U8) func(...op.Op) {
		return func(operands ...op.Op) { b.VCMPPD(append([]op.Op{predicate}, operands...)...) }
	}
	series := func(x op.Op, terms []op.Mem) reg.VecVirtual {
		sum := of(of(x, mul, terms[0]), add, terms[1])
		for _, term := range terms[2:] {
			sum = of(of(sum, mul, x), add, term)
		}
		return sum
	}
	unusual := constant(0, 8)
	inPlace(func(x reg.VecVirtual) {
		or(of(of(x, is(less), least), or, of(x, is(greater), most)), unusual, unusual)
		k, f := of(of(of(x, b.VPSRLQ, op.U8(52)), or, integer), sub, bias), of(of(x, and, fraction), or, half)
		doubled := of(of(f, is(lessOrEqual), halfRoot2), and, one)
		k, f = of(k, sub, doubled), of(of(f, mul, of(doubled, add, one)), sub, one)
		s := of(f, b.VDIVPD, of(f, add, two))
		s2 := of(s, mul, s)
		s4 := of(s2, mul, s2)
		rest := of(of(s2, mul, series(s4, odd)), add, of(s4, mul, series(s4, even)))
		halfSquare := of(of(f, mul, half), mul, f)
		small := of(of(s, mul, of(halfSquare, add, rest)), add, of(k, mul, ln2Low))
		ln := of(of(k, mul, ln2High), sub, of(of(halfSquare, sub, small), sub, f))
		b.VBLENDVPD(of(x, is(unordered), x), x, ln, x)
	})
	mask := b.GP32()
	b.VMOVMSKPD(unusual, mask)
	b.Store(mask, b.ReturnIndex(0))
	finish()
}
