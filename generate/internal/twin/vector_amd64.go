//go:build !purego

package twin

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func joinVector(dst, first, second *TwoPort) bool {
	if hasAVX2 {
		cascadeAVX2(&dst.A[0], &first.A[0], &second.A[0])
	}
	return hasAVX2
}

// firstEntry is a pointer to a two-port, seen as a pointer to its first number.
func firstEntry(stage **TwoPort) **complex128 { return (**complex128)(unsafe.Pointer(stage)) }

func outwardsVector(states []Port, stages []*TwoPort) bool {
	if hasAVX2 && len(stages) > 0 {
		outwardsAVX2(&states[0].V[0], firstEntry(&stages[0]), len(stages))
	}
	return hasAVX2
}

func inwardsVector(states []Port, stages []*TwoPort) bool {
	if n := len(stages); hasAVX2 && n > 0 {
		inwardsAVX2(&states[n].V[0], firstEntry(&stages[n-1]), n)
	}
	return hasAVX2
}

func admittanceVector(dst *Value, p *Port) bool {
	if hasAVX2 {
		admittanceAVX2(&dst[0], &p.V[0])
	}
	return hasAVX2
}

func sweepVector(first, last []Rung, before, after *Port, entry, exit []Port) bool {
	if n := len(entry); hasAVX2 && n > 0 {
		sweepAVX2(firstEntry(&first[0].Part), firstEntry(&last[n].Part), &before.V[0], &after.V[0], &entry[0].V[0], &exit[n-1].V[0], n)
	}
	return hasAVX2
}

// linesVector also declines a stretch with |θ²| over 2.5, for which the power series is too short.
func linesVector(dst []TwoPort, stretches []Stretch) bool {
	return hasAVX2 && len(stretches) > 0 && linesAVX2(&dst[0].A[0], &stretches[0].Ohm[0], len(stretches)) <= 2.5*2.5
}
