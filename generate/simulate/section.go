package simulate

import (
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/generate/jointless"
)

// A SectionCase is one healthy jointless section.
type SectionCase struct {
	Carrier      jointless.Carrier
	Design       jointless.Design
	BallastOhmKm float64
}

// SectionResults names the columns that [Section] appends.
func SectionResults() []string {
	return []string{"rx_input_v", "rx_rail_v", "tx_rail_v", "tx_v", "tx_a"}
}

// Solve returns the values of [SectionResults].
func (c SectionCase) Solve(equipment jointless.Catalogue) []float64 {
	l := jointless.SectionLevels(c.Carrier, c.Design, c.BallastOhmKm, equipment)
	return []float64{l.RxInputV, l.RxRailV, l.TxRailV, l.TxV, l.TxA}
}

// SectionCases reads and checks a batch of cases.
func SectionCases(b *datasets.Batch) ([]SectionCase, error) {
	r := reader{Batch: b}
	hz, lengthM, capacitors := r.number("carrier_hz", ""), r.number("length_m", "(29,10000]"), r.whole("capacitors", "[0,500]")
	ballast, level, emfV := r.number("ballast_ohm_km", "[0.01,inf)"), r.whole("tx_level", "[1,5]"), r.number("emf_v", "(0,10000]")
	cableKm := r.optional("cable_km", "[0,10]", jointless.ChannelKm)
	if r.err != nil {
		return nil, r.err
	}
	cases := make([]SectionCase, b.Rows)
	for i := range cases {
		carrier, err := jointless.CarrierOf(hz[i])
		if err != nil {
			return nil, b.Errorf(i, "carrier_hz", "%w", err)
		}
		cases[i] = SectionCase{carrier, jointless.Design{LengthM: lengthM[i], Capacitors: int(capacitors[i]),
			TxCableKm: cableKm[i], RxCableKm: cableKm[i], TxLevel: int(level[i]), EMFV: emfV[i]}, ballast[i]}
	}
	return cases, nil
}

// Section solves healthy jointless sections, as an adjustment table lists them.
func Section(equipment jointless.Catalogue) Simulator {
	schema := numbers(SectionResults()...)
	return Simulator{
		Needs:   []string{"carrier_hz", "length_m", "capacitors", "ballast_ohm_km", "tx_level", "emf_v"},
		Results: schema,
		Solve: func(b *datasets.Batch) (*datasets.Batch, []int, error) {
			cases, err := SectionCases(b)
			results := datasets.NewBatch(schema, len(cases))
			for i, c := range cases {
				setRow(results, i, c.Solve(equipment)...)
			}
			return results, nil, err
		},
	}
}
