package simulate

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/internal/line25"
)

// GroundingColumns returns the columns of a case, but for those left out.
func GroundingColumns(without ...string) []string {
	all := []string{line25.LengthKm, line25.Ballast, line25.Return, line25.GroundKm, line25.Scheme, line25.ReferenceV}
	return slices.DeleteFunc(all, func(name string) bool { return slices.Contains(without, name) })
}

// GroundingCases reads and checks a batch of cases. It does not read the columns left out, of ground_km and scheme.
func GroundingCases(b *datasets.Batch, without ...string) ([]grounding.Case, error) {
	r := reader{Batch: b}
	lengthKm, ballast := r.number(line25.LengthKm, "(0,10]"), r.number(line25.Ballast, "(0,inf)")
	connection, referenceV := r.choice(line25.Return, line25.Returns()), r.number(line25.ReferenceV, "(0,inf)")
	groundKm, scheme := make([]float64, b.Rows), make([]int, b.Rows)
	if !slices.Contains(without, line25.GroundKm) {
		groundKm = r.number(line25.GroundKm, "")
	}
	if !slices.Contains(without, line25.Scheme) {
		scheme = r.choice(line25.Scheme, line25.Schemes())
	}
	if r.err != nil {
		return nil, r.err
	}
	cases := make([]grounding.Case, b.Rows)
	for i := range cases {
		if groundKm[i] < 0 || groundKm[i] > lengthKm[i] {
			return nil, b.Errorf(i, line25.GroundKm, "%g is outside the section, 0 to %g km", groundKm[i], lengthKm[i])
		}
		if ballast[i] < 0.01 { // the rails are shorted, and the solution overflows
			return nil, b.Errorf(i, line25.Ballast, "%g must be at least 0.01", ballast[i])
		}
		cases[i] = grounding.Case{LengthKm: lengthKm[i], BallastOhmKm: ballast[i], Return: grounding.Return(connection[i]),
			GroundKm: groundKm[i], Scheme: grounding.Scheme(scheme[i]), ReferenceV: referenceV[i]}
	}
	return cases, nil
}

var redBandField = datasets.Field{Name: line25.RedBand, Kind: datasets.Bool}

// Grounding gives the relay voltage of each case, and whether it is under releaseV.
// stepKm 0 uses the exact solver, and any other the paper's recurrence.
func Grounding(e grounding.Equipment, releaseV, stepKm float64) Simulator {
	schema := append(numbers(line25.VoltageV), redBandField)
	return Simulator{
		Needs: GroundingColumns(), Results: schema,
		Solve: func(b *datasets.Batch) (*datasets.Batch, []int, error) {
			cases, err := GroundingCases(b)
			results := datasets.NewBatch(schema, len(cases))
			for i, c := range cases {
				volts := e.Solve(c, stepKm)
				setRow(results, i, volts)
				results.Columns[1].SetFlag(i, volts < releaseV)
			}
			return results, nil, err
		},
	}
}

// GroundingSweep moves the ground along each section. It gives the lowest voltage, and the
// total length and the outer bounds of the release zone. The scheme is single unless a column says
// otherwise, and the reference 15 V, as in the paper.
func GroundingSweep(e grounding.Equipment, releaseV float64) Simulator {
	schema := append(numbers("release_zone_km", "release_from_km", "release_to_km", "worst_km", line25.VoltageV), redBandField)
	return Simulator{
		Needs: GroundingColumns(line25.GroundKm, line25.Scheme, line25.ReferenceV), Results: schema,
		Solve: func(b *datasets.Batch) (*datasets.Batch, []int, error) {
			cases, err := SweepCases(b)
			results := datasets.NewBatch(schema, len(cases))
			for i, c := range cases {
				totalKm, fromKm, toKm := 0.0, math.NaN(), math.NaN()
				zones := e.ReleaseZones(c, releaseV)
				for _, z := range zones {
					totalKm, fromKm, toKm = totalKm+z.ToKm-z.FromKm, zones[0].FromKm, z.ToKm
				}
				worstKm, worstV := e.Worst(c)
				setRow(results, i, totalKm, fromKm, toKm, worstKm, worstV)
				results.Columns[5].SetFlag(i, len(zones) > 0)
			}
			return results, nil, err
		},
	}
}

// SweepCases reads the cases of [GroundingSweep].
func SweepCases(b *datasets.Batch) ([]grounding.Case, error) {
	full, without := *b, []string{line25.GroundKm}
	if b.Column(line25.Scheme) == nil {
		without = append(without, line25.Scheme)
	}
	if b.Column(line25.ReferenceV) == nil {
		full.Columns = append(slices.Clip(b.Columns), datasets.Column{
			Field: numbers(line25.ReferenceV)[0], Numbers: slices.Repeat([]float64{15}, b.Rows)})
	}
	return GroundingCases(&full, without...)
}
