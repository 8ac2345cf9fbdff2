package jointless

import (
	"math/cmplx"

	"github.com/redband-rail/redband/generate/circuit"
	"github.com/redband-rail/redband/generate/internal/twin"
)

// Transfer returns two currents that reciprocity makes equal: that in BG's receiver for 1 V in
// its transmitter, and that in its transmitter for 1 V in its receiver. The second is solved the other way round.
func (w *Window) Transfer(c *Conditions) (forward, backward complex128) {
	n := w.open(c)
	defer n.close()
	n.solve()
	node, d := &n.nodes[bg], &n.nodes[bg].drive
	node.emfV = 1
	n.drive(bg, bg)
	towardsEntry, towardsExit := n.entry[node.atRx].At(0), n.exit[node.atRx].At(0)
	forward = d.entry * towardsEntry.V / node.rx.asLoad[atRails].V[0]

	sending := states{atRails: {V: one, I: twin.Both(towardsExit.Admittance() + towardsEntry.Admittance())}}
	twin.Inwards(sending[:], node.rx.stages[:])
	railV := node.rx.sourceFactor(0, 1, &sending)
	return forward, railV / towardsExit.V * n.exit[node.atTx].V[0] / node.tx.asLoad[atRails].V[0]
}

// Watts returns the power at each place from BG's transmitter to its receiver.
func (w *Window) Watts(c *Conditions) (watts []float64) {
	n := w.open(c)
	defer n.close()
	n.solve()
	n.drive(bg, bg)
	d := &n.nodes[bg].drive
	add := func(p circuit.Port, k complex128) { watts = append(watts, real(k*p.V*cmplx.Conj(k*p.I))) }
	for _, p := range d.channel {
		add(p.At(0), d.railV)
	}
	node := &n.nodes[bg]
	for i := atRails; i >= 0; i-- {
		add(node.rx.asLoad[i].At(0), d.entry*n.entry[node.atRx].V[0]/node.rx.asLoad[atRails].V[0])
	}
	return watts
}
