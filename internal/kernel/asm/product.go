package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const tileSignature = "func(c, a, b, bias *float32, cRow, aRow, aStep, bRow, k int, floor float32)"

// tile holds rows × (vectors·lanes) sums in registers while k runs.
func tile(rows, vectors, lanes int) {
	b.TEXT(fmt.Sprintf("tile%dx%d", rows, vectors*lanes), attr.NOSPLIT, tileSignature)
	b.Pragma("noescape")
	tileBody(rows, vectors, lanes, func() reg.Register { return vector(lanes) }, func(x, y, sum reg.Register) { b.VFMADD231PS(x, y, sum) })
}

// pairTile is a tile of six rows in which each word of a and b holds two bfloat16 values.
func pairTile(vectors int) {
	b.TEXT(fmt.Sprintf("pairTile6x%d", 16*vectors), attr.NOSPLIT, tileSignature)
	b.Pragma("noescape")
	// dotPairs needs registers by number. The sums and a row of b keep theirs, and the rest take turns in two.
	kept, taken := 7*vectors, 0
	next := func() reg.Register {
		number := taken
		if taken >= kept {
			number = kept + taken%2
		}
		taken++
		return reg.Vector.Lookup(reg.Index(number), reg.S512)
	}
	tileBody(6, vectors, 16, next, dotPairs)
}

// dotPairs is VDPBF16PS, which Go's assembler lacks: EVEX.512.F3.0F38.W0 52 /r.
func dotPairs(x, y, sum reg.Register) {
	number := func(r reg.Register) uint32 { return uint32(r.(reg.Physical).PhysicalIndex()) }
	rm, v, r := number(x), number(y), number(sum)
	inverse := func(n, bit uint32) uint32 { return ^n >> bit & 1 }
	p0 := inverse(r, 3)<<7 | inverse(rm, 4)<<6 | inverse(rm, 3)<<5 | inverse(r, 4)<<4 | 0b0010
	p1 := (^v&15)<<3 | 0b110
	p2 := 0b10<<5 | inverse(v, 4)<<3
	modRM := 0b11<<6 | (r&7)<<3 | rm&7
	b.Commentf("VDPBF16PS Z%d, Z%d, Z%d", rm, v, r)
	b.Instruction(&ir.Instruction{Opcode: "LONG", Operands: []op.Op{op.U32(0x62 | p0<<8 | p1<<16 | p2<<24)}})
	b.Instruction(&ir.Instruction{Opcode: "WORD", Operands: []op.Op{op.U16(0x52 | modRM<<8)}})
}

func tileBody(rows, vectors, lanes int, next func() reg.Register, multiplyAdd func(x, y, sum reg.Register)) {
	bias := param("bias")
	sums := make([][]reg.Register, rows)
	for r := range sums {
		for v := range vectors {
			sums[r] = append(sums[r], next())
			b.VMOVUPS(at(bias, 4*lanes*v), sums[r][v])
		}
	}
	a, weights, aRow, aStep, bRow, k := param("a"), param("b"), param("aRow"), param("aStep"), param("bRow"), param("k")
	third := b.GP64()
	b.LEAQ(op.Mem{Base: a, Index: aRow, Scale: 2}, third)
	b.ADDQ(aRow, third)
	b.Label("step")
	row := make([]reg.Register, vectors)
	for v := range row {
		row[v] = next()
		b.VMOVUPS(at(weights, 4*lanes*v), row[v])
	}
	for r := range sums {
		source := op.Mem{Base: []reg.Register{a, third}[r/3]}
		if r%3 > 0 {
			source.Index, source.Scale = aRow, uint8(r%3)
		}
		x := next()
		b.VBROADCASTSS(source, x)
		for v := range row {
			multiplyAdd(row[v], x, sums[r][v])
		}
	}
	b.ADDQ(aStep, a)
	b.ADDQ(aStep, third)
	b.ADDQ(bRow, weights)
	b.DECQ(k)
	b.JNZ(op.LabelRef("step"))
	c, cRow, floor := param("c"), param("cRow"), broadcastParam("floor", next())
	for r := range sums {
		for v, sum := range sums[r] {
			b.VMAXPS(sum, floor, sum)
			b.VMOVUPS(sum, at(c, 4*lanes*v))
		}
		b.ADDQ(cRow, c)
	}
	finish()
}
