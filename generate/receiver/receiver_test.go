package receiver_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/receiver"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/train"
)

func sampled(c receiver.Correlator, random *rand.Rand, samples, n int, tones ...receiver.Tone) []float64 {
	q, noise := make([]float64, n), make([]float64, samples)
	for i := range q {
		for k := range noise {
			noise[k] = random.NormFloat64()
		}
		q[i] = c.Sampled(noise, tones...)
	}
	return q
}

func TestTheDrawnStatisticIsTheWaveforms(t *testing.T) {
	const n = 4000
	c, random := receiver.Correlator{ReferenceV: 15, Seconds: 0.17, NoiseDensity: 0.5}, rand.New(rand.NewPCG(1, 1))
	tones := []receiver.Tone{{Hz: 25, V: cmplx.Rect(9, 0.4)}, {Hz: 49.6, V: cmplx.Rect(60, 2)}, {Hz: 148.8, V: cmplx.Rect(20, -1)}}
	kit.Close(t, "q without noise", c.Response(tones...), c.Sampled(make([]float64, 20000), tones...), 1e-6)
	waveform, drawn := sampled(c, random, 340, n, tones...), make([]float64, n)
	for i := range drawn {
		drawn[i] = c.Statistic(random.NormFloat64(), tones...)
	}
	slices.Sort(waveform)
	slices.Sort(drawn)
	kit.Between(t, "Kolmogorov–Smirnov distance", stat.KolmogorovSmirnov(waveform, nil, drawn, nil), 0, 1.63*math.Sqrt(2.0/n)) // the 1 % point
}

func TestMonteCarloMatchesTheClosedForm(t *testing.T) {
	const n = 60000
	c, random := receiver.Correlator{ReferenceV: 15, Seconds: 0.2, NoiseDensity: 10}, rand.New(rand.NewPCG(2, 2))
	kit.Close(t, "E", c.Energy(), 15*15*0.2, 1e-12)
	b := train.Bayes{PriorOccupied: 0.2, CostFalseClear: 10, CostFalseOccupied: 1, Energy: c.Energy(), NoiseDensity: c.NoiseDensity}
	rule := kit.Must(b.Optimal())
	occupied, free := sampled(c, random, 40, n), sampled(c, random, 40, n, receiver.Tone{Hz: 25, V: 15})
	above := func(q []float64, threshold float64) float64 {
		return float64(len(slices.DeleteFunc(slices.Clone(q), func(x float64) bool { return x <= threshold }))) / n
	}
	within := func(what string, got, p float64) { kit.Near(t, what, got, p, 2.576*math.Sqrt(p*(1-p)/n)) } // 99 %
	within("false clear", above(occupied, rule.Threshold), rule.PFalseClear)
	within("false occupied", 1-above(free, rule.Threshold), rule.PFalseOccupied)
	risk := func(threshold float64) float64 { return b.Risk(above(occupied, threshold), 1-above(free, threshold)) }
	for _, shift := range []float64{-4, 4} {
		kit.Between(t, "risk at a moved threshold", risk(rule.Threshold+shift), risk(rule.Threshold)*1.01, math.Inf(1))
	}
}

// Seen from a dead short section, the joint and the two ends' impedances are a plain divider.
func TestAWornJointLetsTheNeighbourIn(t *testing.T) {
	e := grounding.Fitted()
	track := e.Track(1e-9, 1e9, grounding.NoReturn)
	leak := receiver.RailV(track, grounding.Plain(), receiver.Joint{Ohm: 2, NeighbourV: 1}) - receiver.RailV(track, grounding.Plain(), receiver.Joint{Ohm: 2})
	ends := 1 / (1/complex(e.FeedOhm, e.FeedXOhm) + 1/complex(e.RelayOhm, 0))
	kit.Near(t, "the leak's error", cmplx.Abs(leak-ends/(2+ends)), 0, 1e-6)
}
