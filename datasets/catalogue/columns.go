package catalogue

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
