package jointless

import (
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
)

// A drive is one transmitter at work, on carrier f. Its factors scale states and sweeps to volts and amperes.
type drive struct {
	f                  int
	channel            states
	railV, entry, exit complex128
}

func (n *network) drive(s int, d *drive) {
	node, f := &n.nodes[s], s%2
	entry, exit := n.entry[node.atTx].At(f), n.exit[node.atTx].At(f)
	toEntry, toExit := circuit.Inverse(entry.V), circuit.Inverse(exit.V)
	d.railV = node.tx.transmit(f, node.emfV, entry.I*toEntry+exit.I*toExit, &d.channel)
	d.f, d.entry, d.exit = f, d.railV*toEntry, d.railV*toExit
}

// read solves the network, and stores the readings of every section but the two neighbours.
func (n *network) read(r [][catalogue.Points]float64) {
	n.solve()
	var d drive
	for s := range len(r) + 1 {
		n.drive(s, &d)
		if s > 0 {
			n.readMain(s, &d, &r[s-1])
		}
		if s < len(r) {
			n.readSmall(s+1, &d, &r[s])
		}
	}
}

// readMain reads the transmitter of section s, at both its ends.
func (n *network) readMain(s int, d *drive, r *[catalogue.Points]float64) {
	node, tx, f, k := &n.nodes[s], &d.channel, d.f, circuit.Abs(d.railV)
	r[catalogue.TxV] = k * circuit.Abs(tx[atEquipment].V[f])
	r[catalogue.TxI] = k * circuit.Abs(tx[atEquipment].I[f])
	r[catalogue.TxCableV] = k * circuit.Abs(tx[atCableIndoors].V[f])
	r[catalogue.TxCableI] = k * circuit.Abs(tx[atCableIndoors].I[f])
	r[catalogue.TxOutdoorI] = k * circuit.Abs(tx[atCableOutdoors].I[f])
	r[catalogue.TxLeadI] = k * circuit.Abs(tx[atRails].I[f]*node.tx.sensed[f])

	rx := &node.rx.asLoad
	k = circuit.Abs(d.entry * n.entry[node.atRx].V[f] * circuit.Inverse(rx[atRails].V[f]))
	r[catalogue.RxLeadI] = k * circuit.Abs(rx[atRails].I[f]*node.rx.sensed[f])
	r[catalogue.RxOutdoorI] = k * circuit.Abs(rx[atCableOutdoors].I[f])
	r[catalogue.RxCableV] = k * circuit.Abs(rx[atCableIndoors].V[f])
	r[catalogue.RxCableI] = k * circuit.Abs(rx[atCableIndoors].I[f])
	r[catalogue.RxBoardV] = k * circuit.Abs(rx[atBoard].V[f])
	r[catalogue.MainInV] = k * circuit.Abs(rx[atEquipment].V[f])
	r[catalogue.MainOutV] = r[catalogue.MainInV] * node.mainGain * node.attenuatorLeft
}

// readSmall reads the previous section's transmitter, which the receiver of section s hears across the tuning area.
func (n *network) readSmall(s int, d *drive, r *[catalogue.Points]float64) {
	node, f := &n.nodes[s], d.f
	rx := &node.rx.asLoad
	r[catalogue.SmallInV] = circuit.Abs(d.exit * n.exit[node.atRx].V[f] * rx[atEquipment].V[f] * circuit.Inverse(rx[atRails].V[f]))
	r[catalogue.SmallOutV] = r[catalogue.SmallInV] * node.smallGain * node.attenuatorLeft
}
