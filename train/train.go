// Package train fits models: the learners below it, the jointless hierarchy and
// cable locators, the calibration of probabilities, and the Bayes threshold.
//
// Rows are split by installation. Weights, scales, bins, β and thresholds are fitted on the
// training rows. The validation rows choose only where to stop, the temperature and
// the width of intervals. Nothing sees the test rows.
package train

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pelletier/go-toml/v2"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/internal/version"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train/baseline"
	"github.com/redband-rail/redband/train/learn"
)

// Options are what a fit needs besides its settings. Only the seed changes the result.
type Options struct {
	Seed     uint64
	Workers  int
	Progress func(stage string) func(done, total int) // may be nil
	// Brief fits only the richest variant's classifier, to compare learners.
	Brief bool
}

func (o Options) progress(stage string) func(done, total int) {
	if o.Progress == nil {
		return nil
	}
	return o.Progress(stage)
}

// A fit is one call of [Data.Fit].
type fit struct {
	*Data
	Settings
	Options
	learner           learn.Learner
	train, validation []int32
	file              modelfile.Model
	beta              []float64 // grounding's fitted weights
}

// Fit returns a model of the rows that the split gives to training. Fits of one Data must not overlap.
func (d *Data) Fit(s Settings, split datasets.Split, o Options) (*models.Model, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	rows := d.rows(split)
	f := &fit{Data: d, Settings: s, Options: o, train: rows[datasets.Training], validation: rows[datasets.Validation], file: d.outline}
	f.learner, _ = s.learner()
	if err := f.run(); err != nil {
		return nil, fmt.Errorf("%s: %w", d.table.Path, err)
	}
	f.noteMissingIntervals()
	f.record(split, len(rows[datasets.Test]))
	return models.New(&f.file), nil
}

func (f *fit) run() error {
	if len(f.train) == 0 {
		return errors.New("every installation falls among the test rows: give more, or a lower test share")
	}
	if _, classesOnly := f.learner.(baseline.Settings); classesOnly && f.Classes == nil {
		return fmt.Errorf("the %s learner predicts classes, not numbers", f.Learner)
	}
	f.file.Risk = f.Risk
	alarms := 0
	for _, row := range f.train {
		if f.file.Alarm != nil && f.file.Alarm[int(f.y[row])] {
			alarms++
		}
	}
	f.file.AlarmShare = float64(alarms) / float64(len(f.train))
	if f.task.refit != nil {
		f.task.refit(f)
	}
	variants := f.set.Variants
	if f.Brief {
		variants = variants[:1]
	}
	for _, variant := range variants {
		v := f.fitVariant(variant)
		if f.task.finish != nil {
			if err := f.task.finish(f, variant, &v); err != nil {
				return err
			}
		}
		f.file.Variants = append(f.file.Variants, v)
	}
	return nil
}

func (f *fit) fitVariant(variant features.Variant) modelfile.Variant {
	p := &learn.Problem{
		X: kernel.Matrix{Data: f.x.Data[variant.From:], Row: f.x.Row, Step: 1}, Width: variant.To - variant.From,
		Y: f.y, Classes: len(f.Classes), Train: f.train, Validation: f.validation,
		Seed: f.Seed, Workers: f.Workers, Progress: f.progress(f.Learner + ", " + variant.Name),
	}
	if f.Balanced && p.Classes > 0 {
		p.ClassWeights = balancedWeights(p)
	}
	v := modelfile.Variant{Name: variant.Name, MostMissing: variant.MostMissing, Temperature: 1,
		Features: f.set.Program.Slice(variant.From, variant.To), Predictor: f.learner.Fit(p)}
	if len(p.Validation) > 0 {
		v.Temperature, v.Validation = calibrate(p, p.Scores(&v.Predictor, p.Validation))
	}
	v.Low, v.High = f.task.ranges.fit(p, v.Features.Outputs)
	return v
}

func balancedWeights(p *learn.Problem) []float32 {
	weights := make([]float32, p.Classes)
	for _, row := range p.Train {
		weights[int(p.Y[row])]++
	}
	for k, rows := range weights {
		weights[k] = float32(len(p.Train)) / float32(p.Classes) / max(rows, 1)
	}
	return weights
}

func (f *fit) record(split datasets.Split, testRows int) {
	settings, _ := toml.Marshal(f.Settings) // plain fields always encode
	p := &f.file.Provenance
	*p = modelfile.Provenance{
		Product: version.Product, Learner: f.Learner, Seed: f.Seed, Settings: string(settings), DataSHA256: f.digest,
		TrainRows: len(f.train), ValidationRows: len(f.validation), TestRows: testRows, TestShare: split.TestTo,
	}
	p.Simulated = f.table.Simulated()
	if m := f.table.Manifest; m != nil {
		p.DataRecipe, p.DataSeed = m.Recipe, m.Seed
	}
	if f.table.Schema.SiteColumns() == nil {
		return
	}
	for _, row := range slices.Concat(f.train, f.validation) {
		f.file.Seen = append(f.file.Seen, f.sites[row])
	}
	slices.Sort(f.file.Seen)
	f.file.Seen = slices.Compact(f.file.Seen)
}
