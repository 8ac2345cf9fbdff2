package catalogue

import (
	"fmt"
	"slices"
)

// A Mode is a fault code of Liu et al., Table 5-1. Its tens are the area, FC1 to FC11.
type Mode int

// The modes.
const (
	Healthy        Mode = 0
	TxBoardOpen    Mode = 11
	TxBoardShort   Mode = 12
	TxFictiveOpen  Mode = 21
	TxFictiveShort Mode = 22
	TxCableOpen    Mode = 31
	TxCableShort   Mode = 32
	TxUnitOpen     Mode = 41
	TxCoilOpen     Mode = 42
	TxWireBroken   Mode = 51
	TxLeadOpen     Mode = 52
	CapacitorOpen  Mode = 61
	RxWireBroken   Mode = 71
	RxLeadOpen     Mode = 72
	RxUnitOpen     Mode = 81
	RxCoilOpen     Mode = 82
	RxCableOpen    Mode = 91
	RxCableShort   Mode = 92
	RxFictiveOpen  Mode = 101
	RxFictiveShort Mode = 102
	RxBoardOpen    Mode = 111
	RxBoardShort   Mode = 112
)

// Modes returns healthy and the 21 fault modes, in order.
func Modes() []Mode {
	return []Mode{0, 11, 12, 21, 22, 31, 32, 41, 42, 51, 52, 61, 71, 72, 81, 82, 91, 92, 101, 102, 111, 112}
}

// CableModes returns the modes that have a place on a cable.
func CableModes() []Mode { return []Mode{TxCableOpen, TxCableShort, RxCableOpen, RxCableShort} }

// Area is the paper's fault code FC0 to FC11.
func (m Mode) Area() int { return int(m) / 10 }

// Zone is the paper's rough area. The figure that defines them is not in our copy, so the grouping is our reading.
func (m Mode) Zone() string {
	return [...]string{"none", "tx_channel", "tx_channel", "tx_channel", "tx_tuning", "tx_tuning", "track",
		"rx_tuning", "rx_tuning", "rx_channel", "rx_channel", "rx_channel"}[m.Area()]
}

// AtTransmitter reports whether the fault lies between the transmitter and the main track.
func (m Mode) AtTransmitter() bool { return m != Healthy && m < CapacitorOpen }

// OnCable reports whether the mode is one of [CableModes].
func (m Mode) OnCable() bool { return m.Area() == 3 || m.Area() == 9 }

// IsShort tells a short circuit from an open one.
func (m Mode) IsShort() bool { return m%10 == 2 && (m.Area() <= 3 || m.Area() >= 9) }

// Meaning describes the mode in a few words.
func (m Mode) Meaning() string {
	end := "rx "
	if m.AtTransmitter() {
		end = "tx "
	}
	how := " open"
	if m.IsShort() {
		how = " short"
	}
	switch m {
	case Healthy:
		return "healthy"
	case CapacitorOpen:
		return "capacitor open"
	case TxWireBroken, RxWireBroken:
		return end + "lead, one wire broken"
	case TxCoilOpen, RxCoilOpen:
		return end + "SVA coil open"
	}
	// The two channels mirror each other about the track, area 6.
	return end + [...]string{"", "CORZ board", "CLF board", "cable", "tuning unit", "lead"}[min(m.Area(), 12-m.Area())] + how
}

// A Class is a mode in a section. The zero Class is healthy.
type Class struct {
	Section Section
	Mode    Mode
}

// Canonical names a shared SVA coil from BG, and gives healthy no section.
func (c Class) Canonical() Class {
	switch c {
	case Class{AG, TxCoilOpen}:
		return Class{BG, RxCoilOpen}
	case Class{CG, RxCoilOpen}:
		return Class{BG, TxCoilOpen}
	case Class{c.Section, Healthy}:
		return Class{}
	}
	return c
}

// SectionName is "none" for a healthy window.
func (c Class) SectionName() string {
	if c.Mode == Healthy {
		return "none"
	}
	return c.Section.String()
}

func (c Class) String() string {
	if c.Mode == Healthy {
		return "healthy"
	}
	return fmt.Sprintf("%s-%d", c.Section, c.Mode)
}

var classes = func() []Class {
	all := []Class{{}}
	for s := range Section(Sections) {
		for _, m := range Modes()[1:] {
			if c := (Class{s, m}); c == c.Canonical() {
				all = append(all, c)
			}
		}
	}
	return all
}()

// Classes returns healthy and the 61 distinct faults.
func Classes() []Class { return slices.Clone(classes) }

// Index is the position in [Classes], or -1.
func (c Class) Index() int { return slices.Index(classes, c.Canonical()) }

// Occupied is the name of the class, after those of [Classes], of a window with a train in it.
const Occupied = "occupied"

// OccupiedIndex is that class's position.
const OccupiedIndex = 62

// ModelClasses returns what each of a model's classes says about the equipment: [Classes], then healthy for a train.
func ModelClasses() []Class { return append(Classes(), Class{}) }
