package models

import (
	"errors"
	"fmt"
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/internal/limits"
)

// An Installation describes one section.
type Installation struct{ CarrierHz, LengthM, Capacitors, TxCableKm, RxCableKm float64 }

// Readings holds 15 RMS values for each of AG, BG and CG, in the order of [ReadingNames]. A dead sensor is NaN.
type Readings [catalogue.Sections][catalogue.Points]float64

// ReadingNames returns the names of a section's readings, from tp1_v to tp9_small_v.
func ReadingNames() (names [catalogue.Points]string) {
	for p := range names {
		names[p] = catalogue.Point(p).String()
	}
	return names
}

// A Window is one look at the sections AG, BG and CG.
type Window struct {
	Sections [catalogue.Sections]Installation
	Readings Readings
	Baseline *Readings // an earlier healthy reading, if there is one
}

// windowColumns names the values of [Window.flat].
var windowColumns = func() (names []string) {
	for s := range catalogue.Section(catalogue.Sections) {
		for _, name := range []string{catalogue.CarrierHz, catalogue.LengthM, catalogue.Capacitors, catalogue.TxCableKm, catalogue.RxCableKm} {
			names = append(names, s.Column(name))
		}
	}
	return slices.Concat(names, catalogue.Columns(""), catalogue.Columns(catalogue.Base))
}()

const withoutBaseline = catalogue.Sections * (5 + catalogue.Points)

// flat gives access to the window's values in the order of windowColumns.
func (w *Window) flat(values []*float64) []*float64 {
	for s := range w.Sections {
		in := &w.Sections[s]
		values = append(values, &in.CarrierHz, &in.LengthM, &in.Capacitors, &in.TxCableKm, &in.RxCableKm)
	}
	for _, r := range []*Readings{&w.Readings, w.Baseline} {
		for s := 0; r != nil && s < catalogue.Sections; s++ {
			for p := range r[s] {
				values = append(values, &r[s][p])
			}
		}
	}
	return values
}

// Windows returns the rows of a batch as windows, with a baseline if it has the base_ columns.
func Windows(b *datasets.Batch) ([]Window, error) {
	names := windowColumns[:withoutBaseline]
	if b.Column(windowColumns[withoutBaseline]) != nil {
		names = windowColumns
	}
	columns := make([][]float64, len(names))
	for j, name := range names {
		var err error
		if columns[j], err = b.Numbers(name); err != nil {
			return nil, err
		}
	}
	windows := make([]Window, b.Rows)
	var values []*float64
	for i := range windows {
		if len(names) > withoutBaseline {
			windows[i].Baseline = &Readings{}
		}
		values = windows[i].flat(values[:0])
		for j, value := range values {
			*value = columns[j][i]
		}
	}
	return windows, nil
}

// A windowBinding says where in a flat window each input of a program lies, and between what bounds it needs no check.
type windowBinding struct {
	positions []int
	lo, hi    []float64
}

func bindWindow(program *expr.Program) (b windowBinding) {
	for _, in := range program.Inputs {
		lo, hi := limits.Inside(in.Interval)
		b.positions, b.lo, b.hi = append(b.positions, slices.Index(windowColumns, in.Name)), append(b.lo, lo), append(b.hi, hi)
	}
	return b
}

// DiagnoseWindow diagnoses one window with a jointless model.
func (m *Model) DiagnoseWindow(w *Window) (Diagnosis, error) {
	values := w.flat(make([]*float64, 0, len(windowColumns)))
	for i, binding := range m.windows {
		if slices.Max(binding.positions) >= len(values) || slices.Min(binding.positions) < 0 {
			continue
		}
		v := &m.file.Variants[i]
		inputs := make([]float64, len(binding.positions))
		for j, position := range binding.positions {
			if inputs[j] = *values[position]; !(inputs[j] > binding.lo[j] && inputs[j] < binding.hi[j]) {
				if err := v.Features.Inputs[j].Check(inputs[j]); err != nil {
					return Diagnosis{}, fmt.Errorf("column %s: %w", windowColumns[position], err)
				}
			}
		}
		return m.run(v, v.Features, inputs)[0], nil
	}
	if m.classes == nil {
		return Diagnosis{}, fmt.Errorf("a %s model cannot diagnose a jointless window", m.file.Task)
	}
	return Diagnosis{}, errors.New("this variant of the model needs a baseline")
}
