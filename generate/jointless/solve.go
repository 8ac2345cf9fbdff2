package jointless

import (
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
)

// A network is the window at one carrier.
//
// It is a ladder, so two sweeps solve it for every transmitter at once: one carries a solution
// that fits the entry end forwards, the other one that fits the exit end backwards. A transmitter
// sees the two as its load, and scaling each to its rail voltage gives the voltage everywhere.
type network struct {
	tx, rx     [Span]chain
	txIn, rxIn [Span]states // each channel as a load
	tracks     [Span]track
	halfArea   [Span]circuit.TwoPort // 14.5 m of each section's rail
	coilOhm    [Span + 1]complex128
	beyond     [2]complex128 // Ω

	emfV, attenuatorLeft [Span]float64

	// The sweeps at each section's rail connections: the voltage at the receiver's,
	// and at the transmitter's also the current that flows away from it.
	entryRx, exitRx [Span]complex128
	entryTx, exitTx [Span]circuit.Port
}

// set makes n the window at carrier f: first healthy, then with each fault.
func (n *network) set(w *Window, c *Conditions, f int) {
	for i := range n.coilOhm {
		n.coilOhm[i] = w.coils[i][f]
	}
	n.beyond = [2]complex128{w.beyond[0][f], w.beyond[1][f]}
	// Every line that the weather changes is solved in one call: four a section.
	var rails [Span]line
	var stretches [4 * Span]circuit.Stretch
	var lines [4 * Span]circuit.TwoPort
	for s := range w.sections {
		section := &w.sections[s]
		rails[s] = line{section.rail[f], complex(1/c.BallastOhmKm[s], 0)}
		stretches[4*s] = section.tx.cable[f].warmed(c.CableK).stretch(section.tx.cableKm)
		stretches[4*s+1] = section.rx.cable[f].warmed(c.CableK).stretch(section.rx.cableKm)
		stretches[4*s+2] = rails[s].stretch(section.stepKm() / 2)
		stretches[4*s+3] = rails[s].stretch(halfAreaKm)
	}
	circuit.Lines(lines[:], stretches[:])
	for s := range w.sections {
		section := &w.sections[s]
		n.emfV[s], n.attenuatorLeft[s] = section.EMFV*(1+c.EMFDrift[s]), 1
		n.tx[s].set(&section.tx, f, &lines[4*s])
		n.rx[s].set(&section.rx, f, &lines[4*s+1])
		n.tracks[s].set(section, f, c.Inserts[s])
		n.tracks[s].setRails(rails[s], &lines[4*s+2])
		n.halfArea[s] = lines[4*s+3]
	}
	faults := c.appendFaults(make([]Fault, 0, 4))
	for _, fault := range faults {
		n.apply(w, f, c.CableK, fault, faults)
	}
	for s := range w.sections {
		n.tx[s].receive(&n.txIn[s])
		n.rx[s].receive(&n.rxIn[s])
	}
}

// cross carries a state through the tuning area with the given coil, from the side of section from to that of section to.
func (n *network) cross(p circuit.Port, coil, from, to int) circuit.Port {
	p = n.halfArea[min(max(from, 0), Span-1)].Input(p)
	p.I += circuit.Inverse(n.coilOhm[coil]) * p.V
	return n.halfArea[to].Input(p)
}

func loaded(p circuit.Port, channel *states) circuit.Port {
	p.I += channel[atRails].Admittance() * p.V
	return p
}

// A probe is told a sweep's voltage at each insert of a section.
type probe func(section int) func(insert int, v complex128)

func noProbe(int) func(int, complex128) { return nil }

// sweep prepares the transmitters of sections first to last.
func (n *network) sweep(first, last int, entryProbe, exitProbe probe) {
	p := circuit.Load(n.beyond[0])
	for s := 0; s <= last; s++ {
		p = loaded(n.cross(p, s, s-1, s), &n.rxIn[s])
		n.entryRx[s] = p.V
		n.entryTx[s] = n.tracks[s].carry(p, true, entryProbe(s))
		p = loaded(n.entryTx[s], &n.txIn[s])
	}
	p = circuit.Load(n.beyond[1])
	for s := Span - 1; ; s-- {
		if n.exitTx[s] = n.cross(p, s+1, s+1, s); s == first {
			return
		}
		p = loaded(n.tracks[s].carry(loaded(n.exitTx[s], &n.txIn[s]), false, exitProbe(s)), &n.rxIn[s])
		n.exitRx[s] = p.V
	}
}

// A drive is one transmitter at work. Its factors scale states and sweeps to volts and amperes.
type drive struct {
	channel            states
	railV, entry, exit complex128
}

func (n *network) drive(s int, emfV float64, d *drive) {
	toEntry, toExit := circuit.Inverse(n.entryTx[s].V), circuit.Inverse(n.exitTx[s].V)
	d.railV = n.tx[s].transmit(emfV, n.entryTx[s].I*toEntry+n.exitTx[s].I*toExit, &d.channel)
	d.entry, d.exit = d.railV*toEntry, d.railV*toExit
}

// Read returns what ideal sensors show: 15 RMS values for each of AG, BG and CG, in the order of the dataset's columns.
func (w *Window) Read(c *Conditions) (r [catalogue.Sections][catalogue.Points]float64) {
	var n network
	var d drive
	for f := range 2 {
		n.set(w, c, f)
		n.sweep(f, f+2, noProbe, noProbe)
		for s := f; s <= f+2; s += 2 {
			n.drive(s, n.emfV[s], &d)
			if s > 0 {
				n.readMain(s, &d, &r[s-1])
				r[s-1][catalogue.MainOutV] = r[s-1][catalogue.MainInV] * w.sections[s].mainGain * n.attenuatorLeft[s]
			}
			if s < catalogue.Sections { // the next section's receiver hears this one across the tuning area
				in := &n.rxIn[s+1]
				r[s][catalogue.SmallInV] = circuit.Abs(d.exit * n.exitRx[s+1] * in[atEquipment].V * circuit.Inverse(in[atRails].V))
				r[s][catalogue.SmallOutV] = r[s][catalogue.SmallInV] * w.sections[s+1].smallGain * n.attenuatorLeft[s+1]
			}
		}
	}
	return r
}

func (n *network) readMain(s int, d *drive, r *[catalogue.Points]float64) {
	tx, k := &d.channel, circuit.Abs(d.railV)
	r[catalogue.TxV] = k * circuit.Abs(tx[atEquipment].V)
	r[catalogue.TxI] = k * circuit.Abs(tx[atEquipment].I)
	r[catalogue.TxCableV] = k * circuit.Abs(tx[atCableIndoors].V)
	r[catalogue.TxCableI] = k * circuit.Abs(tx[atCableIndoors].I)
	r[catalogue.TxOutdoorI] = k * circuit.Abs(tx[atCableOutdoors].I)
	r[catalogue.TxLeadI] = k * circuit.Abs(tx[atRails].I*n.tx[s].sensed)

	rx := &n.rxIn[s]
	k = circuit.Abs(d.entry * n.entryRx[s] * circuit.Inverse(rx[atRails].V))
	r[catalogue.RxLeadI] = k * circuit.Abs(rx[atRails].I*n.rx[s].sensed)
	r[catalogue.RxOutdoorI] = k * circuit.Abs(rx[atCableOutdoors].I)
	r[catalogue.RxCableV] = k * circuit.Abs(rx[atCableIndoors].V)
	r[catalogue.RxCableI] = k * circuit.Abs(rx[atCableIndoors].I)
	r[catalogue.RxBoardV] = k * circuit.Abs(rx[atBoard].V)
	r[catalogue.MainInV] = k * circuit.Abs(rx[atEquipment].V)
}

// railVoltages returns the rail voltage at each insert, when the transmitter of section number source sends.
func (w *Window) railVoltages(c *Conditions, source int) (volts [Span][]float64) {
	var phasors [Span][]complex128
	record := func(s int) func(int, complex128) {
		phasors[s] = make([]complex128, len(c.Inserts[s]))
		return func(insert int, v complex128) { phasors[s][insert] = v }
	}
	var n network
	var d drive
	n.set(w, c, source%2)
	n.sweep(source, source, record, record)
	n.drive(source, n.emfV[source], &d)
	for s := range phasors {
		factor := d.entry
		if s > source {
			factor = d.exit
		}
		for _, v := range phasors[s] {
			volts[s] = append(volts[s], circuit.Abs(factor*v))
		}
	}
	return volts
}

// Levels are the five values that an adjustment table gives for a healthy section.
type Levels struct{ RxInputV, RxRailV, TxRailV, TxV, TxA float64 }

// SectionLevels solves one section between neighbours of the same design, in the same weather.
func SectionLevels(carrier Carrier, d Design, ballastOhmKm float64, equipment Catalogue) Levels {
	const bg = 2
	w := NewWindow(carrier, [Span]Design{d, d, d, d, d}, equipment, nil)
	var n network
	var out drive
	var r [catalogue.Points]float64
	n.set(w, uniform(ballastOhmKm), 0)
	n.sweep(bg, bg, noProbe, noProbe)
	n.drive(bg, d.EMFV, &out)
	n.readMain(bg, &out, &r)
	return Levels{r[catalogue.MainInV], circuit.Abs(out.entry * n.entryRx[bg]), circuit.Abs(out.railV), r[catalogue.TxV], r[catalogue.TxI]}
}

func uniform(ballastOhmKm float64) *Conditions {
	b := ballastOhmKm
	return &Conditions{BallastOhmKm: [Span]float64{b, b, b, b, b}}
}
