package calibrate_test

import (
	"testing"

	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/generate/calibrate"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/jointless"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// offBy30 moves each value 30 % up or down, as the bits of pattern say.
func offBy30(values []*float64, pattern int) {
	for i, v := range values {
		*v *= []float64{0.7, 1.3}[pattern>>i&1]
	}
}

var patterns = []int{0, 0x3ff, 0x155, 0x2aa, 0x0cb, 0x334}

func TestGroundingComesBackFrom30PercentOff(t *testing.T) {
	for _, pattern := range patterns {
		start := grounding.Fitted()
		offBy30(start.Values(), pattern)
		_, report, err := calibrate.Grounding(published.Table(published.GroundingLab), start, "published_v")
		if err != nil {
			t.Fatal(err)
		}
		kit.Between(t, "largest error at the start", report.Start.Max, 0.01, 1)
		kit.Between(t, "largest error on the rows left out", report.LeftOut.Max, 0, 0.01)
	}
}

func TestSectionComesBackFrom30PercentOff(t *testing.T) {
	kit.Long(t)
	for _, pattern := range patterns[:4] {
		start := jointless.Fitted()
		for c := range jointless.Carrier(4) {
			offBy30(start.At(c).Values(), pattern)
		}
		_, report, err := calibrate.Section(published.Table(published.Adjustment), start)
		if err != nil {
			t.Fatal(err)
		}
		kit.Between(t, "mean error at the start", report.Start.Mean, 0.05, 10)
		kit.Between(t, "mean error on the rows left out", report.LeftOut.Mean, 0, 0.01)
	}
}

func TestTheDefaultEquipmentIsWhatCalibrationFinds(t *testing.T) {
	found, _, err := calibrate.Section(published.Table(published.Adjustment), jointless.Nominal())
	if err != nil {
		t.Fatal(err)
	}
	shipped := jointless.Fitted()
	for c := range jointless.Carrier(4) {
		for i, v := range found.At(c).Values() {
			kit.Close(t, "a fitted value", *shipped.At(c).Values()[i], *v, 0.01)
		}
	}
}
