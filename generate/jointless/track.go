package jointless

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/generate/internal/twin"
)

// A track is a section's main track: equal steps with a capacitor in the middle of each (Liu et al., Eq. 3.11).
type track struct {
	rails      perKm
	stepKm     float64
	capacitors []twin.Value // S; the section's own slice, so a fault copies it first
	inserts    []Insert     // likewise the caller's

	half *twin.TwoPort // half a step of rail
	step twin.TwoPort

	// With inserts the steps are not equal, and the track is a list of stages: rails, a part, rails, and so on.
	stretches     []twin.Stretch
	pieces, parts []twin.TwoPort
	stages        []*twin.TwoPort
	states        []twin.Port // of the last carry, before each stage and after the last
	insertStage   []int
}

// stepKm is the distance between a section's capacitors.
func (s *section) stepKm() float64 {
	return (s.LengthM - TuningAreaM) / 1000 / float64(max(s.Capacitors, 1))
}

// insert adds a part in its place in the running order.
func (t *track) insert(part Insert) {
	at := 0
	for at < len(t.inserts) && t.inserts[at].AtM <= part.AtM {
		at++
	}
	t.inserts = slices.Concat(t.inserts[:at], []Insert{part}, t.inserts[at:])
}

func (t *track) isLadder() bool { return len(t.inserts) == 0 && len(t.capacitors) > 0 }

// assemble prepares the track for carrying, once its parts are final.
func (t *track) assemble() {
	if t.isLadder() {
		t.step.Join(t.half, t.half)
		return
	}
	t.listParts()
	t.pieces = resized(t.pieces, len(t.stretches))
	twin.Lines(t.pieces, t.stretches)
	t.stages = append(t.stages[:0], &t.pieces[0])
	for i := range t.parts {
		t.stages = append(t.stages, &t.parts[i], &t.pieces[i+1])
	}
	t.states = resized(t.states, len(t.stages)+1)
}

// listParts merges the capacitors and the inserts in running order, with the stretches of rail around them.
func (t *track) listParts() {
	t.stretches, t.parts, t.insertStage = t.stretches[:0], t.parts[:0], t.insertStage[:0]
	lengthKm, reachedKm := t.stepKm*float64(max(len(t.capacitors), 1)), 0.0
	railsTo := func(km float64) {
		t.stretches = append(t.stretches, t.rails.stretch(math.Abs(km-reachedKm)))
		reachedKm = km
	}
	left := t.inserts
	pastInsertsTo := func(km float64) {
		for ; len(left) > 0 && min(left[0].AtM/1000, lengthKm) <= km; left = left[1:] {
			railsTo(min(left[0].AtM/1000, lengthKm))
			t.insertStage = append(t.insertStage, 2*len(t.parts)+1)
			t.parts = append(t.parts, twin.Same(left[0].TwoPort))
		}
		railsTo(km)
	}
	for i, siemens := range t.capacitors {
		pastInsertsTo((float64(i) + 0.5) * t.stepKm)
		t.parts = append(t.parts, twin.Shunt(siemens))
	}
	pastInsertsTo(lengthKm)
}

// carry takes the state at one end of the track, with a channel across it, to the other end,
// against the flow of power: with the running direction if forward.
func (t *track) carry(dst, from *twin.Port, load *twin.Value, forward bool) {
	if t.isLadder() {
		ladder := twin.Ladder{First: t.half, Step: &t.step, Last: t.half, Shunts: t.capacitors}
		ladder.Carry(dst, from, load, forward)
		return
	}
	loaded, last := *from, len(t.stages)
	for f, siemens := range load {
		loaded.I[f] += siemens * loaded.V[f]
	}
	if forward {
		t.states[0] = loaded
		twin.Outwards(t.states, t.stages)
		*dst = t.states[last]
		return
	}
	t.states[last] = loaded
	twin.Inwards(t.states, t.stages)
	*dst = t.states[0]
}

// resized reuses a slice's storage. The values are undefined.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
