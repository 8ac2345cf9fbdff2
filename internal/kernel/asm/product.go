package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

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
