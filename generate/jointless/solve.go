package jointless

import (
	"slices"
	"sync"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
	"github.com/redband-rail/redband/generate/internal/twin"
)

// A network is a line under given conditions, at both carriers.
//
// It is a ladder, so two sweeps solve it for every transmitter at once: one carries a solution
// that fits the entry end forwards, the other one that fits the exit end backwards. A transmitter
// sees the two as its load, and scaling each to its rail voltage gives the voltage everywhere.
type network struct {
	line   *Line
	nodes  []node
	coils  []coil
	cableK float64
	faults []Fault

	// Every stretch that the weather changes is solved in one call: four a section.
	stretches []twin.Stretch
	pieces    []twin.TwoPort
}

// A node is a section under given conditions.
type node struct {
	*section
	emfV, attenuatorLeft float64
	tx, rx               chain
	track                track
	halfArea             *twin.TwoPort // 14.5 m of its rail

	// The two sweeps at the receiver's and the transmitter's connection, before that channel's own current.
	entryRx, entryTx, exitRx, exitTx twin.Port
}

// networks keeps their storage from one solve to the next.
var networks = sync.Pool{New: func() any { return new(network) }}

// open returns a network for the line. The caller sets each section, solves, reads and closes it.
func (l *Line) open(cableK float64) *network {
	n := networks.Get().(*network)
	n.line, n.cableK, n.faults, n.coils = l, cableK, n.faults[:0], append(n.coils[:0], l.coils...)
	n.nodes = resized(n.nodes, len(l.sections))
	n.stretches, n.pieces = resized(n.stretches, 4*len(l.sections)), resized(n.pieces, 4*len(l.sections))
	return n
}

func (n *network) close() { networks.Put(n) }

// set makes section number s healthy, in its weather and with its trains.
func (n *network) set(s int, ballastOhmKm, emfDrift float64, inserts []Insert) {
	node, section := &n.nodes[s], &n.line.sections[s]
	stretches, pieces := n.stretches[4*s:][:4], n.pieces[4*s:][:4]
	node.section, node.emfV, node.attenuatorLeft = section, section.EMFV*(1+emfDrift), 1
	section.tx.cable.warmed(&stretches[0], section.tx.cableKm, n.cableK)
	section.rx.cable.warmed(&stretches[1], section.rx.cableKm, n.cableK)
	node.tx.set(&section.tx, &pieces[0])
	node.rx.set(&section.rx, &pieces[1])
	node.track.stepKm, node.track.capacitors, node.track.inserts = section.stepKm(), section.capacitors, inserts
	node.track.half, node.halfArea = &pieces[2], &pieces[3]
	n.setBallast(s, ballastOhmKm)
}

func (n *network) setBallast(s int, ohmKm float64) {
	node, stretches := &n.nodes[s], n.stretches[4*s:][:4]
	rails, siemensKm := &node.track.rails, complex(1/ohmKm, 0)
	for f, ohm := range &node.rail {
		rails.Ohm[f], rails.Siemens[f] = ohm, siemensKm
		stretches[2].Ohm[f], stretches[2].Siemens[f] = circuit.Scale(node.track.stepKm/2, ohm), circuit.Scale(node.track.stepKm/2, siemensKm)
		stretches[3].Ohm[f], stretches[3].Siemens[f] = circuit.Scale(halfAreaKm, ohm), circuit.Scale(halfAreaKm, siemensKm)
	}
}

// add notes the faults that lie on the line.
func (n *network) add(faults ...Fault) {
	for _, fault := range faults {
		if s := fault.Section + 1; fault.Mode != 0 && s >= 0 && s < len(n.nodes) {
			n.faults = append(n.faults, fault)
		}
	}
}

// assemble applies the faults and solves each part on its own.
func (n *network) assemble() {
	// Of an open and a short at one place, the open lies indoors, however they were listed.
	slices.SortStableFunc(n.faults, func(a, b Fault) int { return a.Mode - b.Mode })
	for _, fault := range n.faults {
		n.apply(fault)
	}
	twin.Lines(n.pieces, n.stretches)
	for s := range n.nodes {
		node := &n.nodes[s]
		node.tx.receive()
		node.rx.receive()
		node.track.assemble()
	}
}

// noLoad stands for a channel where there is none.
var noLoad twin.Value

// cross carries a state, with a channel across it, through the tuning area before section s.
func (n *network) cross(dst, from *twin.Port, load *twin.Value, s int, forward bool) {
	before, after := n.nodes[max(s-1, 0)].halfArea, n.nodes[min(s, len(n.nodes)-1)].halfArea
	area := twin.Ladder{First: before, Step: before, Last: after, Shunts: n.coils[s].siemens[:]}
	area.Carry(dst, from, load, forward)
}

// sweepForwards goes as far as the transmitter of section last.
func (n *network) sweepForwards(last int) {
	from, load := &n.line.beyond[0], &noLoad
	for s := range last + 1 {
		node := &n.nodes[s]
		n.cross(&node.entryRx, from, load, s, true)
		n.rescale(&node.entryRx)
		node.track.carry(&node.entryTx, &node.entryRx, &node.rx.siemens, true)
		from, load = &node.entryTx, &node.tx.siemens
	}
}

// sweepBackwards goes as far as the transmitter of section first.
func (n *network) sweepBackwards(first int) {
	from, load := &n.line.beyond[1], &noLoad
	for s := len(n.nodes) - 1; ; s-- {
		node := &n.nodes[s]
		if n.cross(&node.exitTx, from, load, s+1, false); s == first {
			return
		}
		node.track.carry(&node.exitRx, &node.exitTx, &node.tx.siemens, false)
		n.rescale(&node.exitRx)
		from, load = &node.exitRx, &node.rx.siemens
	}
}

// rescale keeps a sweep from overflowing on a long line: it grows about a hundredfold with each section.
func (n *network) rescale(p *twin.Port) {
	if len(n.nodes) <= Span {
		return
	}
	for f := range 2 {
		k := 1 / (circuit.Abs(p.V[f]) + circuit.Abs(p.I[f]))
		p.V[f], p.I[f] = circuit.Scale(k, p.V[f]), circuit.Scale(k, p.I[f])
	}
}

// A drive is one transmitter at work, on carrier f. Its factors scale states and sweeps to volts and amperes.
type drive struct {
	f                  int
	channel            states
	railV, entry, exit complex128
}

func (n *network) drive(s int, d *drive) {
	node, f := &n.nodes[s], s%2
	toEntry, toExit := circuit.Inverse(node.entryTx.V[f]), circuit.Inverse(node.exitTx.V[f])
	d.railV = node.tx.transmit(f, node.emfV, node.entryTx.I[f]*toEntry+node.exitTx.I[f]*toExit, &d.channel)
	d.f, d.entry, d.exit = f, d.railV*toEntry, d.railV*toExit
}

// read solves the network, and stores the readings of every section but the two neighbours.
func (n *network) read(r [][catalogue.Points]float64) {
	n.assemble()
	n.sweepForwards(len(r))
	n.sweepBackwards(0)
	var d drive
	for s := range len(r) + 1 {
		n.drive(s, &d)
		if s > 0 {
			n.nodes[s].readMain(&d, &r[s-1])
		}
		if s < len(r) {
			n.nodes[s+1].readSmall(&d, &r[s])
		}
	}
}

// readMain reads the section's own transmitter.
func (n *node) readMain(d *drive, r *[catalogue.Points]float64) {
	tx, f, k := &d.channel, d.f&1, circuit.Abs(d.railV)
	r[catalogue.TxV] = k * circuit.Abs(tx[atEquipment].V[f])
	r[catalogue.TxI] = k * circuit.Abs(tx[atEquipment].I[f])
	r[catalogue.TxCableV] = k * circuit.Abs(tx[atCableIndoors].V[f])
	r[catalogue.TxCableI] = k * circuit.Abs(tx[atCableIndoors].I[f])
	r[catalogue.TxOutdoorI] = k * circuit.Abs(tx[atCableOutdoors].I[f])
	r[catalogue.TxLeadI] = k * circuit.Abs(tx[atRails].I[f]*n.tx.sensed[f])

	rx := &n.rx.asLoad
	k = circuit.Abs(d.entry * n.entryRx.V[f] * circuit.Inverse(rx[atRails].V[f]))
	r[catalogue.RxLeadI] = k * circuit.Abs(rx[atRails].I[f]*n.rx.sensed[f])
	r[catalogue.RxOutdoorI] = k * circuit.Abs(rx[atCableOutdoors].I[f])
	r[catalogue.RxCableV] = k * circuit.Abs(rx[atCableIndoors].V[f])
	r[catalogue.RxCableI] = k * circuit.Abs(rx[atCableIndoors].I[f])
	r[catalogue.RxBoardV] = k * circuit.Abs(rx[atBoard].V[f])
	r[catalogue.MainInV] = k * circuit.Abs(rx[atEquipment].V[f])
	r[catalogue.MainOutV] = r[catalogue.MainInV] * n.mainGain * n.attenuatorLeft
}

// readSmall reads the previous section's transmitter, which this receiver hears across the tuning area.
func (n *node) readSmall(d *drive, r *[catalogue.Points]float64) {
	rx, f := &n.rx.asLoad, d.f&1
	r[catalogue.SmallInV] = circuit.Abs(d.exit * n.exitRx.V[f] * rx[atEquipment].V[f] * circuit.Inverse(rx[atRails].V[f]))
	r[catalogue.SmallOutV] = r[catalogue.SmallInV] * n.smallGain * n.attenuatorLeft
}
