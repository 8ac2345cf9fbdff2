package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/modelfile"
)

// A Description is what a model file says about itself.
type Description struct {
	Task       datasets.Task       `json:"task"`
	Target     string              `json:"target"`
	Classes    []string            `json:"classes,omitempty"`
	Risk       models.Risk         `json:"risk"`
	Provenance models.Provenance   `json:"provenance"`
	Variants   []Variant           `json:"variants"`
	Modes      []catalogue.ModeRow `json:"modes,omitempty"`
	Notes      []string            `json:"notes,omitempty"`
}

// A Variant describes one of a model's alternatives.
type Variant struct {
	Name        string             `json:"name"`
	Columns     []string           `json:"columns"`
	Features    []string           `json:"features"`
	Predictor   string             `json:"predictor"`
	Temperature float32            `json:"temperature"`
	Threshold   *float32           `json:"threshold,omitempty"`
	Beta        []float64          `json:"beta,omitempty"`
	Validation  *modelfile.Quality `json:"validation,omitempty"`
}

// Describe returns a model's description.
func Describe(m *models.Model) Description {
	d := Description{Task: m.Task(), Target: m.Target(), Classes: m.Classes(), Risk: m.Risk(), Provenance: m.Provenance()}
	d.Notes = m.Notes()
	if c := m.Catalogue(); c != nil {
		d.Modes = c.Modes
	}
	for _, v := range m.Content().Variants {
		predictor := "a Go function"
		if n := v.Predictor.Network; n != nil {
			predictor = "layers " + strconv.Itoa(len(n.Centre))
			for _, l := range n.Layers {
				predictor += "x" + strconv.Itoa(l.Outputs)
			}
		} else if f := v.Predictor.Forest; f != nil {
			predictor = fmt.Sprintf("%d trees", len(f.Roots))
		}
		d.Variants = append(d.Variants, Variant{v.Name, v.Features.InputNames(), v.Features.OutputNames(), predictor, v.Temperature, v.Threshold, v.Weights, v.Validation})
	}
	return d
}

// Sheets lays the description out.
func (d Description) Sheets() []*sheet.Sheet {
	p := d.Provenance
	s := sheet.New("Model", "property", "value")
	s.Add("task", string(d.Task))
	s.Add("predicts", fmt.Sprintf("%s: %s", d.Target, cmp.Or(strings.Join(d.Classes[:min(len(d.Classes), 6)], ", "), "a number")))
	s.Add("classes", strconv.Itoa(len(d.Classes)))
	s.Add("learner", p.Learner)
	s.Add("made by", fmt.Sprintf("redband %s, seed %d", p.Product, p.Seed))
	source := "supplied by the user"
	if p.DataRecipe != "" {
		source = fmt.Sprintf("simulated, seed %d", p.DataSeed)
	} else if simulated(p) {
		source = "simulated"
	}
	s.Add("data", source)
	s.Add("data SHA-256", p.DataSHA256)
	s.Add("rows", fmt.Sprintf("%d training, %d validation, %d held out", p.TrainRows, p.ValidationRows, p.TestRows))
	addOrigins(s, p)
	if d.Task != datasets.Generic {
		prior := "the training data's"
		if d.Risk.Prior > 0 {
			prior = sheet.Number(d.Risk.Prior)
		}
		s.Add("decision", fmt.Sprintf("prior %s; a miss costs %g, a false alarm %g", prior, d.Risk.CostMissed, d.Risk.CostFalseAlarm))
	}
	variants := sheet.New("Variants", "name", "columns", "features", "predictor", "validation accuracy", "validation loss", "fitted")
	for _, v := range d.Variants {
		accuracy, loss, fitted := "", "", fmt.Sprintf("temperature %.3g", v.Temperature)
		if v.Validation != nil {
			if loss = sheet.Number(v.Validation.Loss); d.Classes != nil && v.Threshold == nil {
				accuracy = sheet.Percent(v.Validation.Accuracy)
			}
		}
		if v.Threshold != nil {
			fitted += fmt.Sprintf(", free above ln l = %.4g", *v.Threshold)
		}
		if v.Beta != nil {
			fitted += fmt.Sprintf(", β = %.4g", v.Beta)
		}
		variants.Add(v.Name, strconv.Itoa(len(v.Columns)), strconv.Itoa(len(v.Features)), v.Predictor, accuracy, loss, fitted)
	}
	variants.Note = "The validation rows also chose the stopping point and the temperature; 'redband evaluate' gives test figures."
	s.Note = strings.Join(d.Notes, " ")
	if d.Modes == nil {
		return []*sheet.Sheet{s, variants}
	}
	modes := sheet.New("Modes", "mode", "zone", "meaning")
	for _, row := range d.Modes {
		modes.Add(strconv.Itoa(int(row.Code)), string(row.Zone), row.Words())
	}
	return []*sheet.Sheet{s, variants, modes}
}
