package frame

import (
	"slices"
	"strings"
)

// A Task is a kind of table and of model.
type Task string

// The tasks. Generic is any other table with a column to predict.
const (
	Jointless Task = "jointless"
	Grounding Task = "grounding"
	Detection Task = "detection"
	Generic   Task = "table"
)

// SiteID names the optional column that tells installations apart.
const SiteID = "site_id"

// TruthPrefix starts the name of what only the simulator knows. Such a column is never a feature.
const TruthPrefix = "true_"

// tasks lists, for each task, columns that give it away and the columns that hold its answers.
var tasks = []struct {
	task          Task
	signs, labels []string
}{
	{Jointless, []string{"bg_carrier_hz", "bg_tp1_v", "bg_ln_tp1_v"}, []string{"section", "zone", "area", "mode", "fault_km", "occupied",
		"fault_ohm", "capacitor", "capacitance_left", "fault_size", "also_section", "also_mode", "ag_occupied", "bg_occupied", "cg_occupied", "suspect"}},
	{Grounding, []string{"ground_km", "f_n_1"}, []string{"red_band", "measured_red_band"}},
	{Detection, []string{"statistic", "log_likelihood_ratio"}, []string{"state"}},
}

// Task recognises a table by its columns.
func (s Schema) Task() Task {
	for _, t := range tasks {
		for _, sign := range t.signs {
			if s.Has(sign) {
				return t.task
			}
		}
	}
	// A station may lack any sensor.
	inSection := func(f Field) bool {
		prefix, _ := cutSection(Key(f.Name))
		return len(prefix) == len("bg_") && IsSensor(f.Name)
	}
	if slices.ContainsFunc(s, inSection) {
		return Jointless
	}
	return Generic
}

// HoldsFeatures tells a jointless feature table from one of readings.
func (s Schema) HoldsFeatures() bool { return s.Has("bg_ln_tp1_v") && !s.Has("bg_tp1_v") }

// Labels returns the columns that hold a task's answers.
func (t Task) Labels() []string {
	for _, known := range tasks {
		if known.task == t {
			return append([]string(nil), known.labels...)
		}
	}
	return nil
}

// IsTruth reports whether a column holds simulator truth.
func IsTruth(name string) bool { return strings.HasPrefix(Key(name), TruthPrefix) }
