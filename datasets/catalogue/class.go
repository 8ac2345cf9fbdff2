package catalogue

import "fmt"

// Train stands in place of a mode where the answer is a train, which is no fault.
const Train Mode = -1

// Occupied is the name of a train's class.
const Occupied = "occupied"

// A Class is a mode in a section. The zero Class is healthy.
type Class struct {
	Section Section
	Mode    Mode
}

// IsFault is false for healthy and for a train.
func (c Class) IsFault() bool { return c.Mode > Healthy }

// Canonical names a shared SVA coil from BG, and gives healthy and a train no section.
func (c Class) Canonical() Class {
	switch {
	case c == Class{AG, TxCoilOpen}:
		return Class{BG, RxCoilOpen}
	case c == Class{CG, RxCoilOpen}:
		return Class{BG, TxCoilOpen}
	case !c.IsFault():
		return Class{Mode: c.Mode}
	}
	return c
}

// SeenFrom returns the mode that a fault is to section s: healthy if it lies elsewhere, unless it is the coil between them.
func (c Class) SeenFrom(s Section) Mode {
	switch {
	case c.Section == s:
		return c.Mode
	case c == Class{s - 1, TxCoilOpen}:
		return RxCoilOpen
	case c == Class{s + 1, RxCoilOpen}:
		return TxCoilOpen
	}
	return Healthy
}

// Code is the mode as tables write it: 0 for a train too.
func (c Class) Code() Mode { return max(c.Mode, Healthy) }

// SectionName is "none" unless the class is a fault.
func (c Class) SectionName() string {
	if !c.IsFault() {
		return "none"
	}
	return c.Section.String()
}

// String is the class's label, such as BG-31.
func (c Class) String() string {
	switch c.Mode {
	case Healthy:
		return "healthy"
	case Train:
		return Occupied
	}
	return fmt.Sprintf("%s-%d", c.Section, c.Mode)
}
