package reproduce

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/generate/simulate"
)

// A shuntedDesign is a row of the adjustment table under the standard shunt.
type shuntedDesign struct {
	simulate.ShuntTest
	name string
}

// maintenanceLimits sets the shunt test of the adjustment table's designs beside the limits that a line must keep.
func (r runner) maintenanceLimits() (Tables, error) {
	b := published.Batch(published.Adjustment)
	cases, err := simulate.SectionCases(b)
	if err != nil {
		return nil, err
	}
	var byCarrier [4][]shuntedDesign
	var weak int
	var residualV, deadZoneM float64
	for i, c := range cases {
		test := c.Shunt(jointless.StandardMake(), jointless.Fitted())
		name := fmt.Sprintf("%g Hz, %g m, %s", c.Carrier.Hz(), c.Design.LengthM, b.Column("corner").Texts[i])
		byCarrier[c.Carrier] = append(byCarrier[c.Carrier], shuntedDesign{test, name})
		residualV, deadZoneM = max(residualV, test.ResidualV), max(deadZoneM, test.DeadZoneM)
		if test.CabSignalA < simulate.CabSignalLimitA(c.Carrier) {
			weak++
		}
	}
	t := &Table{Source: "Maintenance limits with a 0.15 Ω shunt", Note: fmt.Sprintf(
		"The published figure is a limit, and ours the worst place in a design of the adjustment table; nothing was fitted to these limits. "+
			"Each line is a carrier's worst design unless --cells is given. %d of the %d cases are under the cab-signal limit. "+
			"The highest residual voltage on a main track is %.0f mV, against an assumed release at 170 mV. "+
			"The small track is set to 135 mV, and stays over its limit for at most the last %.1f m before the SVA coil.",
		weak, len(cases), 1000*residualV, deadZoneM)}
	for carrier, designs := range byCarrier {
		limitA := simulate.CabSignalLimitA(jointless.Carrier(carrier))
		for _, d := range r.worst(designs, func(d shuntedDesign) float64 { return -d.CabSignalA }) {
			t.add("least cab-signal current, A, "+d.name, limitA, d.CabSignalA, percentOff(limitA, d.CabSignalA),
				verdict(d.CabSignalA >= limitA, Reached), "not explained; a wet case has the least ballast and the lowest voltage at once")
		}
	}
	for _, designs := range byCarrier {
		const limitV = simulate.SmallResidualLimitV
		for _, d := range r.worst(designs, func(d shuntedDesign) float64 { return d.SmallResidualV }) {
			t.add("highest small-track residual, V, "+d.name, limitV, d.SmallResidualV, percentOff(limitV, d.SmallResidualV),
				verdict(d.SmallResidualV <= limitV, Reached), fmt.Sprintf("only with the shunt within %.1f m of the SVA coil", d.DeadZoneM))
		}
	}
	return Tables{t}, nil
}

// worst returns the design that scores highest, or all of them if every cell is asked for.
func (r runner) worst(designs []shuntedDesign, score func(shuntedDesign) float64) []shuntedDesign {
	if r.Cells {
		return designs
	}
	return []shuntedDesign{slices.MaxFunc(designs, func(a, b shuntedDesign) int { return cmp.Compare(score(a), score(b)) })}
}
