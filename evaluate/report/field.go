package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
)

// fieldRecallFigure sets the sensor sets side by side, mode by mode.
func fieldRecallFigure(r *evaluate.Report) figure {
	c := newChart("fault mode", "rows diagnosed wrongly (%)")
	colour := 0
	for _, station := range r.Stations() {
		if station.Variant != r.Variant {
			continue
		}
		var points plotter.XYs
		for i, rate := range station.Recall {
			if rate.Rows > 0 {
				points = append(points, plotter.XY{X: float64(i), Y: 100 * (1 - rate.Value)})
			}
		}
		c.points(colour, station.Name, points...)
		colour++
	}
	c.NominalX(r.Labels...)
	c.X.Tick.Label.Font.Size, c.Legend.Top, c.Legend.Left, c.Y.Min, c.Y.Max = 4.5, true, true, 0, 100
	return c.figure("Errors by mode and by sensors", "Lower is better. One reading cannot tell 62 and 63 from a train, so candidates lists all three.")
}

// sizeFigure draws the modes whose mildest faults are hardest to see.
func sizeFigure(r *evaluate.Report) figure {
	c, lines := newChart("size of the fault, in quarters of its range", "recall (%)"), 0
	sizes := slices.DeleteFunc(slices.Clone(r.Field.Sizes), func(s evaluate.SizeRecall) bool {
		return s.Quarters[0].Rows == 0 || s.Mode.Row().LikeTrain
	})
	slices.SortStableFunc(sizes, func(a, b evaluate.SizeRecall) int { return cmp.Compare(a.Quarters[0].Value, b.Quarters[0].Value) })
	for ; lines < min(len(sizes), 4); lines++ {
		var points plotter.XYs
		for i, rate := range append(sizes[lines].Quarters[:], sizes[lines].Outright) {
			if rate.Rows > 0 {
				points = append(points, plotter.XY{X: float64(i), Y: 100 * rate.Value})
			}
		}
		c.line(lines, fmt.Sprintf("%d, %s", sizes[lines].Mode, sizes[lines].Mode.Row().Meaning), points)
		c.points(lines, "", points...)
	}
	if lines == 0 {
		return figure{}
	}
	c.NominalX("mildest", "second", "third", "worst", "outright")
	c.Y.Min, c.Y.Max = max(0, c.Y.Min-0.6*(100-c.Y.Min)), 100
	return c.figure("The hardest faults to see", "The four modes with the lowest recall in their mildest quarter.")
}

// blindSheet says, for a field model's card, what each usual set of sensors cannot show.
func blindSheet(m *models.Model) *sheet.Sheet {
	s := sheet.New("What a station cannot see", "sensors", "baseline", "modes that mostly pass for healthy")
	for _, g := range m.Content().Variants[0].Sections.Groups {
		if g.Sensors == 0 {
			continue
		}
		words := []string{}
		for _, mode := range m.BlindModes(g.Sensors, g.Baseline) {
			words = append(words, fmt.Sprintf("%d (%s)", mode, m.Catalogue().Mode(mode).Words()))
		}
		s.Add(g.Name, strconv.FormatBool(g.Baseline), cmp.Or(strings.Join(words, "; "), "none"))
	}
	s.Note = "These modes are not listed among the candidates, so a healthy answer does not rule them out."
	return s
}
