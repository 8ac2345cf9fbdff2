// Command asm writes kernel_amd64.s and its declarations. It is a module of
// its own so that avo is no dependency of the product. Run `make kernels`.
package main

import (
	"math"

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
