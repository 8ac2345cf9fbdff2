package evaluate

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
)

// Importance is how much accuracy (or R²) falls when a sensor's values are shuffled among the rows.
type Importance struct {
	Sensor string  `json:"sensor"`
	Drop   float64 `json:"drop"`
}

// A Sweep is accuracy as one condition changes.
type Sweep struct {
	Against  string   `json:"against"`
	Settings []string `json:"settings"`
	Accuracy []Rate   `json:"accuracy"`
}

// studyRows bounds the sample on which the studies rerun the model.
const studyRows = 6144

const ballastColumn = "true_ballast_ohm_km"

type study struct {
	*evaluation
	model  *models.Model // the richest variant
	sample *datasets.Batch
}

func (r *Report) study(e *evaluation) error {
	m, table, o := e.variants[0], e.table, e.Options
	if !table.Schema.Has(readingsOf(m, table.Schema)...) || table.Schema.HoldsFeatures() {
		r.Notes = append(r.Notes, "Importance and sweeps need the readings, which a feature table does not keep.")
		return nil
	}
	sample, err := table.Sample(columnsFor(m, table.Schema, ballastColumn), studyRows, func(b *datasets.Batch) []int { return keptRows(b, e.keep) })
	if err != nil {
		return err
	}
	s := study{e, m, sample}
	if o.Importance {
		if r.Importance, err = s.importance(); err != nil {
			return err
		}
	}
	switch sweeps := scorerOf(m.Task()).sweeps; {
	case !o.Sweeps:
	case sweeps == nil:
		r.Notes = append(r.Notes, "Sweeps are for the jointless task.")
	default:
		r.Sweeps, err = sweeps(s)
	}
	return err
}

// readingsOf returns the raw columns that a model reads, less those that a field model can do without and a table lacks.
func readingsOf(m *models.Model, schema datasets.Schema) (names []string) {
	for _, in := range m.Features().Inputs {
		if schema.Has(in.Name) || !in.Optional || m.SectionModes() == nil {
			names = append(names, in.Name)
		}
	}
	return names
}

// rerun scores the sample under n changes. A change replaces columns of its own copy of the batch.
func (s study) rerun(n int, change func(i int, b *datasets.Batch, random *rand.Rand) error) ([]Result, error) {
	results := make([]Result, n)
	return results, s.try(n, func(i int) error {
		b := *s.sample
		b.Columns = slices.Clone(b.Columns)
		if err := change(i, &b, rand.New(rand.NewPCG(s.Seed, uint64(i)))); err != nil {
			return err
		}
		outcomes, _, err := judge(s.model, &b)
		if err == nil {
			results[i] = score(s.model, outcomes)
		}
		return err
	})
}

func (s study) importance() ([]Importance, error) {
	inputs := readingsOf(s.model, s.sample.Schema())
	sensorOf := scorerOf(s.model.Task()).sensorOf
	if sensorOf == nil {
		sensorOf = func(column string) string { return column }
	}
	sensors := []string{""} // the first run changes nothing
	for _, column := range inputs {
		if sensor := sensorOf(column); !slices.Contains(sensors, sensor) {
			sensors = append(sensors, sensor)
		}
	}
	results, err := s.rerun(len(sensors), func(i int, b *datasets.Batch, random *rand.Rand) error {
		order := random.Perm(b.Rows)
		for _, name := range inputs {
			if c := b.Column(name); i > 0 && sensorOf(name) == sensors[i] {
				*c = (&datasets.Batch{Columns: []datasets.Column{*c}}).Take(order).Columns[0]
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var list []Importance
	for i, sensor := range sensors[1:] {
		list = append(list, Importance{sensor, results[0].merit() - results[i+1].merit()})
	}
	slices.SortStableFunc(list, func(a, b Importance) int { return cmp.Compare(b.Drop, a.Drop) })
	return list, nil
}

func (r *Result) merit() float64 {
	if r.Regression != nil {
		return r.Regression.R2
	}
	return r.Accuracy.Value
}

func (r *Report) studySheets() (sheets []*sheet.Sheet) {
	if r.Importance != nil {
		s := sheet.New("Permutation importance", "sensor", "fall in accuracy")
		s.Charted = true
		for _, one := range r.Importance {
			s.Add(one.Sensor, sheet.Percent(one.Drop))
		}
		if r.Regression != nil {
			s.Header[1] = "fall in R²"
		}
		s.Note = fmt.Sprintf("On up to %d rows. Shuffled readings contradict the others, so this shows what the model leans on, not what it could do without.", studyRows)
		sheets = append(sheets, s)
	}
	for _, sweep := range r.Sweeps {
		s := sheet.New("Accuracy against "+sweep.Against, "", "rows", "accuracy", "95 % interval")
		for i, rate := range sweep.Accuracy {
			s.Add(sweep.Settings[i], strconv.Itoa(rate.Rows), rate.String(), rate.interval())
		}
		sheets = append(sheets, s)
	}
	return sheets
}
