package modelfile

import (
	"math"
	"slices"
	"testing"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// Split conformal prediction takes the ⌊(n+1)(1−level)⌋-th lowest of n scores (Vovk et al., 2005).
func TestTheThresholdIsTheConformalRank(t *testing.T) {
	var probabilities []float32
	for i := 999; i > 0; i-- {
		probabilities = append(probabilities, float32(i)/1e4)
	}
	scores := NewScores(probabilities)
	for level, want := range map[float64]float32{0.8: 200e-4, 0.95: 50e-4, 0.99: 10e-4, 0.999: 1e-4} {
		if got := scores.Threshold(level); got != want {
			t.Errorf("at %g the threshold is %g, want %g", level, got, want)
		}
	}
	if got := scores.Threshold(0.9999); got >= 1e-4 {
		t.Errorf("999 rows cannot assure 99.99 %%, yet the threshold is %g", got)
	}
}

func TestClaims(t *testing.T) {
	c := catalogue.Field()
	section := func(mode catalogue.Mode, p float32) []float32 {
		probabilities := make([]float32, len(c.SectionModes()))
		probabilities[Clear] = 1 - p
		probabilities[slices.Index(c.SectionModes(), mode)] += p
		return probabilities
	}
	for name, test := range map[string]struct {
		sections [3][]float32
		kept     [3]float32
		left     float32
	}{
		"one fault of doubtful place":  {[3][]float32{section(41, 0.5), section(81, 0.4), nil}, [3]float32{1, 1, 0}, 0.1},
		"two faults, in running order": {[3][]float32{nil, section(32, 0.995), section(12, 1)}, [3]float32{0, 1, 0.005}, 0},
		"the serious one goes first":   {[3][]float32{section(61, 1), nil, section(12, 0.75)}, [3]float32{0.25, 0, 1}, 0},
		"a shared coil is BG's":        {[3][]float32{section(42, 0.9), section(82, 0.8), nil}, [3]float32{0, 1, 0}, 0.2},
	} {
		near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }
		if got := Claim(c, test.sections); !slices.EqualFunc(got.Kept[:], test.kept[:], near) || !near(got.Left, test.left) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
