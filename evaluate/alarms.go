package evaluate

import (
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
)

// Alarms are the errors of the alarm decision under a prior and costs.
type Alarms struct {
	models.Risk
	False  Rate `json:"false_alarms"`
	Missed Rate `json:"missed"`
	// FalsePer10000 is per 10,000 readings that call for no alarm; an upper bound if none was seen.
	FalsePer10000 float64 `json:"false_alarms_per_10000"`
	Precision     float64 `json:"precision"` // share of alarms that are real, at the prior
	Illustration  bool    `json:"illustration,omitempty"`
}

// alarms scores the model's own decision. If that uses the training data's prior, it adds one for rare faults.
func alarms(m *models.Model, outcomes []outcome) []Alarms {
	isAlarm, share := m.Alarms(), m.Content().AlarmShare
	due := func(o *outcome) bool { return o.truth < 0 || isAlarm[o.truth] } // a fault that the model has no class for is one too
	under := func(risk models.Risk, raised func(*outcome) bool) Alarms {
		a := Alarms{Risk: risk,
			False:  rateOf(outcomes, func(o *outcome) bool { return !due(o) }, raised),
			Missed: rateOf(outcomes, func(o *outcome) bool { return due(o) }, func(o *outcome) bool { return !raised(o) })}
		if a.Prior == 0 {
			a.Prior = share
		}
		found := a.Prior * (1 - a.Missed.Value)
		a.FalsePer10000, a.Precision = 1e4*a.False.Bound(), found/max(found+(1-a.Prior)*a.False.Bound(), 1e-300)
		return a
	}
	list := []Alarms{under(m.Risk(), func(o *outcome) bool { return isAlarm[o.class] })}
	if m.Risk().Prior == 0 && share > 0 && share < 1 {
		rare := models.Risk{Prior: 0.001, CostMissed: 10, CostFalseAlarm: 1}
		odds := float32(rare.CostMissed * rare.Prior / (1 - rare.Prior) * (1 - share) / share)
		a := under(rare, func(o *outcome) bool { return o.alarm*odds >= 1-o.alarm })
		a.Illustration = true
		list = append(list, a)
	}
	return list
}

func alarmSheet(r *Report, quiet string) *sheet.Sheet {
	s := sheet.New("False alarms", "variant", "prior", "cost of a miss", "per 10,000 "+quiet, "missed per 10,000", "alarms that are real")
	for _, result := range r.Results() {
		for _, a := range result.Alarms {
			precision := sheet.Percent(a.Precision)
			if a.False.Count == 0 {
				precision = "> " + precision
			}
			s.Add(result.Variant, sheet.Number(a.Prior), sheet.Number(a.CostMissed/a.CostFalseAlarm), a.False.errorRate(1e4), a.Missed.errorRate(1e4), precision)
			if a.Illustration {
				s.Note = "The prior of 0.001 is an illustration; set your own with --prior, --cost-missed and --cost-false-alarm. '<' is a 95 % upper bound where no error was seen."
			}
		}
	}
	return s
}
