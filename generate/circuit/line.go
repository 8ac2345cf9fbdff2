package circuit

import "math/cmplx"

// Line is a uniform transmission line (Liu et al., Eq. 3.9).
func Line(ohmPerKm, siemensPerKm complex128, km float64) TwoPort {
	z, y := Scale(km, ohmPerKm), Scale(km, siemensPerKm)
	cosh, sinhc := hyperbolic(z * y)
	return TwoPort{cosh, z * sinhc, y * sinhc, cosh}
}

// inverseFactorial[n] is 1/n!.
var inverseFactorial = func() (f [22]float64) {
	f[0] = 1
	for n := 1; n < len(f); n++ {
		f[n] = f[n-1] / float64(n)
	}
	return f
}()

// hyperbolic returns cosh(θ) and sinh(θ)/θ from θ². Both are power series in θ², so a
// short line needs no square root, and a line of no length or no leakage is no special case.
func hyperbolic(square complex128) (cosh, sinhc complex128) {
	var terms int // enough for a relative error under 1e-15
	switch size := real(square)*real(square) + imag(square)*imag(square); {
	case size < 1e-4:
		terms = 5
	case size < 0.02:
		terms = 7
	case size < 6:
		terms = 11
	default:
		theta := cmplx.Sqrt(square)
		return cmplx.Cosh(theta), cmplx.Sinh(theta) / theta
	}
	for k := terms - 1; k >= 0; k-- {
		cosh = cosh*square + complex(inverseFactorial[2*k], 0)
		sinhc = sinhc*square + complex(inverseFactorial[2*k+1], 0)
	}
	return cosh, sinhc
}
