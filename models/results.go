package models

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/frame"
)

// A resultColumn is a printed column, and how it comes from a diagnosis: as a text or as a number.
type resultColumn struct {
	frame.Field
	text   func(*Diagnosis) string
	number func(*Diagnosis) float64
}

func textColumn(name string, of func(*Diagnosis) string) resultColumn {
	return resultColumn{Field: frame.Field{Name: name, Kind: frame.Text}, text: of}
}

func numberColumn(name string, kind frame.Kind, of func(*Diagnosis) float64) resultColumn {
	return resultColumn{Field: frame.Field{Name: name, Kind: kind}, number: of}
}

func thousandths(x float64) float64 { return math.Round(x*1000) / 1000 }

func threeDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return rounded
}

var (
	probabilityColumn = numberColumn("probability", frame.Float32, func(d *Diagnosis) float64 { return d.Probability })
	statusColumn      = textColumn("status", (*Diagnosis).Status)

	classColumns  = []resultColumn{textColumn("label", func(d *Diagnosis) string { return d.Label }), probabilityColumn, statusColumn}
	numberColumns = []resultColumn{numberColumn("label", frame.Float32, func(d *Diagnosis) float64 { return d.Value }), probabilityColumn, statusColumn}
	offsetColumns = []resultColumn{numberColumn("label", frame.Float64, func(d *Diagnosis) float64 { return d.Value }), probabilityColumn, statusColumn}

	jointlessColumns = []resultColumn{
		textColumn(catalogue.SectionColumn, func(d *Diagnosis) string { return d.Section }),
		textColumn("zone", func(d *Diagnosis) string { return d.Zone }),
		numberColumn("area", frame.Int, func(d *Diagnosis) float64 { return float64(d.Area) }),
		numberColumn(catalogue.ModeColumn, frame.Int, func(d *Diagnosis) float64 { return float64(d.Mode) }),
		probabilityColumn,
		numberColumn(catalogue.FaultKm, frame.Float32, func(d *Diagnosis) float64 { return thousandths(d.FaultKm) }),
		numberColumn(catalogue.FaultKm+"_low", frame.Float32, func(d *Diagnosis) float64 { return thousandths(d.FaultKmLow) }),
		numberColumn(catalogue.FaultKm+"_high", frame.Float32, func(d *Diagnosis) float64 { return thousandths(d.FaultKmHigh) }),
		statusColumn,
	}
	fieldColumns = slices.Concat(jointlessColumns, []resultColumn{
		textColumn("candidates", func(d *Diagnosis) string { return strings.Join(d.Candidates, ";") }),
		textColumn("also", func(d *Diagnosis) string { return strings.Join(d.Also, ";") }),
		numberColumn(catalogue.FaultOhm, frame.Float32, func(d *Diagnosis) float64 { return threeDigits(d.FaultOhm) }),
		numberColumn(catalogue.FaultOhm+"_low", frame.Float32, func(d *Diagnosis) float64 { return threeDigits(d.FaultOhmLow) }),
		numberColumn(catalogue.FaultOhm+"_high", frame.Float32, func(d *Diagnosis) float64 { return threeDigits(d.FaultOhmHigh) }),
		numberColumn(catalogue.CapacitorColumn, frame.Int, func(d *Diagnosis) float64 {
			if d.Capacitor == 0 {
				return math.NaN()
			}
			return float64(d.Capacitor)
		}),
		numberColumn(catalogue.CapacitanceLeft, frame.Float32, func(d *Diagnosis) float64 { return thousandths(d.CapacitanceLeft) }),
	})
)

func (m *Model) resultColumns() []resultColumn {
	switch {
	case m.sections != nil:
		return fieldColumns
	case m.classes != nil:
		return jointlessColumns
	case m.file.Offset != 0:
		return offsetColumns
	case m.file.Classes == nil:
		return numberColumns
	}
	return classColumns
}

// ResultSchema returns the columns that `redband diagnose` prints for this model.
func (m *Model) ResultSchema() frame.Schema {
	schema := frame.Schema{{Name: "row", Kind: frame.Int}}
	for _, c := range m.resultColumns() {
		schema = append(schema, c.Field)
	}
	return schema
}

// Results lays diagnoses out as a batch of [Model.ResultSchema]. first is the index of the first; rows are printed from 1.
func (m *Model) Results(diagnoses []Diagnosis, first int) *frame.Batch {
	b, columns := frame.NewBatch(m.ResultSchema(), len(diagnoses)), m.resultColumns()
	for i := range diagnoses {
		b.Columns[0].Numbers[i] = float64(first + i + 1)
		for j := range columns {
			if c, to := &columns[j], &b.Columns[1+j]; c.text != nil {
				to.Texts[i] = c.text(&diagnoses[i])
			} else {
				to.Numbers[i] = c.number(&diagnoses[i])
			}
		}
	}
	return b
}
