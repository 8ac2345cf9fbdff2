package history

import (
	"math"

	"github.com/redband-rail/redband/generate/jointless"
)

// weather is the ballast, the cables' temperature and the transmitters' drift through a history.
type weather struct {
	dryOhmKm, wettestOhmKm []float64
	damp                   swing   // of ln(ballast), for the line
	local, emf             []swing // by section
	storms                 []storm
	meanK, dailyK          float64
	season                 swing
}

// A storm wets the ballast as its front passes, holds it there, and lets it dry.
type storm struct {
	startS, riseS, holdS, dryS float64
	depth                      float64   // the share of the way from dry to wettest, in ln(ballast)
	lagS                       float64   // from one section to the next
	factors                    []float64 // of the depth, by section
}

func drawWeather(d dice, s *Settings, designs []jointless.Design) *weather {
	w := &weather{damp: d.swing(0.4, 2*day, 40*day), meanK: d.uniform(-10, 10), dailyK: d.uniform(2, 8), season: d.swing(6, 20*day, 365*day)}
	dry := d.logUniform(3, 100)
	for _, design := range designs {
		w.dryOhmKm = append(w.dryOhmKm, dry*math.Exp(0.15*d.NormFloat64()))
		w.wettestOhmKm = append(w.wettestOhmKm, jointless.WettestOhmKm(design.LengthM))
		w.local, w.emf = append(w.local, d.swing(0.15, 2*day, 90*day)), append(w.emf, d.swing(0.015, day, 200*day))
	}
	for t := d.wait(s.Storms) - day; t < s.Days*day; t += d.wait(s.Storms) {
		next := storm{startS: t, riseS: d.logUniform(10*minute, 3*hour), holdS: d.uniform(hour, 12*hour),
			dryS: d.uniform(3*hour, 24*hour), depth: d.uniform(0.5, 1.1), lagS: d.uniform(-90, 90)}
		for range designs {
			next.factors = append(next.factors, 1+0.04*d.NormFloat64())
		}
		w.storms = append(w.storms, next)
	}
	return w
}

func (s *storm) wetness(t float64, section int) float64 {
	t -= s.startS + s.lagS*float64(section)
	if t <= 0 || t > s.riseS+s.holdS+12*s.dryS {
		return 0
	}
	return s.depth * s.factors[section] * min(t/s.riseS, 1) * math.Exp(-max(t-s.riseS-s.holdS, 0)/s.dryS)
}

// set puts the weather of a second into the conditions.
func (w *weather) set(c *jointless.LineConditions, t float64) {
	c.CableK = w.meanK + w.season.at(t) - w.dailyK*math.Cos(2*math.Pi*(t-3*hour)/day)
	c.BallastOhmKm, c.EMFDrift = c.BallastOhmKm[:0], c.EMFDrift[:0]
	damp := w.damp.at(t)
	for i, dry := range w.dryOhmKm {
		wet := 0.0
		for k := range w.storms {
			wet = max(wet, w.storms[k].wetness(t, i))
		}
		ohmKm := dry * math.Exp(damp+w.local[i].at(t)+wet*math.Log(w.wettestOhmKm[i]/dry))
		c.BallastOhmKm, c.EMFDrift = append(c.BallastOhmKm, max(ohmKm, w.wettestOhmKm[i])), append(c.EMFDrift, w.emf[i].at(t))
	}
}
