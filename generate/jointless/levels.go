package jointless

import (
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
)

// bg is BG's number in a window.
const bg = 2

// Levels are the five values that an adjustment table gives for a section.
type Levels struct{ RxInputV, RxRailV, TxRailV, TxV, TxA float64 }

// SectionLevels solves one healthy section between neighbours of the same design, in the same weather.
func SectionLevels(carrier Carrier, d Design, ballastOhmKm float64, equipment Catalogue) Levels {
	return NewWindow(carrier, [Span]Design{d, d, d, d, d}, equipment, nil).Levels(uniform(ballastOhmKm))
}

func uniform(ballastOhmKm float64) *Conditions {
	b := ballastOhmKm
	return &Conditions{BallastOhmKm: [Span]float64{b, b, b, b, b}}
}

// Levels solves BG.
func (w *Window) Levels(c *Conditions) Levels {
	n := w.open(c)
	defer n.close()
	var r [catalogue.Points]float64
	n.solve()
	n.drive(bg, bg)
	n.readMain(bg, &r)
	d := &n.nodes[bg].drive
	return Levels{r[catalogue.MainInV], circuit.Abs(d.entry * n.entry[n.nodes[bg].atRx].V[d.f]), circuit.Abs(d.railV), r[catalogue.TxV], r[catalogue.TxI]}
}

// railVoltages returns the rail voltage at each insert, when the transmitter of section number source sends.
func (w *Window) railVoltages(c *Conditions, source int) (volts [Span][]float64) {
	n := w.open(c)
	defer n.close()
	n.solve()
	n.drive(source, source)
	d := &n.nodes[source].drive
	for s := range n.nodes {
		factor, sweep, track := d.entry, n.entry, &n.nodes[s].track
		if s > source {
			factor, sweep = d.exit, n.exit
		}
		for i := range track.inserts {
			volts[s] = append(volts[s], circuit.Abs(factor*sweep[track.insertAt[i]].V[d.f]))
		}
	}
	return volts
}
