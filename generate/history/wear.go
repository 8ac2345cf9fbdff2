package history

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
)

// A wear is the growth of a fault's strength: of a resistance in series, a conductance across, or a lost capacitance.
type wear struct {
	final, spanS float64 // the strength that drops the relay in the weather of its start, and when it is reached
	power        float64 // of time; 0 for an exponential
	decades      float64 // through which an exponential grows
}

func (w *wear) at(fault jointless.Fault, ageS float64) jointless.Fault {
	share := math.Pow(ageS/w.spanS, w.power)
	if w.power == 0 {
		share = math.Pow(10, w.decades*(ageS/w.spanS-1))
	}
	return withStrength(fault, w.final*share)
}

func withStrength(fault jointless.Fault, strength float64) jointless.Fault {
	class, size := fault.Class(), strength
	switch class.Mode.Row().Kind {
	case catalogue.Short:
		size = 1 / max(strength, 1e-9)
	case catalogue.Weak:
		size = max(1-strength, 0)
	}
	return jointless.NewFault(class, size, fault.Where)
}

// wearing lists the joints, contacts and insulation that can drop a relay, and the capacitors, which cannot.
var wearing = catalogue.Field().Where(func(r *catalogue.ModeRow) bool {
	return r.Worn != "" && r.Kind.InOhms() && !r.Minor || r.Part == catalogue.Capacitor
})

func (h *History) drawWear(d dice, p *plan) {
	p.kind, p.wear = Wear, wear{spanS: d.uniform(5, 60) * day, decades: d.uniform(2, 4)}
	law := d.IntN(4) % 3
	p.how, p.wear.power = [...]string{"exponential", "linear", "quadratic"}[law], float64(law)
	for modes := slices.Clone(wearing); p.wear.final == 0; {
		k := d.IntN(len(modes))
		p.fault = h.settings.Population.DrawFault(d.Rand, catalogue.Class{Mode: modes[k]})
		p.fault.Section = p.section
		if modes[k] == catalogue.CapacitorOpen {
			p.wear.final, p.toS = d.uniform(0.5, 1), p.fromS+p.wear.spanS+5*day
			return
		}
		p.wear.final, modes = h.droppingStrength(p.fault, p.fromS), slices.Delete(modes, k, k+1)
	}
	const stepS = 20 * minute
	isDown := func(t float64) bool { return h.outputV(p.faultAt(t), t) < ReleaseV }
	t := p.fromS + stepS
	for t < h.settings.Days*day && !isDown(t) {
		t += stepS
	}
	for p.dropS = t; t < h.settings.Days*day && p.dropS > t-stepS && isDown(p.dropS-minute); {
		p.dropS -= minute
	}
	p.toS = p.dropS + d.uniform(hour, 12*hour)
}

// droppingStrength finds by bisection the strength at which a fault drops the relay. It is 0 if none does.
func (h *History) droppingStrength(fault jointless.Fault, t float64) float64 {
	lo, hi := 1e-6, 1e6
	if h.outputV(withStrength(fault, hi), t) > 0.8*ReleaseV {
		return 0
	}
	for range 30 {
		if middle := math.Sqrt(lo * hi); h.outputV(withStrength(fault, middle), t) < ReleaseV {
			hi = middle
		} else {
			lo = middle
		}
	}
	return hi
}
