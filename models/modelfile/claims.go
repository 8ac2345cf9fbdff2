package modelfile

import (
	"cmp"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// Claims share out the probability of a window's first finding among its sections. Those that claim a fault are
// taken in turn, the more serious first, and each gets what the others have left. So two halves make one
// fault of doubtful place, and two wholes make a first fault and a second.
type Claims struct {
	Kept  [catalogue.Sections]float32 // the part of each section's fault probabilities that goes to the first finding
	Found [catalogue.Sections]bool    // the section has a fault or a train in any case
	Left  float32                     // for no fault
}

// Certain is the probability beyond which two faults are reported in running order, and not by their last digits.
const Certain = 0.99

// FaultMass returns the probability of any fault in a section, and the place of the likeliest one.
func FaultMass(p []float32) (mass float32, likeliest int) {
	likeliest = Occupied + 1
	for k := likeliest; k < len(p); k++ {
		mass += p[k]
		if p[k] > p[likeliest] {
			likeliest = k
		}
	}
	return mass, likeliest
}

// Claim weighs three sections' probabilities, which are nil for one that was not judged. It leaves
// the coil between two sections to BG, by counting it as clear in the others.
func Claim(c *catalogue.Catalogue, sections [catalogue.Sections][]float32) Claims {
	claims := Claims{Left: 1}
	var mass, urgency [catalogue.Sections]float32
	for s, p := range sections {
		if p == nil {
			continue
		}
		faults := p[Occupied+1:]
		for i := range faults {
			if class := (catalogue.Class{Section: catalogue.Section(s), Mode: c.Modes[1+i].Code}); class != class.Canonical() {
				p[Clear] += faults[i]
				faults[i] = 0
			}
		}
		var k int
		mass[s], k = FaultMass(p)
		claims.Found[s] = p[Clear] < 0.5
		urgency[s] = min(mass[s], Certain)
		if mass[s] > 0.5 && !c.Modes[k-Occupied].Minor {
			urgency[s]++
		}
	}
	order := [...]int{0, 1, 2}
	slices.SortStableFunc(order[:], func(a, b int) int { return cmp.Compare(urgency[b], urgency[a]) })
	for _, s := range order {
		share := min(mass[s], claims.Left)
		claims.Left -= share
		if share > 0 {
			claims.Kept[s] = share / mass[s]
		}
	}
	return claims
}

// Score returns what decides whether a section's k-th mode, of probability p, is a candidate. A section
// that is probably clear does not add its faint doubts to the list of a window whose fault lies elsewhere.
func (c *Claims) Score(s catalogue.Section, k int, p float32) float32 {
	switch {
	case k == Clear || c.Found[s]:
		return p
	case k == Occupied:
		return min(p, c.Left)
	}
	return p * c.Kept[s]
}
