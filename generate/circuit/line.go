package circuit

import (
	"math"
	"math/cmplx"

	"github.com/redband-rail/redband/internal/kernel"
)

// A Stretch is a length of uniform transmission line, by its whole series impedance and shunt admittance.
type Stretch struct{ Ohm, Siemens complex128 }

// Line is a uniform transmission line (Liu et al., Eq. 3.9).
func Line(ohmPerKm, siemensPerKm complex128, km float64) TwoPort {
	var t [1]TwoPort
	Lines(t[:], []Stretch{{Scale(km, ohmPerKm), Scale(km, siemensPerKm)}})
	return t[0]
}

// series holds the coefficients of cosh θ and sinh θ/θ as power series in θ², the highest first.
// They give 15 digits up to |θ²| = 2.5, which covers any cable and any step of track.
var series = func() (pairs [][2]float64) {
	for k := 10.0; k >= 0; k-- {
		pairs = append(pairs, [2]float64{1 / math.Gamma(2*k+1), 1 / math.Gamma(2*k+2)})
	}
	return pairs
}()

// Lines solves many stretches at once, in vectors. Working in θ² = ZY needs no
// square root, and makes a line of no length or no leakage no special case.
func Lines(dst []TwoPort, stretches []Stretch) {
	var p kernel.Polynomials
	for ; len(stretches) > 0; dst, stretches = dst[min(len(dst), kernel.Points):], stretches[min(len(stretches), kernel.Points):] {
		some := stretches[:min(len(stretches), kernel.Points)]
		for i, s := range some {
			square := s.Ohm * s.Siemens
			p.Re[i], p.Im[i] = real(square), imag(square)
		}
		kernel.Horner(&p, len(some), series)
		for i, s := range some {
			cosh, sinhc := complex(p.FirstRe[i], p.FirstIm[i]), complex(p.SecondRe[i], p.SecondIm[i])
			if p.Re[i]*p.Re[i]+p.Im[i]*p.Im[i] > 2.5*2.5 {
				theta := cmplx.Sqrt(complex(p.Re[i], p.Im[i]))
				cosh, sinhc = cmplx.Cosh(theta), cmplx.Sinh(theta)/theta
			}
			t := &dst[i]
			t.A, t.B, t.C, t.D = cosh, s.Ohm*sinhc, s.Siemens*sinhc, cosh
		}
	}
}
