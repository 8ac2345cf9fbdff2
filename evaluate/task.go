package evaluate

import (
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
)

// A scorer is all that evaluation knows of one task. Only score and layout must be set.
type scorer struct {
	optional func(datasets.Schema) []string // columns that note reads, if they are there
	note     func(m *models.Model, b *datasets.Batch, diagnoses []models.Diagnosis, outcomes []outcome) error
	score    func(m *models.Model, outcomes []outcome, r *Result)
	// study adds to a report, given the richest variant's outcomes.
	study  func(r *Report, e *evaluation, outcomes []outcome) error
	layout func(r *Report) layout
}

// A layout is a report's sheets: those that matter most, and the rest.
type layout struct{ headlines, details []*sheet.Sheet }

// scorerOf returns a task's declaration. A new task is added here.
func scorerOf(task datasets.Task) scorer {
	switch task {
	case datasets.Jointless:
		return jointlessScorer()
	case datasets.Grounding:
		return scorer{note: noteGrounding, score: scoreGrounding, study: noteLaboratory, layout: firstLeads(groundingSheets)}
	case datasets.Detection:
		joint := func(datasets.Schema) []string { return []string{"true_joint_ohm"} }
		return scorer{optional: joint, note: noteDetection, score: scoreDetection, layout: firstLeads(detectionSheets)}
	}
	return scorer{score: func(*models.Model, []outcome, *Result) {}, layout: firstLeads(tableSheets)}
}

func firstLeads(sheetsOf func(*Report) []*sheet.Sheet) func(*Report) layout {
	return func(r *Report) layout {
		sheets := sheetsOf(r)
		return layout{sheets[:1], sheets[1:]}
	}
}
