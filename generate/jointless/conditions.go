package jointless

import (
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/circuit"
)

// Conditions are what changes from one reading of a window to the next.
type Conditions struct {
	BallastOhmKm [Span]float64
	CableK       float64 // cable temperature above the 20 °C of the catalogue
	Fault        Fault
	Inserts      [Span][]Insert // of each section, in running order
}

// A Fault is one part gone open or short. The zero Fault is none.
type Fault struct {
	Section int     // 0 is AG, 1 is BG, 2 is CG
	Mode    int     // the paper's code, 11 to 112
	Ohm     float64 // of the break or of the short
	// Where is the share of a cable or fictive line that lies indoors of the fault. It also
	// picks the capacitor, and the wire of a lead: below one half, the one with the sensor.
	Where float64
}

// in returns the fault's mode if it lies in section number s, and otherwise healthy.
func (f *Fault) in(s int) catalogue.Mode {
	if f.Section+1 != s {
		return catalogue.Healthy
	}
	return catalogue.Mode(f.Mode)
}

func (f *Fault) twoPort() circuit.TwoPort {
	if catalogue.Mode(f.Mode).Row().Kind == catalogue.Short {
		return circuit.Shunt(complex(1/f.Ohm, 0))
	}
	return circuit.Series(complex(f.Ohm, 0))
}

// An Insert is something on the main track, at a distance from its receiving end.
type Insert struct {
	AtM     float64
	TwoPort circuit.TwoPort
}

// Axle is a train's shunt.
func Axle(atM, ohm float64) Insert { return Insert{atM, circuit.Shunt(complex(1/ohm, 0))} }

// Break is a broken rail, with the impedance of the path that is left through the earth.
func Break(atM float64, bypassOhm complex128) Insert { return Insert{atM, circuit.Series(bypassOhm)} }
