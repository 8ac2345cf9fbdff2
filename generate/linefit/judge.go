package linefit

import (
	"fmt"
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// usualScatter returns the standard deviation that tolerances and the floor alone give each reading's logarithm, in
// the median section. It is large where a make leaves a reading near a null, which is then no mismatch.
func (s *study) usualScatter() (usual vector) {
	var deviations [catalogue.Points][]float64
	s.eachSignal(func(g *signal, k *sketch, q *posterior) {
		ln, _ := k.at(q.place)
		for _, p := range pointsOf(g.now.fitted()) {
			deviations[p] = append(deviations[p], math.Sqrt(k.scatter[p][p]+square(s.floor[p]*math.Exp(-ln[p]))))
		}
	})
	for p, own := range deviations {
		if own != nil {
			usual[p] = median(own)
		}
	}
	return usual
}

// The bounds beyond which the simulator does not match a line. They are assumed.
const (
	mostError    = 0.2 // the median, on sections left out
	mostScatter  = 0.1
	mostBias     = 2.5 // as a factor, either way
	mostFactor   = 4
	mostSpread   = 4
	leastHealthy = 0.6
)

func (r *Result) judge(usual vector) {
	mismatch := func(format string, args ...any) { r.Mismatches = append(r.Mismatches, fmt.Sprintf(format, args...)) }
	for i := range r.Sensors {
		s, before := &r.Sensors[i], len(r.Mismatches)
		p, _ := catalogue.PointNamed(s.Name)
		switch factor := 1 + s.Bias; {
		case factor > mostBias || factor < 1/mostBias:
			mismatch("%s reads %.2g times what the other readings imply", s.Name, factor)
		case s.Scatter > max(mostScatter, usual[p]):
			mismatch("%s differs between sections by %.0f %% more than any tolerance explains", s.Name, 100*s.Scatter)
		case s.After > max(mostError, 3*usual[p]):
			mismatch("%s is %.0f %% from the simulator's in the median section", s.Name, 100*s.After)
		case math.Abs(s.Bias) > 0.1:
			r.Notes = append(r.Notes, fmt.Sprintf("%s reads %.2f times what the other readings imply, and is simulated so: check what that sensor measures.", s.Name, factor))
		}
		s.Matched = len(r.Mismatches) == before
	}
	for _, v := range r.Values {
		if factor := v.Fitted / v.Catalogue; factor > mostFactor || factor < 1.0/mostFactor {
			mismatch("%s would have to be %.2g times the catalogue's", v.Name, factor)
		}
	}
	if r.Spread > mostSpread {
		mismatch("the sections differ by %.1f times the catalogue's tolerances, as if they were of several makes or their lengths were wrong", r.Spread)
	}
	if r.HealthyShare < leastHealthy {
		mismatch("only %.0f %% of the readings look healthy under any one make", 100*r.HealthyShare)
	}
	if r.Sections < fewestForSpread {
		r.Notes = append(r.Notes, fmt.Sprintf("The readings come from %d sections only. Their noise and receiver settings can be fitted, but the equipment only roughly, "+
			"and its spread not at all: one section's tolerances, or a fault that it always had, cannot be told from the make. "+
			"Trust the model on these sections alone, or add readings of %d or more.", r.Sections, fewestForSpread))
	}
	if r.LeftOut == 0 {
		r.Notes = append(r.Notes, "No installation could be left out, so the errors are those of the fit's own sections, and flatter it.")
	}
}
