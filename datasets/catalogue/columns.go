package catalogue

import (
	"slices"
	"strings"
)

// A Section is one of the three in a window, in the order in which a train meets them.
type Section int

// The sections.
const (
	AG Section = iota
	BG
	CG
	Sections = 3
)

func (s Section) String() string { return [Sections]string{"AG", "BG", "CG"}[s] }

// Column returns the name of a section's column, such as bg_length_m.
func (s Section) Column(name string) string { return [Sections]string{"ag_", "bg_", "cg_"}[s] + name }

// Readings holds a window's 45 readings, in volts and amperes.
type Readings [Sections][Points]float64

// Base prefixes the columns of the baseline.
const Base = "base_"

// The installation columns of a section.
const (
	CarrierHz  = "carrier_hz"
	LengthM    = "length_m"
	Capacitors = "capacitors"
	TxCableKm  = "tx_cable_km"
	RxCableKm  = "rx_cable_km"
)

// InstallationNames returns the columns that describe a section.
func InstallationNames() []string {
	return []string{CarrierHz, LengthM, Capacitors, TxCableKm, RxCableKm}
}

// WindowColumns returns the 105 columns of a window: each section's installation, the readings, then the baseline.
func WindowColumns() (names []string) {
	for s := range Section(Sections) {
		for _, name := range InstallationNames() {
			names = append(names, s.Column(name))
		}
	}
	return slices.Concat(names, Columns(""), Columns(Base))
}

// ReadingOf returns the section and sensor of a reading's column, or of its baseline's.
func ReadingOf(column string) (Section, Point, bool) {
	for s := range Section(Sections) {
		if name, ok := strings.CutPrefix(strings.TrimPrefix(column, Base), s.Column("")); ok {
			p, isReading := PointNamed(name)
			return s, p, isReading
		}
	}
	return 0, 0, false
}

// FeatureOf returns the column of a feature table that stands for a reading, or for its baseline.
func FeatureOf(column string) string {
	if reading, ok := strings.CutPrefix(column, Base); ok {
		return strings.Replace(reading, "_", "_d_", 1)
	}
	return strings.Replace(column, "_", "_ln_", 1)
}

// Where each part starts among [WindowColumns].
const (
	InstallationWidth = 5
	FirstReading      = Sections * InstallationWidth
	FirstBaseline     = FirstReading + Sections*Points
	WindowWidth       = FirstBaseline + Sections*Points
)

// The label columns. The field population adds those from FaultOhm on, and Occupied for each section.
const (
	SectionColumn   = "section"
	ModeColumn      = "mode"
	FaultKm         = "fault_km"
	FaultOhm        = "fault_ohm"
	CapacitorColumn = "capacitor" // counted from 1 at the receiver's end
	CapacitanceLeft = "capacitance_left"
	FaultSize       = "fault_size" // in the unit of the mode's kind
	AlsoSection     = "also_section"
	AlsoMode        = "also_mode"
	Suspect         = "suspect" // the column of a lying sensor
)

// Carriers returns the four carrier frequencies in Hz.
func Carriers() []float64 { return []float64{1700, 2000, 2300, 2600} }

// Columns returns the names of the 45 readings behind a prefix.
func Columns(prefix string) []string {
	var names []string
	for s := range Section(Sections) {
		for p := range Point(Points) {
			names = append(names, prefix+s.Column(p.String()))
		}
	}
	return names
}
