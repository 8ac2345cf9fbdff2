// Package catalogue is the vocabulary of the jointless task that every stage shares:
// its test points, its fault codes and the names of their columns.
package catalogue

// A Point is one of a section's fifteen RMS readings (Liu et al., Table 2-1).
type Point int

// The readings, from the transmitter to the receiver.
const (
	TxV Point = iota // TP1: transmitter output
	TxI
	TxCableV // TP2: indoor end of the transmit cable
	TxCableI
	TxOutdoorI // TP3: outdoor end of the transmit cable
	TxLeadI    // TP4: one wire of the transmit lead
	RxLeadI    // TP5: one wire of the receive lead
	RxOutdoorI // TP6: outdoor end of the receive cable
	RxCableV   // TP7: indoor end of the receive cable
	RxCableI
	RxBoardV // TP7: between the CLF and CORZ boards
	MainInV  // TP8: receiver input, own carrier
	SmallInV // TP8: receiver input, the previous section's carrier
	MainOutV // TP9: after the receiver's level setting
	SmallOutV
	Points = 15
)

var pointNames = [Points]string{
	"tp1_v", "tp1_i", "tp2_v", "tp2_i", "tp3_i", "tp4_i", "tp5_i", "tp6_i",
	"tp7_v", "tp7_i", "tp7_board_v", "tp8_main_v", "tp8_small_v", "tp9_main_v", "tp9_small_v",
}

func (p Point) String() string { return pointNames[p] }

// IsVoltage tells volts from amperes.
func (p Point) IsVoltage() bool { return pointNames[p][len(pointNames[p])-1] == 'v' }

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
