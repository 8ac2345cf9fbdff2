package models

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/monitor"
)

// A sight is what one reading shows.
type sight int

const (
	sawNothing sight = iota
	sawTrain
	sawFault
	sawSomethingOdd // out of range
)

// trainDoubt is the probability from which a fault could be a train. It is low because trains are far commoner than faults.
const trainDoubt = 0.05

// sight sorts a diagnosis. What a field model cannot tell from a train counts as one: only time can part them.
func (m *Model) sight(d *Diagnosis, w *Window) sight {
	class := m.classes[d.Class]
	if m.sections != nil && class.Mode != catalogue.Healthy {
		if class.Mode == catalogue.Train || m.likeATrain(&d.Findings[class.Section]) {
			return sawTrain
		}
		if !d.OutOfRange && m.file.Catalogue.Mode(class.Mode).Minor && isFaint(d, w, class.Section) {
			if slices.Contains(d.Also, catalogue.Occupied) {
				return sawTrain
			}
			return sawNothing
		}
	}
	switch {
	case d.OutOfRange:
		return sawSomethingOdd
	case d.Occupied:
		return sawTrain
	case class.IsFault():
		return sawFault
	}
	return sawNothing
}

func (m *Model) likeATrain(f *Finding) bool {
	var p float32
	for _, k := range m.sections.likeTrain {
		if f.Probabilities != nil {
			p += f.Probabilities[k]
		}
	}
	return p > 0.5
}

// isFaint reports whether a lesser fault rests on too little: a model misjudges some sound sections for as long as the weather holds.
func isFaint(d *Diagnosis, w *Window, section catalogue.Section) bool {
	unsure := d.Probability < 0.9
	if !unsure || w.Baseline == nil {
		return unsure
	}
	const leastChange = 0.015
	for p, x := range w.Readings[section] {
		row := catalogue.Point(p).Row()
		if before := w.Baseline[section][p]; row.Place != catalogue.SmallTrack && math.Abs(x-before) > leastChange*before+row.Floor {
			return false
		}
	}
	return true
}

// A ballot counts a site's agreeing readings.
type ballot struct {
	verdict, candidate string // a fault's label, or "" for healthy; the verdict may also be unknown
	streak             int
	troubled           int // readings in a row that were neither healthy nor a train
	nearTrain          bool
}

func (b *ballot) vote(d *Diagnosis, seen sight, settings MonitorSettings) {
	if seen == sawTrain {
		b.nearTrain, b.streak, b.troubled = true, 0, 0
		return
	}
	fault, needed := "", settings.Confirm
	if b.troubled++; seen == sawNothing {
		b.troubled = 0
	} else {
		maybeTrain := d.Probabilities[catalogue.OccupiedIndex] > trainDoubt || slices.Contains(d.Also, catalogue.Occupied) && d.Probability < 0.999
		if b.nearTrain = b.nearTrain || maybeTrain; b.nearTrain {
			needed = max(needed, settings.Hold)
		}
		fault = b.agreeing(d)
	}
	if seen == sawSomethingOdd {
		if b.troubled >= needed && b.verdict == "" {
			b.verdict, b.candidate, b.streak = string(monitor.Unknown), "", 0
		}
		if b.candidate == "" {
			b.streak = 0
		}
		return
	}
	if fault != b.candidate {
		b.candidate, b.streak = fault, 0
	}
	if b.streak = min(b.streak+1, needed); b.streak == needed {
		b.verdict, b.nearTrain = fault, b.nearTrain && fault != ""
	}
}

// agreeing returns a diagnosis's fault, or the one so far if it cannot be ruled out: the readings may not tell two apart.
func (b *ballot) agreeing(d *Diagnosis) string {
	for _, label := range [...]string{b.verdict, b.candidate} {
		if slices.Contains(d.Candidates, label) && (d.Probability < 0.9 || label == d.Label) {
			return label
		}
	}
	return d.Label
}
