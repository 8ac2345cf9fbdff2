package evaluate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/track25hz"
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
	if o.Sweeps && m.Task() != datasets.Jointless {
		r.Notes = append(r.Notes, "Sweeps are for the jointless task.")
	} else if o.Sweeps {
		r.Sweeps, err = s.sweeps()
		return err
	}
	return nil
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

// sensorOf groups the columns that one kind of sensor fills; "" is no sensor.
func sensorOf(task datasets.Task, column string) string {
	switch task {
	case datasets.Jointless:
		if _, point, ok := strings.Cut(column, "g_tp"); ok {
			return "tp" + point
		}
		return ""
	case datasets.Grounding:
		if parts := strings.Split(column, "_"); len(parts) == 4 && column[0] == 'x' {
			return parts[1] + " along the rails"
		}
		if column == track25hz.LengthKm || column == track25hz.GroundKm { // apart, the ground could leave the section
			return "length and place"
		}
	}
	return column
}

func (s study) importance() ([]Importance, error) {
	inputs := readingsOf(s.model, s.sample.Schema())
	sensors := []string{""} // the first run changes nothing
	for _, column := range inputs {
		if sensor := sensorOf(s.model.Task(), column); !slices.Contains(sensors, sensor) {
			sensors = append(sensors, sensor)
		}
	}
	results, err := s.rerun(len(sensors), func(i int, b *datasets.Batch, random *rand.Rand) error {
		order := random.Perm(b.Rows)
		for _, name := range inputs {
			if c := b.Column(name); i > 0 && sensorOf(s.model.Task(), name) == sensors[i] {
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

// alter replaces a column of numbers, if the batch has it.
func alter(b *datasets.Batch, name string, f func(row int, x float64) float64) error {
	c := b.Column(name)
	if c == nil {
		return nil
	}
	values, err := b.Numbers(name)
	*c = datasets.Column{Field: datasets.Field{Name: c.Name, Kind: datasets.Float64}, Numbers: make([]float64, len(values))}
	for row, x := range values {
		c.Numbers[row] = f(row, x)
	}
	return err
}

func (s study) sweep(against string, settings []string, change func(int, *datasets.Batch, *rand.Rand) error) (Sweep, error) {
	results, err := s.rerun(len(settings), change)
	sweep := Sweep{Against: against, Settings: settings}
	for i := 0; err == nil && i < len(results); i++ {
		sweep.Accuracy = append(sweep.Accuracy, results[i].Accuracy)
	}
	return sweep, err
}

func (s study) sweeps() ([]Sweep, error) {
	sigmas := []float64{0, 0.005, 0.01, 0.02, 0.04}
	noise, noiseErr := s.sweep("added sensor noise", []string{"none", "0.5 %", "1 %", "2 %", "4 %"}, func(i int, b *datasets.Batch, random *rand.Rand) (err error) {
		for _, name := range append(catalogue.Columns(""), catalogue.Columns(catalogue.Base)...) {
			err = cmp.Or(err, alter(b, name, func(_ int, x float64) float64 { return math.Abs(x * (1 + sigmas[i]*random.NormFloat64())) }))
		}
		return err
	})
	names := models.ReadingNames()
	lost, lostErr := s.sweep("one lost sensor", names[:], func(i int, b *datasets.Batch, _ *rand.Rand) (err error) {
		for section := range catalogue.Section(catalogue.Sections) {
			err = cmp.Or(err, alter(b, section.Column(names[i]), func(row int, x float64) float64 {
				return []float64{x, x, math.NaN()}[(row+int(section))%catalogue.Sections]
			}))
		}
		return err
	})
	if s.sample.Column(ballastColumn) == nil {
		return []Sweep{noise, lost}, cmp.Or(noiseErr, lostErr)
	}
	edges := []float64{0, 1, 3, 10, 30, math.Inf(1)}
	ballast, err := s.sweep("ballast of BG, Ω·km", []string{"under 1", "1 – 3", "3 – 10", "10 – 30", "over 30"}, func(i int, b *datasets.Batch, _ *rand.Rand) error {
		values, err := b.Numbers(ballastColumn)
		var rows []int
		for row, x := range values {
			if x >= edges[i] && x < edges[i+1] {
				rows = append(rows, row)
			}
		}
		*b = *b.Take(rows)
		return err
	})
	return []Sweep{noise, ballast, lost}, cmp.Or(noiseErr, lostErr, err)
}

func (r *Report) studySheets() (sheets []*sheet.Sheet) {
	if r.Importance != nil {
		s := sheet.New("Permutation importance", "sensor", "fall in accuracy")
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
