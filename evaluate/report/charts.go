package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/evaluate"
)

// figuresOf returns the charts that a report has the data for.
func figuresOf(r *evaluate.Report) (figures []figure) {
	switch {
	case r.Stations() != nil:
		figures = append(figures, fieldRecallFigure(r), sizeFigure(r))
		if r.Paper != nil {
			figures = append(figures, recallFigure(&r.Paper[0]))
		}
	case r.Jointless != nil:
		figures = append(figures, recallFigure(&r.Result))
	}
	if r.Jointless != nil && r.Jointless.Cable.Coverage.Rows > 0 {
		figures = append(figures, cableFigure(&r.Jointless.Cable))
	}
	if d := r.Detection; d != nil {
		return append(figures, detFigure(d), riskFigure(d), rocFigure(d), wearFigure(d))
	}
	if r.Classification != nil {
		figures = append(figures, calibrationFigure(r))
	}
	if len(r.Importance) > 0 {
		figures = append(figures, importanceFigure(r))
	}
	return figures
}

func recallFigure(r *evaluate.Result) figure {
	c := newChart("fault mode", "rows diagnosed wrongly (%)")
	var ours, theirs plotter.XYs
	var labels []string
	for i, recall := range published.RigRecall() {
		labels = append(labels, fmt.Sprint(catalogue.Paper().Codes()[i]))
		theirs = append(theirs, plotter.XY{X: float64(i), Y: 100 * (1 - recall)})
		if rate := r.RecallOf(labels[i]); rate.Rows > 0 {
			ours = append(ours, plotter.XY{X: float64(i), Y: 100 * (1 - rate.Value)})
			c.guide("", plotter.XY{X: float64(i), Y: 100 * (1 - rate.Low)}, plotter.XY{X: float64(i), Y: 100 * (1 - rate.High)})
		}
	}
	c.points(1, "published, laboratory rig", theirs...)
	c.points(0, "ours", ours...)
	c.NominalX(labels...)
	c.X.Tick.Label.Font.Size, c.Legend.Top, c.Y.Min, c.Y.Max = 6.5, true, 0, 1.25*c.Y.Max
	return c.figure("Errors by mode, on the paper's population", "Lower is better. The bars are our 95 % intervals.")
}

func cableFigure(cable *evaluate.Cable) figure {
	c := newChart("error of the located place (m)", "faults within that error (%)")
	for i, errors := range cable.ErrorsM {
		var points plotter.XYs
		for k, m := range errors {
			points = append(points, plotter.XY{X: m, Y: float64(k + 1)})
		}
		if mode := catalogue.Paper().CableModes()[i]; points != nil {
			c.line(i, fmt.Sprintf("%d, %s", mode, mode.Row().Meaning), points)
		}
	}
	c.X.Min, c.Y.Min, c.Y.Max = 0, 0, 100
	return c.figure("Place of a cable fault", fmt.Sprintf("Median error %.0f m. The paper reports ±500 m at the transmitting end.", cable.MedianM))
}

func calibrationFigure(r *evaluate.Report) figure {
	c := newChart("probability of the answer", "share of answers that were right")
	c.guide("", plotter.XY{}, plotter.XY{X: 1, Y: 1})
	for i, result := range r.Results() {
		var points plotter.XYs
		for _, bin := range result.Calibration {
			if bin.Accuracy.Rows >= 20 {
				points = append(points, plotter.XY{X: bin.Probability, Y: bin.Accuracy.Value})
			}
		}
		c.line(i, "", points)
		c.points(i, result.Variant, points...)
	}
	return c.figure("Calibration", "A calibrated model lies on the diagonal. Bins with under 20 rows are left out.")
}

func importanceFigure(r *evaluate.Report) figure {
	label := "fall in accuracy when shuffled (percentage points)"
	if r.Regression != nil {
		label = "fall in R² when shuffled (hundredths)"
	}
	c := newChart(label, "")
	var names []string
	var drops plotter.Values
	for _, one := range slices.Backward(r.Importance[:min(len(r.Importance), 15)]) {
		names, drops = append(names, fmt.Sprintf("%.24s", one.Sensor)), append(drops, 100*one.Drop)
	}
	c.Add(&plotter.BarChart{Values: drops, Width: 8, Color: colours[0], Horizontal: true})
	c.NominalY(names...)
	return c.figure("Sensor importance", "What the model leans on. A shuffled sensor misleads it; a dead one is only missing.")
}

func marks(d *evaluate.Detection, c chart, at func(evaluate.Operating) plotter.XY) {
	c.points(1, "learned", at(d.Learned))
	c.points(2, "textbook", at(d.Textbook))
	c.points(3, "fixed, E/2", at(d.Fixed))
}

func curve(d *evaluate.Detection, at func(evaluate.Operating) plotter.XY) (points plotter.XYs) {
	for _, o := range d.Curve {
		if o.FalseClears > 0 && o.FalseOccupieds > 0 { // beyond that only a bound is known
			points = append(points, at(o))
		}
	}
	return points
}

func detFigure(d *evaluate.Detection) figure {
	probit := func(p float64) float64 { return distuv.UnitNormal.Quantile(min(max(p, 1e-9), 1-1e-9)) }
	at := func(o evaluate.Operating) plotter.XY {
		return plotter.XY{X: probit(o.FalseClear), Y: probit(o.FalseOccupied)}
	}
	c := newChart("false clear (%)", "false occupied (%)")
	c.line(0, "", curve(d, at))
	marks(d, c, at)
	var ticks plot.ConstantTicks
	for _, percent := range []float64{0.001, 0.01, 0.1, 1, 5, 20, 50, 80} {
		ticks = append(ticks, plot.Tick{Value: probit(percent / 100), Label: fmt.Sprint(percent)})
	}
	c.X.Tick.Marker, c.Y.Tick.Marker, c.Legend.Top = ticks, ticks, true
	return c.figure("DET curve", "Both errors on normal-probability axes, as the threshold moves.")
}

func rocFigure(d *evaluate.Detection) figure {
	at := func(o evaluate.Operating) plotter.XY {
		return plotter.XY{X: math.Log10(100 * o.FalseClear), Y: 100 * (1 - o.FalseOccupied)}
	}
	c := newChart("false clear (%)", "free lines shown free (%)")
	c.line(0, "", curve(d, at))
	marks(d, c, at)
	decades(&c.X)
	return c.figure("ROC curve", "The same trade, with the dangerous error on a logarithmic axis.")
}

func riskFigure(d *evaluate.Detection) figure {
	at := func(o evaluate.Operating) plotter.XY { return plotter.XY{X: o.Threshold, Y: math.Log10(o.Risk)} }
	c := newChart("threshold on ln l", "risk (mean cost of a decision)")
	c.line(0, "", curve(d, at))
	marks(d, c, at)
	decades(&c.Y)
	c.Legend.Top = true
	return c.figure("Risk against the threshold", fmt.Sprintf("Prior of occupied %.3g; a false clear costs %g times a false occupied.", d.Prior, d.CostMissed/d.CostFalseAlarm))
}

func wearFigure(d *evaluate.Detection) figure {
	if len(d.Wear) == 0 {
		return figure{}
	}
	c := newChart("resistance of the insulating joint (Ω)", "risk (mean cost of a decision)")
	for i, name := range []string{"learned", "textbook", "fixed, E/2"} {
		var points plotter.XYs
		for _, w := range d.Wear {
			points = append(points, plotter.XY{X: math.Log10(w.FromOhm) + 0.5, Y: [...]float64{w.Learned.Risk, w.Textbook.Risk, w.Fixed.Risk}[i]})
		}
		c.line(i+1, "", points)
		c.points(i+1, name, points...)
	}
	decades(&c.X)
	c.Legend.Top, c.Y.Min, c.Y.Max = true, 0, 1.2*c.Y.Max
	return c.figure("Risk as the joint wears", "A worn joint, on the left, lets the neighbour's signal in.")
}
