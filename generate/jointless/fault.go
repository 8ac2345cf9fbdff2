package jointless

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/internal/limits"
)

// A Fault is one mode of the catalogue in one section, with its size. The zero Fault is none.
// [ParseFault] and [NewFault] put a size into the field that the mode's kind uses.
type Fault struct {
	Section int     // 0 is AG, 1 is BG, 2 is CG; -1 and 3 are their neighbours
	Mode    int     // the catalogue's code, 11 to 113
	Ohm     float64 // of the break or of the short
	// Where is the share of a cable or fictive line that lies indoors of the fault, or the share of the
	// main track on the receiver's side of it. It also picks the capacitor, and the wire of a lead:
	// below one half, the one with the sensor.
	Where float64
	// Lost is the share that a weak part has lost: of a voltage, of a capacitance,
	// or of the least ballast resistance that the adjustment table allows.
	Lost float64
	// Detuning is d in a tuning unit's further reactance, −d/(ω·110 µF).
	Detuning float64
}

// NewFault returns a fault whose size is in the unit of its mode's kind: ohms, the share that is left, or d.
func NewFault(class catalogue.Class, size, where float64) Fault {
	fault := Fault{Section: int(class.Section), Mode: int(class.Mode), Where: where}
	switch class.Mode.Row().Kind {
	case catalogue.Open, catalogue.Short:
		fault.Ohm = size
	case catalogue.Weak:
		fault.Lost = 1 - size
	case catalogue.Detuned:
		fault.Detuning = size
	}
	return fault
}

// ParseFault is [NewFault] for a name such as BG-52. It checks the name and the size,
// and puts the fault half-way along its part.
func ParseFault(name string, size float64) (Fault, error) {
	sectionName, code, _ := strings.Cut(strings.ToUpper(name), "-")
	for section := range catalogue.Section(catalogue.Sections) {
		if section.String() != sectionName {
			continue
		}
		mode, err := strconv.Atoi(code)
		if err != nil {
			break
		}
		if err := CheckSize(catalogue.Mode(mode), size); err != nil {
			return Fault{}, fmt.Errorf("%s: %w", name, err)
		}
		return NewFault(catalogue.Class{Section: section, Mode: catalogue.Mode(mode)}, size, 0.5), nil
	}
	return Fault{}, fmt.Errorf("%q is not a fault: write AG, BG or CG, a hyphen and a mode, such as BG-52", name)
}

// CheckSize reports a mode that is not in the catalogue, or a size that it cannot have.
func CheckSize(mode catalogue.Mode, size float64) error {
	row := mode.Row()
	switch {
	case row.Kind == catalogue.Open:
		return limits.Within("the resistance in series", size, "[0,1e12]")
	case row.Kind == catalogue.Short:
		return limits.Within("the resistance across", size, "[1e-6,1e12]")
	case row.Part == catalogue.Ballast:
		return limits.Within("the share of the least ballast resistance", size, "[0.01,1]")
	case row.Kind == catalogue.Weak:
		return limits.Within("the share that is left", size, "[0,1]")
	case row.Kind == catalogue.Detuned:
		return limits.Within("the detuning", size, "[-10,10]")
	}
	return fmt.Errorf("%d is not a fault mode: use one of %v", mode, catalogue.Field().Codes()[1:])
}

// Class is the fault's section and mode.
func (f Fault) Class() catalogue.Class {
	return catalogue.Class{Section: catalogue.Section(f.Section), Mode: catalogue.Mode(f.Mode)}
}

// Size is the size that [NewFault] takes.
func (f Fault) Size() float64 {
	switch catalogue.Mode(f.Mode).Row().Kind {
	case catalogue.Weak:
		return 1 - f.Lost
	case catalogue.Detuned:
		return f.Detuning
	default:
		return f.Ohm
	}
}

// Capacitor returns which of a section's capacitors Where picks, from 1 at the receiver's end.
func (f Fault) Capacitor(capacitors int) int {
	return min(max(int(f.Where*float64(capacitors)), 0), capacitors-1) + 1
}

// AtCapacitor returns the Where that picks a capacitor, counted from 1 at the receiver's end.
func AtCapacitor(number, capacitors int) float64 {
	return (float64(number) - 0.5) / float64(capacitors)
}
