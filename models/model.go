// Package models loads fitted models and diagnoses with them. It is all that a service imports.
//
// A [Model] never changes, and every method is safe from many goroutines. It binds to columns by
// name, and brings its own features, so a later release gives the same answers from the same file.
// It is a maintenance aid, not a safety-certified system.
//
// The package links no file format but the model's own. The build tag noarrow also leaves out Arrow, and with it
// [Model.DiagnoseRecord]. That tag is for a service only: package datasets needs Arrow.
package models

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/deep"
	"github.com/redband-rail/redband/internal/limits"
	"github.com/redband-rail/redband/models/modelfile"
)

// A Model is a fitted model of any task.
type Model struct {
	file *modelfile.Model
	// For a model of windows: its classes, and each variant's binding.
	classes  []catalogue.Class
	windows  []windowBinding
	sections *sectionTables // of a field model
}

// Risk holds the share of alarm cases in the field, and the costs of the two errors.
type Risk = modelfile.Risk

// Provenance says how a model was made.
type Provenance = modelfile.Provenance

// New makes a model from a copy of a file's content, such as the trainer's result. A service uses [Load].
func New(file *modelfile.Model) *Model { return wrap(deep.Copy(file)) }

// wrap takes a file's content that nobody else will change.
func wrap(file *modelfile.Model) *Model {
	m := &Model{file: file}
	if file.Catalogue != nil {
		m.classes = file.Catalogue.Classes()
		for _, v := range file.Variants {
			m.windows = append(m.windows, bindWindow(&v))
		}
		if file.Variants[0].Sections != nil {
			m.sections = newSectionTables(file, m.classes)
		}
	}
	return m
}

// Content returns a copy of everything in the file, weights included. [New] makes a model of it again.
func (m *Model) Content() *modelfile.Model {
	file := deep.Copy(m.file)
	file.ListLocators()
	return file
}

// Load reads a model file of this or any earlier release.
func Load(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	defer func() { _ = f.Close() }()
	m, err := Read(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	return m, nil
}

// Read is [Load] for a model that is embedded or comes over a network.
func Read(r io.Reader) (*Model, error) {
	file, err := modelfile.Decode(r)
	if err != nil {
		return nil, err
	}
	return wrap(file), nil
}

// Save writes the model. The file appears whole or not at all.
func (m *Model) Save(path string) error {
	content, err := m.file.Encode()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, content)
}

// Task tells which kind of table the model diagnoses.
func (m *Model) Task() frame.Task { return m.file.Task }

// Classes returns the labels in the order of [Diagnosis.Probabilities]; nil for a regression.
func (m *Model) Classes() []string { return slices.Clone(m.file.Classes) }

// Target names the column that the model predicts.
func (m *Model) Target() string { return m.file.Target }

// Alarms says of each class whether it calls for action; nil for a model of any other table.
func (m *Model) Alarms() []bool { return slices.Clone(m.file.Alarm) }

// Features returns a copy of the program that computes the first variant's features.
func (m *Model) Features() *expr.Program { return deep.Copy(m.file.Variants[0].Features) }

// Provenance returns the data, settings and release that made the model.
func (m *Model) Provenance() Provenance { return m.file.Provenance }

// Notes returns what the fit could not do, such as an interval that it had too few rows for.
func (m *Model) Notes() []string { return slices.Clone(m.file.Notes) }

// Risk returns the prior and costs under which the model decides.
func (m *Model) Risk() Risk { return m.file.Risk }

// WithRisk returns a model that raises its alarm, a fault or a red band, at the least expected
// cost under r. Its probabilities are then those at r's prior.
func (m *Model) WithRisk(r Risk) (*Model, error) {
	if err := limits.Check("", r); err != nil {
		return nil, err
	}
	if m.file.FixedDecision {
		return nil, fmt.Errorf("the decision of a %s model is fixed when it is trained", m.file.Task)
	}
	file := *m.file
	file.Risk = r
	return wrap(&file), nil
}

// Level returns the share of each mode's rows in which a field model's candidates hold the truth; 0 for another model.
func (m *Model) Level() float64 { return m.file.Level }

// WithLevel returns a field model whose candidates hold the truth in that share of each mode's rows.
// A higher level gives longer lists.
func (m *Model) WithLevel(level float64) (*Model, error) {
	if m.sections == nil {
		return nil, errors.New("only a model that was trained on the field population lists candidates")
	}
	if !(level >= modelfile.LowestLevel && level < 1) {
		return nil, fmt.Errorf("level: %g must be at least %g and under 1", level, modelfile.LowestLevel)
	}
	file := *m.file
	file.Level = level
	return wrap(&file), nil
}

// Catalogue returns a copy of the modes and sensors of a jointless model, and nil for any other.
func (m *Model) Catalogue() *catalogue.Catalogue { return deep.Copy(m.file.Catalogue) }

// Variants names the alternatives for tables with more or fewer columns, richest first:
// baseline and no_baseline for jointless, measured and planning for grounding.
func (m *Model) Variants() []string {
	names := make([]string, len(m.file.Variants))
	for i, v := range m.file.Variants {
		names[i] = v.Name
	}
	return names
}

// Variant returns a model that always uses the named variant.
func (m *Model) Variant(name string) (*Model, error) {
	i := slices.Index(m.Variants(), name)
	if i < 0 {
		return nil, fmt.Errorf("the model has no variant %q, only %v", name, m.Variants())
	}
	file := *m.file
	file.Variants = file.Variants[i : i+1]
	return wrap(&file), nil
}
