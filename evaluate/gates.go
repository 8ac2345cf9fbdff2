package evaluate

import (
	"fmt"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/evaluate/sheet"
)

// Gates are what a new model must reach before it replaces the last. A minimum of 0 is off.
type Gates struct {
	MinAccuracy   float64 `toml:"min_accuracy" in:"[0,1]" comment:"For jointless, of the mode."`
	MinMeanRecall float64 `toml:"min_mean_recall" in:"[0,1]"`
	MinRecall     float64 `toml:"min_recall" in:"[0,1]" comment:"Of every class; for jointless, of every mode."`
	MinSection    float64 `toml:"min_section" in:"[0,1]" comment:"Jointless only."`
	MinZone       float64 `toml:"min_zone" in:"[0,1]"`
	MinArea       float64 `toml:"min_area" in:"[0,1]"`
	MaxDrop       float64 `toml:"max_drop" in:"[0,1]" comment:"Of accuracy under the previous model's on the same test rows; for detection, the rise in risk as a share. 1 is off."`
	MaxDrift      float64 `toml:"max_drift" in:"[0,1]" comment:"Kolmogorov-Smirnov distance of any column from the previous dataset, beyond chance. 1 is off."`
}

// Check returns a reason for each minimum that a report misses. It passes over those that [Gates.Unchecked] lists.
func (g Gates) Check(r *Report) (reasons []string) {
	if r.Classification == nil {
		return nil
	}
	atLeast := func(key, what string, value, least float64) {
		if value < least {
			reasons = append(reasons, fmt.Sprintf("%s: %s is %s, under %s", key, what, sheet.Percent(value), sheet.Percent(least)))
		}
	}
	atLeast("min_accuracy", "accuracy", r.Accuracy.Value, g.MinAccuracy)
	atLeast("min_mean_recall", "mean recall", r.MeanRecall, g.MinMeanRecall)
	for i, recall := range r.Recall {
		if recall.Rows > 0 {
			atLeast("min_recall", "recall of "+r.labelInWords(i), recall.Value, g.MinRecall)
		}
	}
	if j := r.Jointless; j != nil {
		atLeast("min_section", "section accuracy", j.Section.Value, g.MinSection)
		atLeast("min_zone", "zone accuracy", j.Zone.Value, g.MinZone)
		atLeast("min_area", "area accuracy", j.Area.Value, g.MinArea)
	}
	return reasons
}

// Unchecked returns a warning for each minimum that a report has no rows to judge.
func (g Gates) Unchecked(r *Report) (warnings []string) {
	if r.Classification == nil || g.MinRecall == 0 {
		return nil
	}
	for i, recall := range r.Recall {
		if recall.Rows == 0 {
			warnings = append(warnings, fmt.Sprintf("min_recall is not checked for %s: it has no test rows", r.labelInWords(i)))
		}
	}
	return warnings
}

func (r *Report) labelInWords(label int) string {
	if codes := catalogue.Paper().Codes(); r.Jointless != nil && label < len(codes) {
		return fmt.Sprintf("mode %s (%s)", r.Labels[label], codes[label].Row().Meaning)
	}
	return r.Labels[label]
}

// CheckDrop compares two models' reports on the same rows.
func (g Gates) CheckDrop(previous, r *Report) (reasons []string) {
	if d := r.Detection; d != nil {
		// Accuracy ignores the costs, so the previous threshold is priced at today's.
		old := previous.Detection.Learned
		before := d.CostMissed*d.Prior*old.FalseClear + d.CostFalseAlarm*(1-d.Prior)*old.FalseOccupied
		if g.MaxDrop < 1 && d.Learned.Risk > before*(1+g.MaxDrop) {
			reasons = append(reasons, fmt.Sprintf("max_drop: risk rose from %.4g to %.4g on the same rows", before, d.Learned.Risk))
		}
		return reasons
	}
	for _, now := range r.Results() {
		for _, before := range previous.Results() {
			if before.Variant == now.Variant && before.Accuracy.Value-now.Accuracy.Value > g.MaxDrop {
				reasons = append(reasons, fmt.Sprintf("max_drop: accuracy (%s) fell from %s to %s on the same rows", now.Variant, before.Accuracy, now.Accuracy))
			}
		}
	}
	return reasons
}
