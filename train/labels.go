package train

import (
	"math"
	"slices"
	"strconv"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/models/modelfile"
)

// A Question is what a model answers.
type Question struct {
	Task    datasets.Task
	Target  string   // the column with the answer
	Classes []string // nil for a number
}

// outline returns a task's model before any fit: its classes, their hierarchy and its alarms.
func outline(task datasets.Task) modelfile.Model {
	m := modelfile.Model{Task: task}
	switch task {
	case datasets.Grounding:
		m.Target, m.Classes, m.Alarm = track25hz.RedBand, []string{"false", "true"}, []bool{false, true}
		m.Levels = [][]int{{1, 0}}
	case datasets.Detection:
		m.Target, m.Classes, m.Alarm = track25hz.State, track25hz.States(), []bool{true, false}
	case datasets.Jointless:
		// Fault or none, section, zone, area. The alarm's group is 0, so that it wins a tie.
		m.Target, m.Levels = "mode", make([][]int, 4)
		var zones []catalogue.Zone
		for _, c := range catalogue.Paper().Classes() {
			if !slices.Contains(zones, c.Mode.Row().Zone) {
				zones = append(zones, c.Mode.Row().Zone)
			}
			groups := [4]int{0, int(c.Section), slices.Index(zones, c.Mode.Row().Zone), c.Mode.Area()}
			if !c.IsFault() {
				groups[0] = 1
			}
			for level, group := range groups {
				m.Levels[level] = append(m.Levels[level], group)
			}
			m.Classes, m.Alarm = append(m.Classes, c.String()), append(m.Alarm, c.IsFault())
		}
	}
	return m
}

// Columns returns the columns of a table that [Question.Answers] reads.
func (q Question) Columns(schema datasets.Schema) []string {
	switch {
	case q.Task == datasets.Jointless:
		optional := slices.DeleteFunc([]string{"fault_km", catalogue.Occupied}, func(name string) bool { return !schema.Has(name) })
		return append([]string{"section", "mode"}, optional...)
	case q.Task == datasets.Grounding && schema.Has("measured_red_band"): // a measurement beats a simulation beside it
		return []string{"measured_red_band"}
	}
	return []string{q.Target}
}

// Answers returns each row's class, or its value. A class that the question does not know is -1.
func (q Question) Answers(b *datasets.Batch) ([]float64, error) {
	column := q.Columns(b.Schema())[0]
	answers := make([]float64, b.Rows)
	switch {
	case q.Task == datasets.Jointless:
		return answers, jointlessAnswers(b, answers)
	case q.Classes == nil:
		return b.Within(column, "[-3e38,3e38]")
	case q.Task == datasets.Grounding:
		flags, err := b.Flags(column)
		for i, red := range flags {
			if red {
				answers[i] = 1
			}
		}
		return answers, err
	case q.Task == datasets.Detection:
		states, err := b.Choices(column, q.Classes)
		for i, state := range states {
			answers[i] = float64(state)
		}
		return answers, err
	}
	labels, err := b.Strings(column)
	for i, label := range labels {
		if label == "" {
			return nil, b.Errorf(i, column, "the cell is empty")
		}
		answers[i] = float64(datasets.Choice(label, q.Classes))
	}
	return answers, err
}

func jointlessAnswers(b *datasets.Batch, answers []float64) error {
	sections, err := b.Choices("section", []string{"AG", "BG", "CG", "none"})
	if err != nil {
		return err
	}
	modes, err := b.Within("mode", "[0,112]")
	if err != nil {
		return err
	}
	occupied := make([]bool, b.Rows)
	if b.Column(catalogue.Occupied) != nil {
		if occupied, err = b.Flags(catalogue.Occupied); err != nil {
			return err
		}
	}
	classes := catalogue.Paper().Classes()
	for i, mode := range modes {
		class := slices.Index(classes, catalogue.Class{Section: catalogue.Section(sections[i] % catalogue.Sections), Mode: catalogue.Mode(mode)}.Canonical())
		switch {
		case class < 0 || mode != math.Floor(mode):
			return b.Errorf(i, "mode", "%s is not a fault code", strconv.FormatFloat(mode, 'g', -1, 64))
		case (mode == 0) != (sections[i] == catalogue.Sections):
			return b.Errorf(i, "section", "mode 0 and section none go only together")
		case occupied[i]:
			class = catalogue.OccupiedIndex
		}
		answers[i] = float64(class)
	}
	return nil
}
