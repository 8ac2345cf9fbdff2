package generate

import (
	"math"
	"math/cmplx"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/receiver"
	"github.com/redband-rail/redband/internal/limits"
)

// Detection is the population of 25 Hz sections that are free, occupied or broken. Start from [DefaultDetection].
type Detection struct {
	RowsPerSite int     `toml:"rows_per_site" in:"[1,inf)"`
	Ideal       bool    `toml:"ideal" comment:"The textbook's case: the full signal or none, in white noise alone."`
	FreeShare   float64 `toml:"free_share" in:"[0,1]"`
	BrokenShare float64 `toml:"broken_share" in:"[0,1]" comment:"Of the rest; the others have a train."`

	ReferenceV   float64 `toml:"reference_v" in:"(0,1000]" comment:"The expected signal. Each feed is set to give it on the wettest ballast."`
	Seconds      float64 `toml:"integration_s" in:"[0.01,100]"`
	NoiseDensity float64 `toml:"noise_density" in:"(0,inf)" comment:"N0 in V²/Hz; high enough for errors to be counted."`
	HarmonicV    Range   `toml:"harmonic_v" in:"[0,1e4]" comment:"Traction at the mains frequency; harmonics 3, 5 and 7 fall as 1/n."`
	MainsHz      Range   `toml:"mains_hz" in:"(0,1000]"`

	LengthKm     Range   `toml:"length_km" in:"(0,10]"`
	BallastOhmKm Range   `toml:"ballast_ohm_km" in:"[0.01,1e6]" comment:"Log-uniform, like the resistances below."`
	ShuntOhm     Range   `toml:"shunt_ohm" in:"[1e-6,1e6]"`
	RustyShare   float64 `toml:"rusty_share" in:"[0,1]" comment:"Trains on rusty rails."`
	RustyOhm     Range   `toml:"rusty_shunt_ohm" in:"[1e-6,1e6]"`
	BreakOhm     Range   `toml:"break_ohm" in:"(0,1e9]"`
	JointOhm     Range   `toml:"joint_ohm" in:"[1e-3,1e12]" comment:"Insulating joints, from worn to sound. The neighbour's phase is any."`
	Spread       float64 `toml:"equipment_spread" in:"[0,1]" comment:"Standard deviation of the logarithm of each equipment value."`
}

// DefaultDetection returns the default population.
func DefaultDetection() Detection {
	return Detection{
		RowsPerSite: 4, FreeShare: 0.5, BrokenShare: 0.1,
		ReferenceV: 15, Seconds: 0.2, NoiseDensity: 3.6, HarmonicV: Range{0, 30}, MainsHz: Range{49.5, 50.5},
		LengthKm: Range{0.2, 1.2}, BallastOhmKm: Range{0.6, 50}, ShuntOhm: Range{0.005, 0.06},
		RustyShare: 0.05, RustyOhm: Range{0.06, 0.3}, BreakOhm: Range{1e3, 1e6}, JointOhm: Range{1, 1e4}, Spread: 0.1,
	}
}

// Check reports the first setting that cannot be simulated.
func (t Detection) Check() error { return limits.Check("", t) }

// Task returns [datasets.Detection].
func (Detection) Task() datasets.Task { return datasets.Detection }

// Schema lists the correlator's output and settings, the label and the simulator's truth.
func (Detection) Schema() datasets.Schema {
	return datasets.Schema{
		siteField,
		measure(track25hz.Statistic, "q, the integral of input times expected signal, V²·s"),
		measure(track25hz.Energy, "E, the energy of the expected signal, V²·s"),
		measure(track25hz.NoiseDensity, "N0, one-sided, V²/Hz"),
		{Name: track25hz.State, Kind: datasets.Text, Doc: "free, or occupied (by a train or a broken rail)"},
		{Name: "true_cause", Kind: datasets.Text, Doc: "none, train or broken"},
		measure("true_amplitude_v", "the track signal in phase with the expected one"),
		measure("true_joint_ohm", "resistance of the insulating joints"),
		measure("true_ballast_ohm_km", ""),
	}
}

type detectionSite struct {
	equipment          grounding.Equipment
	lengthKm, jointOhm float64
	connection         grounding.Return
	gain, neighbourV   complex128 // gain turns rail volts per volt of feed into volts at the relay
}

func (t Detection) drawSite(d dice) detectionSite {
	s := detectionSite{
		equipment: spreadEquipment(d, grounding.Fitted(), t.Spread), lengthKm: d.uniform(t.LengthKm),
		jointOhm: d.logUniform(t.JointOhm), connection: grounding.Return(d.IntN(3)),
	}
	wettest := s.equipment.Track(s.lengthKm, t.BallastOhmKm[0], s.connection).Relay(grounding.Plain()).Across()
	s.gain = complex(t.ReferenceV, 0) / wettest
	// The neighbour's feed end lies behind the joints, at up to twice our relay end's voltage.
	s.neighbourV = wettest * cmplx.Rect(d.uniform(Range{1, 2}), 2*math.Pi*d.Float64())
	return s
}

// Fill implements [Generator].
func (t Detection) Fill(b *datasets.Batch, seed uint64) {
	correlator := receiver.Correlator{ReferenceV: t.ReferenceV, Seconds: t.Seconds, NoiseDensity: t.NoiseDensity}
	fillBySite(b, seed, detectionSites, detectionRows, t.RowsPerSite, t.drawSite, func(d dice, s detectionSite, row *cursor) {
		state, cause, on := "free", "none", grounding.Plain()
		if !d.chance(t.FreeShare) {
			state = "occupied"
			cause, on = t.drawObstacle(d, s.lengthKm*d.Float64())
		}
		tones, ballast, jointOhm := []receiver.Tone{{Hz: receiver.CarrierHz}}, math.NaN(), math.NaN()
		if !t.Ideal {
			ballast, jointOhm = d.logUniform(t.BallastOhmKm), s.jointOhm
			track := s.equipment.Track(s.lengthKm, ballast, s.connection)
			tones[0].V = s.gain * receiver.RailV(track, on, receiver.Joint{Ohm: jointOhm, NeighbourV: s.neighbourV})
			mainsHz, mainsV := d.uniform(t.MainsHz), d.uniform(t.HarmonicV)
			for n := 1.0; n <= 7; n += 2 {
				tones = append(tones, receiver.Tone{Hz: n * mainsHz, V: cmplx.Rect(mainsV/n, 2*math.Pi*d.Float64())})
			}
		} else if state == "free" {
			tones[0].V = complex(t.ReferenceV, 0)
		}
		row.number(correlator.Statistic(d.NormFloat64(), tones...), correlator.Energy(), t.NoiseDensity)
		row.text(state)
		row.text(cause)
		row.number(real(tones[0].V), jointOhm, ballast)
	})
}

func (t Detection) drawObstacle(d dice, atKm float64) (cause string, on grounding.Junction) {
	switch {
	case d.chance(t.BrokenShare):
		return "broken", grounding.Break(atKm, d.logUniform(t.BreakOhm))
	case d.chance(t.RustyShare):
		return "train", grounding.Axle(atKm, d.logUniform(t.RustyOhm))
	}
	return "train", grounding.Axle(atKm, d.logUniform(t.ShuntOhm))
}
