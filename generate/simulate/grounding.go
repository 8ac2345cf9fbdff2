package simulate

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/generate/grounding"
)

// GroundingColumns returns the columns of a case, but for those left out.
func GroundingColumns(without ...string) []string {
	all := []string{track25hz.LengthKm, track25hz.Ballast, track25hz.Return, track25hz.GroundKm, track25hz.Scheme, track25hz.ReferenceV}
	return slices.DeleteFunc(all, func(name string) bool { return slices.Contains(without, name) })
}

// GroundingCases reads and checks a batch of cases. It does not read the columns left out, of ground_km and scheme.
func GroundingCases(b *datasets.Batch, without ...string) ([]grounding.Case, error) {
	r := reader{Batch: b}
	lengthKm, ballast := r.number(track25hz.LengthKm, "(0,10]"), r.number(track25hz.Ballast, "(0,inf)")
	connection, referenceV := r.choice(track25hz.Return, track25hz.Returns()), r.number(track25hz.ReferenceV, "(0,inf)")
	groundKm, scheme := make([]float64, b.Rows), make([]int, b.Rows)
	if !slices.Contains(without, track25hz.GroundKm) {
		groundKm = r.number(track25hz.GroundKm, "")
	}
	if !slices.Contains(without, track25hz.Scheme) {
		scheme = r.choice(track25hz.Scheme, track25hz.Schemes())
	}
	if r.err != nil {
		return nil, r.err
	}
	cases := make([]grounding.Case, b.Rows)
	for i := range cases {
		if groundKm[i] < 0 || groundKm[i] > lengthKm[i] {
			return nil, b.Errorf(i, track25hz.GroundKm, "%g is outside the section, 0 to %g km", groundKm[i], lengthKm[i])
		}
		if ballast[i] < 0.01 { // the rails are shorted, and the solution overflows
			return nil, b.Errorf(i, track25hz.Ballast, "%g must be at least 0.01", ballast[i])
		}
		cases[i] = grounding.Case{LengthKm: lengthKm[i], BallastOhmKm: ballast[i], Return: grounding.Return(connection[i]),
			GroundKm: groundKm[i], Scheme: grounding.Scheme(scheme[i]), ReferenceV: referenceV[i]}
	}
	return cases, nil
}

var redBandField = datasets.Field{Name: track25hz.RedBand, Kind: datasets.Bool}

// Grounding gives the relay voltage of each case, and whether it is under releaseV.
// stepKm 0 uses the exact solver, and any other the paper's recurrence.
func Grounding(e grounding.Equipment, releaseV, stepKm float64) Simulator {
	schema := append(numbers(track25hz.VoltageV), redBandField)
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
	schema := append(numbers("release_zone_km", "release_from_km", "release_to_km", "worst_km", track25hz.VoltageV), redBandField)
	return Simulator{
		Needs: GroundingColumns(track25hz.GroundKm, track25hz.Scheme, track25hz.ReferenceV), Results: schema,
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
	full, without := *b, []string{track25hz.GroundKm}
	if b.Column(track25hz.Scheme) == nil {
		without = append(without, track25hz.Scheme)
	}
	if b.Column(track25hz.ReferenceV) == nil {
		full.Columns = append(slices.Clip(b.Columns), datasets.Column{
			Field: numbers(track25hz.ReferenceV)[0], Numbers: slices.Repeat([]float64{15}, b.Rows)})
	}
	return GroundingCases(&full, without...)
}
