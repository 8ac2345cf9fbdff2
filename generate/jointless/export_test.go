package jointless

import (
	"math/cmplx"

	"github.com/redband-rail/redband/generate/circuit"
)

// Transfer returns two currents that reciprocity makes equal: that in BG's receiver for 1 V in
// its transmitter, and that in its transmitter for 1 V in its receiver. The second is solved the other way round.
func (w *Window) Transfer(c *Conditions) (forward, backward complex128) {
	const bg = 2
	var n network
	var d drive
	n.set(w, c, 0)
	n.sweep(bg, bg, noProbe, noProbe)
	n.drive(bg, 1, &d)
	forward = d.entry * n.entryRx[bg] / n.rxIn[bg][atRails].V

	n.sweep(bg-1, bg-1, noProbe, noProbe)
	towardsExit := n.tracks[bg].carry(loaded(n.exitTx[bg], &n.txIn[bg]), false, nil)
	towardsEntry := n.cross(loaded(n.entryTx[bg-1], &n.txIn[bg-1]), bg, bg-1, bg)
	railV := n.rx[bg].transmit(1, towardsExit.Admittance()+towardsEntry.Admittance(), &d.channel)
	return forward, railV / towardsExit.V * n.exitTx[bg].V / n.txIn[bg][atRails].V
}

// Watts returns the power at each place from BG's transmitter to its receiver.
func (w *Window) Watts(c *Conditions) (watts []float64) {
	const bg = 2
	var n network
	var d drive
	n.set(w, c, 0)
	n.sweep(bg, bg, noProbe, noProbe)
	n.drive(bg, 1, &d)
	add := func(p circuit.Port, k complex128) { watts = append(watts, real(k*p.V*cmplx.Conj(k*p.I))) }
	for _, p := range d.channel {
		add(p, d.railV)
	}
	for i := atRails; i >= 0; i-- {
		add(n.rxIn[bg][i], d.entry*n.entryRx[bg]/n.rxIn[bg][atRails].V)
	}
	return watts
}
