package jointless_test

import (
	"slices"
	"testing"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// A window ends two sections from BG, which is far enough for the rest of a line to matter less than 0.1 %.
func TestAWindowIsPartOfALongLine(t *testing.T) {
	const sections, middle = 401, 200
	window, c := standard(false, 0, 5)
	line := kit.Must(jointless.NewLine(jointless.StandardMake(), 0, slices.Repeat([]jointless.Design{standardDesign}, sections), jointless.Fitted(), nil))
	along := jointless.LineConditions{BallastOhmKm: slices.Repeat([]float64{5}, sections), Inserts: make([][]jointless.Insert, sections)}
	line.Adjust(along.BallastOhmKm)
	c.Fault, c.Inserts[3] = kit.Must(jointless.ParseFault("BG-52", 0.5)), []jointless.Insert{jointless.Axle(300, 0.15)}
	along.Faults, along.Inserts[middle+1] = []jointless.Fault{{Section: middle, Mode: 52, Ohm: 0.5}}, c.Inserts[3]
	got := line.Read(&along, nil)
	for s, readings := range window.Read(&c) {
		for p, want := range readings {
			kit.Close(t, catalogue.Section(s).Column(catalogue.Point(p).String()), got[middle-1+s][p], want, 1e-3)
		}
	}
}

func TestReceiversGiveTheOutputsThatTheyAreSetTo(t *testing.T) {
	line := kit.Must(jointless.NewLine(jointless.StandardMake(), 3, []jointless.Design{standardDesign, standardDesign}, jointless.Fitted(), nil))
	c, outputs := jointless.LineConditions{BallastOhmKm: []float64{2, 3}}, []jointless.Outputs{{MainV: 0.27, SmallV: 0.1}, {MainV: 0.8, SmallV: 0.165}}
	line.AdjustTo(c.BallastOhmKm, outputs)
	for s, r := range line.Read(&c, nil) {
		kit.Close(t, "main track", r[catalogue.MainOutV], outputs[s].MainV, 1e-12)
		kit.Close(t, "small track", r[catalogue.SmallOutV], outputs[s].SmallV, 1e-12)
	}
}
