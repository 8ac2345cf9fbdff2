package advise

import (
	"math"
	"slices"
	"strconv"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/simulate"
)

// Simulator appends the advice to a table of cases. Where no candidate is safe, voltage_v and red_band are empty.
func (a *Adviser) Simulator() simulate.Simulator {
	schema := datasets.Schema{
		{Name: "best_scheme", Kind: datasets.Text}, {Name: track25hz.VoltageV, Kind: datasets.Float32},
		{Name: track25hz.RedBand, Kind: datasets.Bool}, {Name: "status", Kind: datasets.Text},
	}
	for _, c := range a.Candidates {
		for _, name := range []string{"_eta", "_estimated_v", "_solved_v", "_score"} {
			schema = append(schema, datasets.Field{Name: datasets.Key(c.Name) + name, Kind: datasets.Float32})
		}
	}
	solve := func(b *datasets.Batch) (*datasets.Batch, []int, error) {
		cases, err := simulate.GroundingCases(b, track25hz.Scheme)
		results := datasets.NewBatch(schema, len(cases))
		out := results.Columns
		for i, c := range cases {
			advice := a.Advise(c)
			out[0].Texts[i], out[1].Numbers[i], out[2].Numbers[i], out[3].Texts[i] = None, math.NaN(), math.NaN(), "no_safe_candidate"
			if advice.Best >= 0 {
				out[0].Texts[i], out[1].Numbers[i], out[3].Texts[i] = a.Candidates[advice.Best].Name, advice.Options[advice.Best].SolvedV, "ok"
				if out[2].SetFlag(i, out[1].Numbers[i] < a.ReleaseV); advice.Overruled {
					out[3].Texts[i] = "estimate_overruled"
				}
			}
			for m, o := range advice.Options {
				for k, x := range []float64{o.Eta, o.EstimatedV, o.SolvedV, o.Score} {
					out[4+4*m+k].Numbers[i] = x
				}
			}
		}
		return results, nil, err
	}
	return simulate.Simulator{Needs: simulate.GroundingColumns(track25hz.Scheme), Results: schema, Solve: solve}
}

// An Ablation is the outcome of the advice with one of its parts taken away, beside the paper's Table 6.
type Ablation struct {
	Name                          string
	Drop, MeanV                   float64
	RedBands, Unsafe              int // cases under U_r, and cases with no safe candidate
	PublishedDrop, PublishedMeanV float64
	PublishedDisplay              string
}

// AblationNote says how ours were run; the paper does not say how its were.
const AblationNote = "The paper does not say how its ablations were run. In ours each case is grounded as advised, or by its best-scoring candidate if none is safe. Eq. 20 rises with η, so the two constraints change the choice only where the most separating candidate fails them."

// Ablate runs the full advice and the three ablations on some cases.
func Ablate(s Settings, population generate.Grounding, cases []grounding.Case) ([]Ablation, error) {
	oneRail, anyEta, noMargin := s, s, s
	oneRail.Candidates = slices.DeleteFunc(slices.Clone(s.Candidates), func(c Candidate) bool { return c.Scheme != "single" })
	if len(oneRail.Candidates) == 0 {
		oneRail.Candidates = Default().Candidates[:1]
	}
	anyEta.MinEta, noMargin.MarginV = 0, 0
	rows := []Ablation{
		{Name: "complete", PublishedDrop: 0.05230, PublishedMeanV: 14.284, PublishedDisplay: "no"},
		{Name: "without the two-rail impedance", PublishedDrop: 0.11742, PublishedMeanV: 12.931, PublishedDisplay: "yes"},
		{Name: "without the separation constraint", PublishedDrop: 0.08964, PublishedMeanV: 13.506, PublishedDisplay: "no"},
		{Name: "without the safety margin", PublishedDrop: 0.07885, PublishedMeanV: 13.742, PublishedDisplay: "critical"},
	}
	for i, settings := range []Settings{s, oneRail, anyEta, noMargin} {
		a, err := New(settings, population)
		if err != nil {
			return nil, err
		}
		for _, c := range cases {
			advice, row := a.Advise(c), &rows[i]
			chosen := advice.Options[max(advice.Best, 0)]
			for _, o := range advice.Options {
				if advice.Best < 0 && o.Score > chosen.Score {
					chosen = o
				}
			}
			if advice.Best < 0 {
				row.Unsafe++
			}
			if chosen.SolvedV < s.ReleaseV {
				row.RedBands++
			}
			row.Drop += (1 - chosen.SolvedV/c.ReferenceV) / float64(len(cases))
			row.MeanV += chosen.SolvedV / float64(len(cases))
		}
	}
	return rows, nil
}

// AblationSheet lays ablations out.
func AblationSheet(rows []Ablation) *sheet.Sheet {
	s := sheet.New("Ablations, beside the paper's Table 6", "setting", "mean drop", "published", "mean V", "published", "red bands", "published", "none safe")
	for _, r := range rows {
		s.Add(r.Name, sheet.Percent(r.Drop), sheet.Percent(r.PublishedDrop), sheet.Number(r.MeanV), sheet.Number(r.PublishedMeanV),
			strconv.Itoa(r.RedBands), r.PublishedDisplay, strconv.Itoa(r.Unsafe))
	}
	s.Note = AblationNote
	return s
}
