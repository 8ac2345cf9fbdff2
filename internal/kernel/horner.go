package kernel

// Points is the most complex points that [Horner] takes at once.
const Points = 20

// A Polynomials holds complex points and two polynomials' values there, real and imaginary parts apart.
type Polynomials struct {
	Re, Im             [Points]float64
	FirstRe, FirstIm   [Points]float64
	SecondRe, SecondIm [Points]float64
}

// Horner evaluates two polynomials at the first n points. Their coefficients come in pairs, the highest power first.
func Horner(p *Polynomials, n int, coefficients [][2]float64) {
	if !hornerVector(p, n, coefficients) {
		hornerGo(p, n, coefficients)
	}
}

func hornerGo(p *Polynomials, n int, coefficients [][2]float64) {
	for i := range n {
		var first, second complex128
		z := complex(p.Re[i], p.Im[i])
		for _, c := range coefficients {
			first, second = first*z+complex(c[0], 0), second*z+complex(c[1], 0)
		}
		p.FirstRe[i], p.FirstIm[i], p.SecondRe[i], p.SecondIm[i] = real(first), imag(first), real(second), imag(second)
	}
}
