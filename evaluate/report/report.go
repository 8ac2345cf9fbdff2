// Package report writes what people read about a model: the HTML report and the model card.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/version"
)

//go:embed report.html
var layout string

type page struct {
	Version   string
	Simulated bool
	Headlines []headline
	Sections  []section
}

type headline struct{ Value, Name, Beside string }

type section struct {
	Title   string
	Lead    *sheet.Sheet
	Figures []figure
	Sheets  []*sheet.Sheet
}

// Write writes one self-contained HTML file.
func Write(path string, reports ...*evaluate.Report) error {
	t, err := template.New("report").Funcs(template.FuncMap{"isMatrix": isMatrix, "shade": shade}).Parse(layout)
	if err != nil {
		return err
	}
	p := page{Version: version.Product}
	for _, r := range reports {
		sheets := r.Sheets()
		s := section{Lead: sheets[0], Figures: figuresOf(r), Title: "Model"}
		s.Sheets = slices.DeleteFunc(sheets[1:], func(s *sheet.Sheet) bool { // the charts say these better
			return strings.HasPrefix(s.Title, "Permutation") || strings.HasPrefix(s.Title, "Points of")
		})
		switch r.Task {
		case datasets.Jointless:
			s.Title, s.Figures = "Jointless track circuit faults", append(s.Figures, protectorFigure())
		case datasets.Grounding:
			s.Title, s.Figures = "Grounding a 25 Hz track", append(s.Figures, releaseFigure())
		case datasets.Detection:
			s.Title = "Free or occupied"
		}
		p.Simulated, p.Headlines, p.Sections = p.Simulated || r.Simulated, append(p.Headlines, headlinesOf(r)...), append(p.Sections, s)
	}
	return atomicfile.Write(path, func(w io.Writer) error { return t.Execute(w, p) })
}

func headlinesOf(r *evaluate.Report) []headline {
	switch {
	case r.Stations() != nil:
		return fieldHeadlines(r)
	case r.Jointless != nil:
		list := []headline{
			{sheet.Percent(r.MeanRecall), "mean recall over the modes", "published rig: " + sheet.Percent(published.RigMeanRecall)},
			{r.Jointless.Section.String(), "right section", "published rig: 99 %"},
		}
		if c := r.Jointless.Cable; c.Within500M.Rows > 0 {
			list = append(list, headline{fmt.Sprintf("%.0f m", c.MedianM), "median cable fault error", c.Within500M.String() + " within 500 m"})
		}
		return list
	case r.Detection != nil:
		return []headline{{fmt.Sprintf("%.3g", r.Detection.Learned.Risk), "risk of the learned threshold", fmt.Sprintf("textbook: %.3g", r.Detection.Textbook.Risk)}}
	case r.Regression != nil:
		return []headline{{sheet.Number(r.Regression.RMSE), "root mean square error", "R² " + sheet.Number(r.Regression.R2)}}
	case r.Task == datasets.Grounding:
		last := r.Results()[len(r.Others)]
		h := headline{Value: last.Accuracy.String(), Name: "red band right, " + last.Variant}
		if len(last.Rules) > 0 {
			best := slices.MaxFunc(last.Rules, func(a, b evaluate.RuleScore) int { return a.Accuracy.Count - b.Accuracy.Count })
			h.Beside = "best rule on one voltage: " + best.Accuracy.String()
		}
		return []headline{h}
	}
	return []headline{{r.Accuracy.String(), "accuracy", "mean recall " + sheet.Percent(r.MeanRecall)}}
}

func isMatrix(s *sheet.Sheet) bool { return strings.HasPrefix(s.Title, "Confusion") }

// shade returns the class of a confusion matrix's cell: darker by its count's digits, blue on the diagonal.
func shade(truth, answer, cell string) string {
	count, err := strconv.Atoi(cell)
	switch {
	case err != nil:
		return "none"
	case truth == answer:
		return "right"
	}
	return fmt.Sprint("wrong", min(int(math.Log10(float64(count))), 2))
}
