package jointless

import (
	"math"

	"github.com/redband-rail/redband/generate/circuit"
)

// ProtectorLossOhm is the assumed resistance of a protector's resonant branch.
const ProtectorLossOhm = 0.020

// A Resonator is a lossy series LC branch, optionally with a capacitor across it.
// Tuning units and protectors both have this form (Zheng et al., Eq. 1).
type Resonator struct{ Ohm, Henry, Farad, AcrossFarad float64 }

// Impedance is that between its terminals.
func (r Resonator) Impedance(hz float64) complex128 {
	z := complex(r.Ohm, 0) + circuit.Inductor(hz, r.Henry) + circuit.Capacitor(hz, r.Farad)
	if r.AcrossFarad > 0 {
		return circuit.Parallel(z, circuit.Capacitor(hz, r.AcrossFarad))
	}
	return z
}

// protectorBHenry is L′₂, the one free choice. A larger coil keeps the branch's loss from
// detuning the protector at its own carrier; this is twice the tuning unit's.
const protectorBHenry = 187e-6

// NewProtector designs the part that acts as a compensation capacitor at a section's own
// carrier and shorts its neighbours': protector A below their carrier, B above it.
func NewProtector(own Carrier, capacitorFarad, lossOhm float64) Resonator {
	omega, trapped := 2*math.Pi*own.Hz(), 2*math.Pi*own.Partner().Hz()
	if omega < trapped {
		farad := capacitorFarad * (1 - omega*omega/(trapped*trapped))                        // Eq. 5
		return Resonator{Ohm: lossOhm, Henry: 1 / (trapped * trapped * farad), Farad: farad} // Eq. 2
	}
	farad := 1 / (trapped * trapped * protectorBHenry)                                              // Eq. 6
	branchHenry := protectorBHenry - 1/(omega*omega*farad)                                          // Eq. 8
	return Resonator{lossOhm, protectorBHenry, farad, capacitorFarad + 1/(omega*omega*branchHenry)} // Eq. 10
}
