package monitor

import (
	"math"
	"testing"
)

// With x = 0.1·2^(t/3 days) the output is divided by 1+x, and falls to a third when x = 2: after 3·log₂20 days.
// With x = t/10 days that is after 20 days.
func TestTheForecastOfAKnownCourse(t *testing.T) {
	for name, c := range map[string]struct {
		x            func(days float64) float64
		from, to, at float64
	}{
		"exponential": {func(days float64) float64 { return 0.1 * math.Exp2(days/3) }, -20, 9, 3 * math.Log2(20)},
		"linear":      {func(days float64) float64 { return max(days, 0) / 10 }, -5, 10, 20},
	} {
		var tr trend
		second := func(days float64) int64 { return epoch + int64(days*day) }
		for days := c.from; days <= c.to; days += 1.0 / 96 {
			rain := -0.2 * math.Pow(max(math.Sin(days), 0), 8) // to which this section is half as sensitive as those around
			tr.add(second(days), rain/2-math.Log1p(c.x(days)), rain)
		}
		due, ok := tr.forecast(second(c.to), -math.Log(3))
		if !ok || due[0] > second(c.at) || due[2] < second(c.at) || math.Abs(float64(due[1]-second(c.at))) > 0.2*(c.at-c.to)*day {
			t.Errorf("%s: due %v days from its drop", name, [3]int64{(due[0] - second(c.at)) / day, (due[1] - second(c.at)) / day, (due[2] - second(c.at)) / day})
		}
		if len(tr.Points) > mostPoints {
			t.Errorf("%s: %d points", name, len(tr.Points))
		}
	}
}
