package models

import (
	"math"

	"github.com/redband-rail/redband/datasets"
)

// ResultSchema returns the columns that `redband diagnose` prints for this model.
func (m *Model) ResultSchema() datasets.Schema {
	number := func(name string) datasets.Field { return datasets.Field{Name: name, Kind: datasets.Float32} }
	whole := func(name string) datasets.Field { return datasets.Field{Name: name, Kind: datasets.Int} }
	text := func(name string) datasets.Field { return datasets.Field{Name: name, Kind: datasets.Text} }
	switch {
	case m.classes != nil:
		return datasets.Schema{whole("row"), text("section"), text("zone"), whole("area"), whole("mode"), number("probability"),
			number("fault_km"), number("fault_km_low"), number("fault_km_high"), text("status")}
	case m.file.Classes == nil:
		return datasets.Schema{whole("row"), number("label"), number("probability"), text("status")}
	}
	return datasets.Schema{whole("row"), text("label"), number("probability"), text("status")}
}

// Results lays diagnoses out as a batch of [Model.ResultSchema]. first is the index of the first; rows are printed from 1.
func (m *Model) Results(diagnoses []Diagnosis, first int) *datasets.Batch {
	b := datasets.NewBatch(m.ResultSchema(), len(diagnoses))
	c := b.Columns
	metres := func(km float64) float64 { return math.Round(km*1000) / 1000 }
	for i := range diagnoses {
		d := &diagnoses[i]
		c[0].Numbers[i], c[len(c)-1].Texts[i] = float64(first+i+1), d.Status()
		switch {
		case m.classes != nil:
			c[1].Texts[i], c[2].Texts[i] = d.Section, d.Zone
			for j, x := range [...]float64{float64(d.Area), float64(d.Mode), d.Probability, metres(d.FaultKm), metres(d.FaultKmLow), metres(d.FaultKmHigh)} {
				c[3+j].Numbers[i] = x
			}
		case m.file.Classes == nil:
			c[1].Numbers[i], c[2].Numbers[i] = d.Value, d.Probability
		default:
			c[1].Texts[i], c[2].Numbers[i] = d.Label, d.Probability
		}
	}
	return b
}
