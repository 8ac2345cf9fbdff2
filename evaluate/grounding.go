package evaluate

import (
	"math"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/simulate"
	"github.com/redband-rail/redband/models"
)

// A RuleScore is that of a plain rule on the same rows as the model.
type RuleScore struct {
	Name     string  `json:"name"`
	Accuracy Rate    `json:"accuracy"`
	Brier    float64 `json:"brier"`
}

// The values of a grounding outcome are each rule's probability of a red band, or NaN.
var groundingRules = [...]string{"8.6 V rule on the measured voltage", "p_n alone", "8.6 V rule on the solved voltage"}

func noteGrounding(m *models.Model, b *datasets.Batch, _ []models.Diagnosis, outcomes []outcome) error {
	margin, err := feature(m, "f_n_3", b)
	if err != nil {
		return err
	}
	proximity, err := feature(m, "p_n", b)
	if err != nil {
		return err
	}
	var cases []grounding.Case
	if m.Variants()[0] == "planning" && b.Schema().Has(simulate.GroundingColumns()...) {
		if cases, err = simulate.GroundingCases(b); err != nil {
			return err
		}
	}
	under := func(x float64) float32 {
		switch {
		case x < 0:
			return 1
		case x >= 0:
			return 0
		}
		return float32(math.NaN())
	}
	for i := range outcomes {
		solvedV := math.NaN()
		if cases != nil {
			solvedV = grounding.Fitted().Solve(cases[i], 0)
		}
		outcomes[i].values = [4]float32{under(float64(margin[i])), proximity[i], under(solvedV - track25hz.ReleaseV)}
	}
	return nil
}

func scoreGrounding(m *models.Model, outcomes []outcome, r *Result) {
	r.Alarms = alarms(m, outcomes)
	for k, name := range groundingRules {
		var squares float64
		accuracy := rateOf(outcomes, func(o *outcome) bool { return !math.IsNaN(float64(o.values[k])) }, func(o *outcome) bool {
			squares += math.Pow(float64(o.values[k])-float64(o.truth), 2)
			return (o.values[k] >= 0.5) == (o.truth == 1)
		})
		if accuracy.Rows > 0 {
			r.Rules = append(r.Rules, RuleScore{name, accuracy, squares / float64(accuracy.Rows)})
		}
	}
}

func groundingSheets(r *Report) []*sheet.Sheet {
	s := sheet.New("Red band after grounding", "classifier", "accuracy", "95 % interval", "Brier score", "red bands found", "calibration error")
	for _, result := range r.Results() {
		s.Add(result.Variant+" model", result.Accuracy.String(), result.Accuracy.interval(), sheet.Number(result.Brier),
			result.Recall[1].String(), sheet.Number(result.CalibrationError))
		for _, rule := range result.Rules {
			s.Add("  "+rule.Name, rule.Accuracy.String(), rule.Accuracy.interval(), sheet.Number(rule.Brier))
		}
	}
	s.Note = "The planning model sees only what is known before grounding. The measured one sees X_n, of which the label is nearly a function, so its score proves little. The solved voltage uses the default equipment."
	return []*sheet.Sheet{s, alarmSheet(r, "without a red band")}
}
