package history

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/station"
)

// The files of a history's folder.
const (
	LineFile   = "line.csv"
	LogFile    = "log.parquet"
	EventsFile = "events.csv"
)

// IsFolder reports whether a path is the folder of a history.
func IsFolder(path string) bool {
	_, err := os.Stat(filepath.Join(path, LineFile))
	return err == nil
}

// Write puts the line, its log and the true events into a folder. progress, if not nil, is told the samples done of all.
func (h *History) Write(dir string, progress func(done, total int)) error {
	// The events go first and come back last, so that those of another history never stand beside this log.
	if err := os.Remove(filepath.Join(dir, EventsFile)); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	if err := h.WriteLog(filepath.Join(dir, LogFile), progress); err != nil {
		return err
	}
	if err := writeBatch(filepath.Join(dir, LineFile), h.Line.Batch()); err != nil {
		return err
	}
	return writeBatch(filepath.Join(dir, EventsFile), incidentBatch(h.Incidents))
}

func writeBatch(path string, b *datasets.Batch) error {
	return datasets.WriteFile(path, b.Schema(), func(emit func(*datasets.Batch) error) error { return emit(b) })
}

func (h *History) logSchema() datasets.Schema {
	schema := datasets.Schema{
		{Name: station.TimeColumn, Kind: datasets.Text}, {Name: station.SectionColumn, Kind: datasets.Text}, {Name: station.DirectionColumn, Kind: datasets.Text},
	}
	for _, name := range h.sensors.Names() {
		schema = append(schema, datasets.Field{Name: name, Kind: datasets.Float32})
	}
	return append(schema,
		datasets.Field{Name: catalogue.Occupied, Kind: datasets.Bool, Doc: "a train is in the section"},
		datasets.Field{Name: catalogue.ModeColumn, Kind: datasets.Int, Doc: "the fault or wear in the section; 0 is healthy"},
		datasets.Field{Name: "true_size", Kind: datasets.Float32, Doc: "its size: ohms, the share that is left, or the detuning"},
		datasets.Field{Name: "true_ballast_ohm_km", Kind: datasets.Float32})
}

// WriteLog writes the log, wide and with its labels, in the format that the path's extension names.
func (h *History) WriteLog(path string, progress func(done, total int)) error {
	schema, total := h.logSchema(), int(math.Ceil(h.settings.Days*day))
	return datasets.WriteFile(path, schema, func(emit func(*datasets.Batch) error) error {
		b, n := datasets.NewBatch(schema, datasets.BatchRows), 0
		var at time.Time
		var text string
		err := h.Log(func(row *Row) error {
			if !row.Time.Equal(at) {
				at, text = row.Time, stamp(row.Time)
			}
			c := b.Columns
			c[0].Texts[n], c[1].Texts[n], c[2].Texts[n] = text, h.Line[row.Section].Name, row.Direction.String()
			c = c[3:]
			for p := range catalogue.Point(catalogue.Points) {
				if !h.sensors.Has(p) {
					continue
				}
				if c[0].Numbers[n] = row.Values[p]; !row.Has.Has(p) {
					c[0].Numbers[n] = math.NaN()
				}
				c = c[1:]
			}
			c[0].SetFlag(n, row.Occupied)
			c[1].Numbers[n], c[2].Numbers[n], c[3].Numbers[n] = float64(row.Mode), row.Size, row.BallastOhmKm
			if n++; n < b.Rows {
				return nil
			}
			if n = 0; progress != nil {
				progress(int(at.Sub(Start())/time.Second), total)
			}
			return emit(b)
		})
		if b.Resize(n); err == nil && n > 0 {
			err = emit(b)
		}
		if err == nil && progress != nil {
			progress(total, total)
		}
		return err
	})
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}

// The columns of the true events, by kind of value.
var (
	incidentTexts   = []string{"section", "kind", "how", "reading"}
	incidentNumbers = []string{"mode", "size", "fault_km", "capacitor"}
	incidentTimes   = []string{"start", "free", "drop", "end"}
)

func incidentBatch(incidents []Incident) *datasets.Batch {
	b := &datasets.Batch{Rows: len(incidents)}
	add := func(names []string, kind datasets.Kind, fill func(in *Incident, k int, c *datasets.Column)) {
		for k, name := range names {
			c := datasets.Column{Field: datasets.Field{Name: name, Kind: kind}}
			for i := range incidents {
				fill(&incidents[i], k, &c)
			}
			b.Columns = append(b.Columns, c)
		}
	}
	add(incidentTexts, datasets.Text, func(in *Incident, k int, c *datasets.Column) {
		c.Texts = append(c.Texts, [...]string{in.Section, string(in.Kind), in.How, in.Reading}[k])
	})
	add(incidentNumbers, datasets.Float32, func(in *Incident, k int, c *datasets.Column) {
		c.Numbers = append(c.Numbers, [...]float64{positive(int(in.Mode)), in.Size, in.FaultKm, positive(in.Capacitor)}[k])
	})
	add(incidentTimes, datasets.Text, func(in *Incident, k int, c *datasets.Column) {
		c.Texts = append(c.Texts, stamp([...]time.Time{in.Start, in.Free, in.Drop, in.End}[k]))
	})
	return b
}

func positive(n int) float64 {
	if n <= 0 {
		return math.NaN()
	}
	return float64(n)
}

// ReadIncidents reads a table of true events. Only section, kind, start and end must be there.
func ReadIncidents(table *datasets.Table) (incidents []Incident, err error) {
	if err := table.Require("section", "kind", "start", "end"); err != nil {
		return nil, err
	}
	var clock cell.Clock
	err = table.Scan(nil, func(b *datasets.Batch) (err error) {
		texts, errTexts := columns(b, incidentTexts, b.Strings)
		numbers, errNumbers := columns(b, incidentNumbers, func(name string) ([]float64, error) { return b.Optional(name, "[0,inf)", 0) })
		times, errTimes := columns(b, incidentTimes, func(name string) ([]time.Time, error) { return b.Times(name, &clock) })
		_, errKind := b.Choices("kind", []string{string(Fault), string(Wear), string(Sensor), string(Stale)})
		if err := errors.Join(errTexts, errNumbers, errTimes, errKind); err != nil {
			return err
		}
		for i := range b.Rows {
			in := Incident{Section: texts[0][i], Kind: Kind(datasets.Key(texts[1][i])), How: texts[2][i], Reading: texts[3][i],
				Mode: catalogue.Mode(numbers[0][i]), Size: numbers[1][i], FaultKm: numbers[2][i], Capacitor: int(numbers[3][i]),
				Start: times[0][i], Free: times[1][i], Drop: times[2][i], End: times[3][i]}
			if in.Start.IsZero() || in.End.Before(in.Start) {
				return b.Errorf(i, "start", "an event needs a start, and an end that is not before it")
			}
			if in.Free.IsZero() {
				in.Free = in.Start
			}
			incidents = append(incidents, in)
		}
		return nil
	})
	return incidents, err
}

// columns reads each of some columns, and gives zeros for one that is absent.
func columns[T any](b *datasets.Batch, names []string, read func(string) ([]T, error)) ([][]T, error) {
	all := make([][]T, len(names))
	for k, name := range names {
		all[k] = make([]T, b.Rows)
		if b.Column(name) == nil {
			continue
		}
		var err error
		if all[k], err = read(name); err != nil {
			return nil, err
		}
	}
	return all, nil
}
