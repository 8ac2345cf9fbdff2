package report

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/models"
)

// Examples are inputs of an exported graph and the outputs that a service must get for them.
type Examples struct {
	Columns []string  `json:"columns"`
	Rows    []Example `json:"rows"`
}

// An Example is one row. null in the input is NaN.
type Example struct {
	Input         []*float32 `json:"input"`
	Label         string     `json:"label,omitempty"`
	Value         *float32   `json:"value,omitempty"` // the label of a regression
	Probabilities []float32  `json:"probabilities,omitempty"`
	FaultKm       *float32   `json:"fault_km,omitempty"`
	OutOfRange    bool       `json:"out_of_range"`
}

const exampleRows = 8

// Card returns the model card of a model's first variant, as Markdown, and its examples.
// If table is not nil, it gives the test figures and the examples' inputs.
func Card(m *models.Model, table *datasets.Table) ([]byte, Examples, error) {
	v := &m.Content().Variants[0]
	sheets := Describe(m).Sheets()
	var b *datasets.Batch
	if table == nil {
		b = madeUp(m)
	} else {
		result, err := evaluate.Run(m, table, evaluate.Options{})
		if err == nil {
			b, err = table.Sample(v.Features.InputNames(), exampleRows, nil)
		}
		if err != nil {
			return nil, Examples{}, err
		}
		sheets = append(sheets, result.Headlines()...)
	}
	examples, err := examplesOf(m, b)
	if err != nil {
		return nil, Examples{}, err
	}
	inputs := sheet.New("Input columns, in order", "position", "column", "accepted", "may be missing")
	for i, in := range v.Features.Inputs {
		accepted := cmp.Or(in.Interval, "any number")
		if in.Categories != nil {
			accepted = "position in: " + strings.Join(in.Categories, ", ")
		}
		inputs.Add(strconv.Itoa(i), in.Name, accepted, strconv.FormatBool(in.Optional))
	}
	inputs.Note = "The graph cannot refuse a value: check these before you call it."
	ranges := sheet.New("Valid ranges", "feature", "from", "to", "meaning")
	for i, out := range v.Features.Outputs {
		least, most := v.Low[i], v.High[i]
		for class := range m.Classes() {
			low, high := v.Bounds(class)
			least, most = min(least, low[i]), max(most, high[i])
		}
		if !out.Flag {
			ranges.Add(out.Name, sheet.Number(float64(least)), sheet.Number(float64(most)), out.Doc)
		}
	}
	ranges.Note = fmt.Sprintf("A row with a feature outside these, or more than %d missing inputs, is out_of_range. In a jointless model each class has narrower ranges of its own.", v.MostMissing)

	var card bytes.Buffer
	fmt.Fprintf(&card, "# Model card: %s, %s\n\n## Limits\n\n%s\n\n", m.Task(), v.Name, limitsOf(m))
	if err := sheet.Write(&card, "markdown", append(sheets, inputs, ranges)...); err != nil {
		return nil, Examples{}, err
	}
	fmt.Fprintf(&card, "\n## Settings\n\n```toml\n%s\n%s```\n", m.Provenance().Settings, m.Provenance().DataRecipe)
	return card.Bytes(), examples, nil
}

func limitsOf(m *models.Model) string {
	limits := []string{"- This is a maintenance aid, not a safety-certified system.", "- An out_of_range answer is a guess."}
	if simulated(m.Provenance()) {
		limits = append(limits, "- It was trained on simulated data. Its figures do not show how it does on a real line.")
	}
	if m.Task() == datasets.Jointless {
		limits = append(limits, "- It knows one fault at a time, among 21 modes, and no fault while a train is in the window.")
	}
	return strings.Join(limits, "\n")
}

// simulated goes by the recipe too, which is all that a model of format 1 has.
func simulated(p models.Provenance) bool { return p.Simulated || p.DataRecipe != "" }

// madeUp returns rows from the task's default population; for any other table, rows inside the valid ranges.
func madeUp(m *models.Model) *datasets.Batch {
	for _, g := range []generate.Generator{generate.DefaultJointless(), generate.DefaultGrounding(), generate.DefaultDetection()} {
		if g.Task() == m.Task() {
			b := datasets.NewBatch(g.Schema(), exampleRows)
			g.Fill(b, 0)
			return b
		}
	}
	v := &m.Content().Variants[0]
	b := &datasets.Batch{Rows: exampleRows}
	for j, in := range v.Features.Inputs {
		c := datasets.Column{Field: datasets.Field{Name: in.Name, Kind: datasets.Float32}}
		feature := max(0, slices.Index(v.Features.OutputNames(), in.Name))
		for row := range exampleRows {
			if n := len(in.Categories); n > 0 {
				c.Kind, c.Texts = datasets.Text, append(c.Texts, in.Categories[row%n])
				continue
			}
			share := 0.3 + 0.4*float64((3*row+j)%exampleRows)/exampleRows
			c.Numbers = append(c.Numbers, float64(v.Low[feature])*(1-share)+float64(v.High[feature])*share)
		}
		b.Columns = append(b.Columns, c)
	}
	return b
}

func examplesOf(m *models.Model, b *datasets.Batch) (Examples, error) {
	orNull := func(x float64) *float32 {
		if math.IsNaN(x) {
			return nil
		}
		return new(float32(x))
	}
	program := m.Content().Variants[0].Features
	e := Examples{Columns: program.InputNames()}
	inputs, err := program.Read(b)
	if err != nil {
		return e, err
	}
	diagnoses, err := m.Diagnose(b)
	for i, d := range diagnoses {
		row := Example{Label: d.Label, Probabilities: d.Probabilities, FaultKm: orNull(d.FaultKm), OutOfRange: d.OutOfRange}
		if d.Probabilities == nil {
			row.Value = orNull(d.Value)
		}
		for _, x := range inputs[i*len(e.Columns):][:len(e.Columns)] {
			row.Input = append(row.Input, orNull(x))
		}
		e.Rows = append(e.Rows, row)
	}
	return e, err
}
