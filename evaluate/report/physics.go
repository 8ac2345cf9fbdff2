package report

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/plotter"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/jointless"
)

// physicsFigures show the circuit behind a task, whatever the model. A task need not have one.
var physicsFigures = map[datasets.Task]func() figure{datasets.Jointless: protectorFigure, datasets.Grounding: releaseFigure}

// releaseFigure shows the paper's section I-B with the default equipment.
func releaseFigure() figure {
	c, e := newChart("place of the ground, from the feed end (km)", "relay voltage (V)"), grounding.Fitted()
	section := grounding.Case{LengthKm: 1.2, BallastOhmKm: 6, Return: grounding.RelayReturn, ReferenceV: 15}
	for _, z := range e.ReleaseZones(section, track25hz.ReleaseV) {
		shade := &plotter.Polygon{Color: color.RGBA{250, 224, 205, 255}, XYs: []plotter.XYs{{
			{X: z.FromKm}, {X: z.ToKm}, {X: z.ToKm, Y: track25hz.ReleaseV}, {X: z.FromKm, Y: track25hz.ReleaseV}}}}
		c.Add(shade)
		c.Legend.Add(fmt.Sprintf("release zone, %.0f m", 1000*(z.ToKm-z.FromKm)), shade)
	}
	for i, variant := range []struct {
		name       string
		connection grounding.Return
		scheme     grounding.Scheme
	}{
		{"impedance, return at the relay", grounding.RelayReturn, grounding.Impedance},
		{"one rail, return at the relay", grounding.RelayReturn, grounding.Single},
		{"one rail, no return", grounding.NoReturn, grounding.Single},
	} {
		var points plotter.XYs
		for step := range 49 {
			section.Return, section.Scheme, section.GroundKm = variant.connection, variant.scheme, section.LengthKm*float64(step)/48
			points = append(points, plotter.XY{X: section.GroundKm, Y: e.Solve(section, 0)})
		}
		c.line(i, variant.name, points)
	}
	c.guide("release, 8.6 V", plotter.XY{Y: track25hz.ReleaseV}, plotter.XY{X: section.LengthKm, Y: track25hz.ReleaseV})
	c.Y.Min, c.Y.Max, c.Legend.Left = 0, 16, true
	return c.figure("Relay voltage against the place of the ground", "Simulated: 1.2 km, 6 Ω·km, 15 V ungrounded. A ground in the shaded zone shows a red band.")
}

// protectorFigure shows section 1's carrier leaking past an open BA2.
func protectorFigure() figure {
	c := newChart("distance from the SVA coil (m); section 2 is on the right", "rail voltage at 1700 Hz (V)")
	var distancesM []float64
	for m := 0.0; m <= 1050; m += 5 {
		distancesM = append(distancesM, m)
	}
	for i, name := range []string{"healthy", "BA2 open", "BA2 open, with protectors"} {
		line := jointless.TuningCase{FaultOhm: math.Inf(1), Protectors: i == 2, LossOhm: jointless.ProtectorLossOhm, BallastOhmKm: jointless.TuningBallastOhmKm}
		if i > 0 {
			line.Failed = jointless.BA2
		}
		volts, n := line.Profile(distancesM)[0], len(distancesM)
		points := make(plotter.XYs, 2*n)
		for k, m := range distancesM {
			m += jointless.TuningAreaM / 2
			points[n-1-k], points[n+k] = plotter.XY{X: -m, Y: math.Log10(volts[0][k])}, plotter.XY{X: m, Y: math.Log10(volts[1][k])}
		}
		c.line(i, name, points)
	}
	decades(&c.Y)
	c.Legend.Left = true
	return c.figure("Rail voltage with and without protectors", "Simulated. With BA2 open, section 1's carrier runs on into section 2 unless a protector shorts it.")
}
