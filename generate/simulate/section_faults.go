package simulate

import (
	"errors"
	"fmt"
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
)

// The resistances of a hard fault whose size is not given.
const (
	openOhm  = 1e9
	shortOhm = 0.01
)

const faultWhere = "fault_where"

// faultCells are one row's columns for a fault, NaN where empty. Their names are those of a generated dataset's labels.
type faultCells struct{ size, ohm, left, where, km, capacitor float64 }

// faults reads each row's fault into its case. Without a mode column, the other columns are the user's own.
func (r *reader) faults(cases []SectionCase) {
	if r.Column(catalogue.ModeColumn) == nil {
		return
	}
	none := math.NaN()
	modes, size, ohm := r.optional(catalogue.ModeColumn, "[0,1e6]", 0), r.resistance(catalogue.FaultSize), r.resistance(catalogue.FaultOhm)
	left, where := r.optional(catalogue.CapacitanceLeft, "[0,1]", none), r.optional(faultWhere, "[0,1]", none)
	km, capacitor := r.optional(catalogue.FaultKm, "[0,10]", none), r.optional(catalogue.CapacitorColumn, "[1,500]", none)
	for i := 0; i < len(cases) && r.err == nil; i++ {
		mode := catalogue.Mode(modes[i])
		if float64(mode) != modes[i] || mode != catalogue.Healthy && mode.Row().Kind == "" {
			r.keep(r.Errorf(i, catalogue.ModeColumn, "%g is not a mode: use one of %v", modes[i], catalogue.Field().Codes()))
			return
		}
		if mode == catalogue.Healthy {
			continue
		}
		cells := faultCells{size[i], ohm[i], left[i], where[i], km[i], capacitor[i]}
		size, column, err := cells.sizeFor(mode.Row())
		if err != nil {
			r.keep(r.Errorf(i, column, "mode %d: %w", mode, err))
		}
		where, column, err := cells.whereFor(mode.Row(), cases[i].Design)
		if err != nil {
			r.keep(r.Errorf(i, column, "mode %d: %w", mode, err))
		}
		cases[i].Fault = jointless.NewFault(catalogue.Class{Section: catalogue.BG, Mode: mode}, size, where)
	}
}

// resistance reads an optional column that may hold inf.
func (r *reader) resistance(name string) []float64 {
	if r.Column(name) == nil {
		return r.optional(name, "", math.NaN())
	}
	values, err := r.Numbers(name)
	r.keep(err)
	return values
}

func given(x float64) bool { return !math.IsNaN(x) }

// sizeFor returns the fault's size, and the column that it comes from.
func (c faultCells) sizeFor(mode catalogue.ModeRow) (size float64, column string, err error) {
	if given(c.ohm) && !mode.Kind.InOhms() {
		return 0, catalogue.FaultOhm, errors.New("its size is no resistance: give fault_size")
	}
	if given(c.left) && mode.Part != catalogue.Capacitor {
		return 0, catalogue.CapacitanceLeft, errors.New("it is no fault of a capacitor")
	}
	size, column = c.size, catalogue.FaultSize
	if given(c.ohm) {
		size, column = c.ohm, catalogue.FaultOhm
	}
	if given(c.left) {
		size, column = c.left, catalogue.CapacitanceLeft
	}
	switch {
	case given(c.size) && c.size != size:
		return 0, column, fmt.Errorf("%g contradicts the fault_size of %g", size, c.size)
	case mode.Kind == catalogue.Open && math.IsInf(size, 1):
		size = openOhm
	case given(size):
	case !mode.Hard:
		return 0, column, fmt.Errorf("it needs a size, such as %g to %g", mode.Sizes[0], mode.Sizes[1])
	case mode.Kind == catalogue.Open:
		size = openOhm
	case mode.Kind == catalogue.Short:
		size = shortOhm
	default:
		size = 0
	}
	return size, column, jointless.CheckSize(mode.Code, size)
}

// whereFor returns the fault's place as a share of its part, and the column that it comes from.
func (c faultCells) whereFor(mode catalogue.ModeRow, d jointless.Design) (where float64, column string, err error) {
	switch {
	case given(c.capacitor) && mode.Part != catalogue.Capacitor:
		return 0, catalogue.CapacitorColumn, errors.New("it is no fault of a capacitor")
	case given(c.km) && mode.Part != catalogue.Cable:
		return 0, catalogue.FaultKm, errors.New("it is no fault of a cable: give fault_where")
	case given(c.where) && (given(c.km) || given(c.capacitor)):
		return 0, faultWhere, errors.New("the place is given twice")
	case mode.Part == catalogue.Capacitor && d.Capacitors == 0:
		return 0, catalogue.Capacitors, errors.New("the section has no capacitor")
	case given(c.capacitor) && (c.capacitor > float64(d.Capacitors) || c.capacitor != math.Trunc(c.capacitor)):
		return 0, catalogue.CapacitorColumn, fmt.Errorf("%g is not a whole number from 1 to %d", c.capacitor, d.Capacitors)
	case given(c.capacitor):
		return jointless.AtCapacitor(int(c.capacitor), d.Capacitors), catalogue.CapacitorColumn, nil
	case c.km > d.TxCableKm:
		return 0, catalogue.FaultKm, fmt.Errorf("%g is beyond the cable's %g km", c.km, d.TxCableKm)
	case c.km > 0:
		return c.km / d.TxCableKm, catalogue.FaultKm, nil
	case c.km == 0:
		return 0, catalogue.FaultKm, nil
	case given(c.where):
		return c.where, faultWhere, nil
	}
	return 0.5, faultWhere, nil
}
