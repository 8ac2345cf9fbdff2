package catalogue

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// A Catalogue is a list of modes, healthy first, and of sensors.
type Catalogue struct {
	Modes   []ModeRow   `json:"modes"`
	Sensors []SensorRow `json:"sensors"`
}

// Field returns every mode that this release can simulate.
func Field() *Catalogue { return &Catalogue{slices.Clone(modes), slices.Clone(sensors[:])} }

// Paper returns healthy and the 21 modes of the paper's rig.
func Paper() *Catalogue {
	c := Field()
	c.Modes = slices.DeleteFunc(c.Modes, func(r ModeRow) bool { return !r.Paper })
	return c
}

// Mode returns the row of a code, or nil.
func (c *Catalogue) Mode(code Mode) *ModeRow {
	for i := range c.Modes {
		if c.Modes[i].Code == code {
			return &c.Modes[i]
		}
	}
	return nil
}

var builtin = Field()

// Row describes a mode from this release's catalogue. A model's modes are described by its own.
func (m Mode) Row() ModeRow {
	if row := builtin.Mode(m); row != nil {
		return *row
	}
	return ModeRow{Code: m, Zone: NoZone}
}

// Codes returns the modes' codes, in order.
func (c *Catalogue) Codes() []Mode {
	codes := make([]Mode, len(c.Modes))
	for i, row := range c.Modes {
		codes[i] = row.Code
	}
	return codes
}

// SectionModes returns what one section can be: healthy, a train, then each fault.
func (c *Catalogue) SectionModes() []Mode { return slices.Insert(c.Codes(), 1, Train) }

// Where returns the codes of the modes for which keep holds.
func (c *Catalogue) Where(keep func(*ModeRow) bool) (codes []Mode) {
	for i := range c.Modes {
		if keep(&c.Modes[i]) {
			codes = append(codes, c.Modes[i].Code)
		}
	}
	return codes
}

// CableModes returns the modes that have a place on a cable.
func (c *Catalogue) CableModes() []Mode {
	return c.Where(func(r *ModeRow) bool { return r.Part == Cable })
}

// Faults returns each distinct fault of a window: the paper's by section, then the others by section.
func (c *Catalogue) Faults() (faults []Class) {
	for s := range Section(Sections) {
		for _, row := range c.Modes[1:] {
			if class := (Class{s, row.Code}); class == class.Canonical() {
				faults = append(faults, class)
			}
		}
	}
	later := func(class Class) int {
		if c.Mode(class.Mode).Paper {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(faults, func(a, b Class) int { return cmp.Compare(later(a), later(b)) })
	return faults
}

// Classes returns what a window can be: healthy, the paper's faults, occupied, then the other faults.
// In that order a class of the paper has the same position in every model.
func (c *Catalogue) Classes() []Class {
	faults := c.Faults()
	paper := 0
	for paper < len(faults) && c.Mode(faults[paper].Mode).Paper {
		paper++
	}
	return slices.Concat([]Class{{}}, faults[:paper], []Class{{Mode: Train}}, faults[paper:])
}

// Check makes sure that a catalogue from a file can be used.
func (c *Catalogue) Check() error {
	if len(c.Modes) == 0 || c.Modes[0].Code != Healthy {
		return errors.New("the catalogue does not start with healthy")
	}
	for i, row := range c.Modes {
		if row.Code < 0 || c.Mode(row.Code) != &c.Modes[i] {
			return fmt.Errorf("mode %d is negative or listed twice", row.Code)
		}
	}
	if len(c.Sensors) != Points {
		return fmt.Errorf("the catalogue has %d sensors, not %d", len(c.Sensors), Points)
	}
	return nil
}

// OccupiedIndex is the position of a train among [Catalogue.Classes].
const OccupiedIndex = 62
