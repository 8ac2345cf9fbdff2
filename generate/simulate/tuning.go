package simulate

import (
	"math"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/generate/jointless"
)

// TuningCases reads and checks a batch of cases. An empty fault_ohm, like inf, is an open circuit.
func TuningCases(b *datasets.Batch) ([]jointless.TuningCase, error) {
	r := reader{Batch: b}
	failed := r.choice("fault", jointless.TuningParts())
	protectors, err := b.Flags("protectors")
	r.keep(err)
	ohm, err := b.Numbers("fault_ohm")
	r.keep(err)
	ballast := r.optional("ballast_ohm_km", "[0.01,inf)", jointless.TuningBallastOhmKm)
	loss := r.optional("loss_ohm", "[0,100]", jointless.ProtectorLossOhm)
	if r.err != nil {
		return nil, r.err
	}
	cases := make([]jointless.TuningCase, b.Rows)
	for i := range cases {
		cases[i] = jointless.TuningCase{Failed: jointless.TuningPart(failed[i]), FaultOhm: ohm[i],
			Protectors: protectors[i], LossOhm: loss[i], BallastOhmKm: ballast[i]}
		if math.IsNaN(ohm[i]) {
			cases[i].FaultOhm = math.Inf(1)
		} else if ohm[i] < 0 {
			return nil, b.Errorf(i, "fault_ohm", "%g must be at least 0", ohm[i])
		}
	}
	return cases, nil
}

// TuningResults names the voltages of [jointless.TuningCase.Summary], in the paper's order.
func TuningResults() []string {
	return []string{"f1_section1_v", "f2_section1_v", "f1_section2_v", "f2_section2_v"}
}

// Tuning gives the rail voltage at both carriers on both sides of a tuning area. With stepM 0 it gives the
// paper's four values a case; otherwise a row every stepM metres, counted from the SVA coil towards section 2.
func Tuning(stepM float64) Simulator {
	s := Simulator{Needs: []string{"protectors", "fault", "fault_ohm"}, Results: numbers(TuningResults()...)}
	if stepM > 0 {
		s.Results = numbers("section", "position_m", "f1_v", "f2_v")
	}
	s.Solve = func(b *datasets.Batch) (*datasets.Batch, []int, error) {
		cases, err := TuningCases(b)
		if stepM > 0 {
			results, caseOf := tuningProfiles(s.Results, cases, stepM)
			return results, caseOf, err
		}
		results := datasets.NewBatch(s.Results, len(cases))
		for i, c := range cases {
			v := c.Summary()
			setRow(results, i, v[0][0], v[1][0], v[0][1], v[1][1])
		}
		return results, nil, err
	}
	return s
}

func tuningProfiles(schema datasets.Schema, cases []jointless.TuningCase, stepM float64) (results *datasets.Batch, caseOf []int) {
	var distancesM []float64
	for m := 0.0; m <= jointless.TuningLengthM-jointless.TuningAreaM; m += stepM {
		distancesM = append(distancesM, m)
	}
	n := len(distancesM)
	results = datasets.NewBatch(schema, 2*n*len(cases))
	for i, c := range cases {
		volts := c.Profile(distancesM)
		for k := range 2 * n {
			section, point, sign := 0, n-1-k, -1.0
			if k >= n {
				section, point, sign = 1, k-n, 1
			}
			setRow(results, len(caseOf), float64(section+1), sign*(distancesM[point]+jointless.TuningAreaM/2),
				volts[0][section][point], volts[1][section][point])
			caseOf = append(caseOf, i)
		}
	}
	return results, caseOf
}
