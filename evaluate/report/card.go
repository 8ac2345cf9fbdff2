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
	"github.com/redband-rail/redband/datasets/catalogue"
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
	Candidates    []string   `json:"candidates,omitempty"`
	OutOfRange    bool       `json:"out_of_range"`
}

const exampleRows = 8

// Card returns the model card of a model's first variant, as Markdown, and its examples.
// If table is not nil, it gives the test figures and the examples' inputs.
func Card(m *models.Model, table *datasets.Table) ([]byte, Examples, error) {
	v := &m.Content().Variants[0]
	sheets := Describe(m).Sheets()
	if v.Sections != nil {
		sheets = append(sheets, blindSheet(m))
	}
	var b *datasets.Batch
	if table == nil {
		b = madeUp(m)
	} else {
		result, err := evaluate.Run(m, table, evaluate.Options{})
		if err == nil {
			b, err = table.Sample(slices.DeleteFunc(v.Features.InputNames(), func(name string) bool { return m.SectionModes() != nil && !table.Schema.Has(name) }), exampleRows, nil)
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

	var card bytes.Buffer
	fmt.Fprintf(&card, "# Model card: %s, %s\n\n## Limits\n\n%s\n\n", m.Task(), v.Name, limitsOf(m))
	if err := sheet.Write(&card, "markdown", append(sheets, inputs, rangeSheet(m))...); err != nil {
		return nil, Examples{}, err
	}
	fmt.Fprintf(&card, "\n## Settings\n\n```toml\n%s\n%s```\n", m.Provenance().Settings, m.Provenance().DataRecipe)
	return card.Bytes(), examples, nil
}

func rangeSheet(m *models.Model) *sheet.Sheet {
	v := &m.Content().Variants[0]
	s, outputs := sheet.New("Valid ranges", "feature", "from", "to", "meaning"), v.Features.Outputs
	s.Note = fmt.Sprintf("A row with a feature outside these, or more than %d missing inputs, is out_of_range. In a jointless model each class has narrower ranges of its own.", v.MostMissing)
	if v.Sections != nil {
		outputs = nil
		for _, j := range v.Sections.Views[catalogue.BG][:v.Sections.Own] {
			outputs = append(outputs, v.Features.Outputs[j])
		}
		s.Note = "AG and CG have the same ranges. A row with a feature outside these is out_of_range, and each mode has narrower ranges of its own."
	}
	for i, out := range outputs {
		least, most := v.Low[i], v.High[i]
		for class := range len(v.Low) / len(outputs) {
			low, high := v.Bounds(class)
			least, most = min(least, low[i]), max(most, high[i])
		}
		if !out.Flag {
			s.Add(out.Name, sheet.Number(float64(least)), sheet.Number(float64(most)), out.Doc)
		}
	}
	return s
}

func limitsOf(m *models.Model) string {
	limits := []string{"- This is a maintenance aid, not a safety-certified system.", "- An out_of_range answer is a guess."}
	if simulated(m.Provenance()) {
		limits = append(limits, "- It was trained on simulated data. Its figures do not show how it does on a real line.")
	}
	if a := m.Provenance().Adapted; a != nil {
		limits = append(limits, fmt.Sprintf("- It was adapted on %s. Those readings shaped the simulator, and the faults that it knows are still simulated, apart from any labelled rows.", a))
	}
	switch c := m.Catalogue(); {
	case m.SectionModes() != nil:
		limits = append(limits, fmt.Sprintf("- It finds one fault or train in each section, among %d modes. One reading cannot tell a broken rail or a short across the rails from a train.", len(c.Modes)-1),
			fmt.Sprintf("- candidates holds the truth in %g %% of each mode's rows, if they are like the training data and have one finding and honest sensors.", 100*m.Level()))
	case c != nil:
		limits = append(limits, fmt.Sprintf("- It knows one fault at a time, among %d modes, and no fault while a train is in the window.", len(c.Modes)-1))
	}
	for _, note := range m.Notes() {
		limits = append(limits, "- "+note)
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
	program := m.Features()
	e := Examples{Columns: program.InputNames()}
	inputs, err := program.ReadPresent(b)
	if err != nil {
		return e, err
	}
	diagnoses, err := m.Diagnose(b)
	for i, d := range diagnoses {
		row := Example{Label: d.Label, Probabilities: d.Probabilities, FaultKm: orNull(d.FaultKm), Candidates: d.Candidates, OutOfRange: d.OutOfRange}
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
