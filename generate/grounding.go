package generate

import (
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/internal/limits"
)

// Grounding is the population of grounded 25 Hz sections. Start from [DefaultGrounding].
type Grounding struct {
	RowsPerSite    int     `toml:"rows_per_site" in:"[1,inf)"`
	LengthKm       Range   `toml:"length_km" in:"(0,10]"`
	BallastOhmKm   Range   `toml:"ballast_ohm_km" in:"[0.01,1e6]" comment:"Log-uniform."`
	ReferenceV     Range   `toml:"reference_v" in:"(0,1000]" comment:"At the relay, ungrounded."`
	ImpedanceShare float64 `toml:"impedance_share" in:"[0,1]" comment:"Rows grounded through impedances; the rest ground one rail."`
	EndShare       float64 `toml:"end_share" in:"[0,1]" comment:"Rows grounded at the very end of the section; the rest anywhere."`
	Spread         float64 `toml:"equipment_spread" in:"[0,1]" comment:"Standard deviation of the logarithm of each equipment value between installations."`
	GroundSpread   float64 `toml:"ground_spread" in:"[0,2]" comment:"The same for the grounding impedances, from row to row."`
	ReleaseV       float64 `toml:"release_v" in:"(0,1000]" comment:"Mean and standard deviation of the relays' own release voltages; the laboratory's let go near 9 V."`
	ReleaseSpreadV float64 `toml:"release_spread_v" in:"[0,100]"`
	Noise          float64 `toml:"noise" in:"[0,0.2]" comment:"Standard deviation of a measurement, as a share."`

	Equipment grounding.Equipment `toml:"equipment" comment:"Fitted to the paper's tables; 'redband calibrate grounding' fits them to your line."`
}

// DefaultGrounding returns the default population.
func DefaultGrounding() Grounding {
	return Grounding{
		RowsPerSite: 4, LengthKm: Range{0.1, 1.6}, BallastOhmKm: Range{0.3, 50}, ReferenceV: Range{13, 19},
		ImpedanceShare: 0.3, EndShare: 0.2, Spread: 0.2, GroundSpread: 0.4, ReleaseV: 9, ReleaseSpreadV: 0.25, Noise: 0.01,
		Equipment: grounding.Fitted(),
	}
}

// Check reports the first setting that cannot be simulated.
func (g Grounding) Check() error { return limits.Check("", g) }

// Task returns [datasets.Grounding].
func (Grounding) Task() datasets.Task { return datasets.Grounding }

// Schema lists the plan, the measurements along both rails, the label and the simulator's truth.
func (Grounding) Schema() datasets.Schema {
	schema := datasets.Schema{
		siteField, measure(track25hz.LengthKm, ""), measure(track25hz.Ballast, ""),
		{Name: track25hz.Return, Kind: datasets.Text, Doc: "the end with the return connection: none, feed or relay"},
		measure(track25hz.GroundKm, "place of the ground, from the feed end"),
		{Name: track25hz.Scheme, Kind: datasets.Text, Doc: "single or impedance"},
		measure(track25hz.ReferenceV, "U_0, at the relay before grounding"), measure(track25hz.VoltageV, "U_g, measured at the relay after grounding"),
	}
	for node := range 2 * track25hz.SideNodes {
		for phasor := range len(grounding.State{}) {
			re, im := track25hz.ProfileColumns(node, phasor)
			schema = append(schema, measure(re, ""), measure(im, ""))
		}
	}
	return append(schema, datasets.Field{Name: track25hz.RedBand, Kind: datasets.Bool, Doc: "the relay released: the free section shows as occupied"},
		measure("true_voltage_v", "relay voltage without measurement noise"), measure("true_release_v", "this relay's release voltage"))
}

type groundingSite struct {
	equipment          grounding.Equipment
	lengthKm, releaseV float64
}

func spreadEquipment(d dice, e grounding.Equipment, sigma float64) grounding.Equipment {
	for _, value := range e.Values() {
		*value *= d.logNormal(sigma)
	}
	return e
}

// Fill implements [Generator].
func (g Grounding) Fill(b *datasets.Batch, seed uint64) {
	drawSite := func(d dice) groundingSite {
		return groundingSite{spreadEquipment(d, g.Equipment, g.Spread), float64(float32(d.uniform(g.LengthKm))), g.ReleaseV + g.ReleaseSpreadV*d.NormFloat64()}
	}
	fillBySite(b, seed, groundingSites, groundingRows, g.RowsPerSite, drawSite, func(d dice, s groundingSite, row *cursor) {
		c := g.drawCase(d, s.lengthKm)
		e, contact := s.equipment, d.logNormal(g.GroundSpread)
		e.SingleOhm, e.ImpedanceOhm, e.ImpedanceXOhm = contact*e.SingleOhm, contact*e.ImpedanceOhm, contact*e.ImpedanceXOhm
		relayV, profile := e.Profile(c)
		row.number(c.LengthKm, c.BallastOhmKm)
		row.text(track25hz.Returns()[c.Return])
		row.number(c.GroundKm)
		row.text(track25hz.Schemes()[c.Scheme])
		row.number(c.ReferenceV, relayV*d.logNormal(g.Noise))
		for _, state := range profile {
			for _, phasor := range state {
				phasor *= complex(1+g.Noise*d.NormFloat64(), g.Noise*d.NormFloat64())
				row.number(real(phasor), imag(phasor))
			}
		}
		row.flag(relayV < s.releaseV)
		row.number(relayV, s.releaseV)
	})
}

func (g Grounding) drawCase(d dice, lengthKm float64) grounding.Case {
	c := grounding.Case{
		LengthKm: lengthKm, BallastOhmKm: d.logUniform(g.BallastOhmKm), Return: grounding.Return(d.IntN(3)),
		GroundKm: lengthKm * d.Float64(), ReferenceV: d.uniform(g.ReferenceV),
	}
	if d.chance(g.EndShare) {
		c.GroundKm = lengthKm * float64(d.IntN(2))
	}
	if d.chance(g.ImpedanceShare) {
		c.Scheme = grounding.Impedance
	}
	return c
}

// Cases returns n plans from the population, for studies that solve them themselves.
func (g Grounding) Cases(seed uint64, n int) []grounding.Case {
	d := newDice()
	cases := make([]grounding.Case, n)
	for i := range cases {
		d.start(groundingRows, seed, -1-i)
		cases[i] = g.drawCase(d, d.uniform(g.LengthKm))
	}
	return cases
}
