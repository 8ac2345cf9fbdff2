package train

import (
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
)

// A Truth is what the labels say of a window.
type Truth struct {
	First, Second catalogue.Class // faults, or the zero class
	Trains        [catalogue.Sections]bool
	// TrainSomewhere is set if the labels tell of a train, but not of its section.
	TrainSomewhere bool
	Suspect        int // the lying reading's place among [catalogue.Columns], or -1
}

// HasTrain reports whether a train is in the window, or just before it.
func (t *Truth) HasTrain() bool { return t.TrainSomewhere || slices.Contains(t.Trains[:], true) }

// HasSecond reports whether a fault comes with another, or with a train.
func (t *Truth) HasSecond() bool { return t.First.IsFault() && (t.Second.IsFault() || t.HasTrain()) }

// modeOf returns what is true of one section.
func (t *Truth) modeOf(s catalogue.Section) catalogue.Mode {
	switch {
	case t.First.IsFault() && t.First.Section == s:
		return t.First.Mode
	case t.Second.IsFault() && t.Second.Section == s:
		return t.Second.Mode
	case t.Trains[s]:
		return catalogue.Train
	}
	return max(t.First.SeenFrom(s), t.Second.SeenFrom(s))
}

// Truths reads all the labels of a batch of windows.
func (q Labelling) Truths(b *datasets.Batch) ([]Truth, error) {
	truths := make([]Truth, b.Rows)
	first, err := q.faults(b, catalogue.SectionColumn, catalogue.ModeColumn)
	if err != nil {
		return nil, err
	}
	second := make([]catalogue.Class, b.Rows)
	if b.Column(catalogue.AlsoMode) != nil {
		if second, err = q.faults(b, catalogue.AlsoSection, catalogue.AlsoMode); err != nil {
			return nil, err
		}
	}
	for s := range catalogue.Section(catalogue.Sections) {
		trains, err := optionalFlags(b, s.Column(catalogue.Occupied))
		if err != nil {
			return nil, err
		}
		for i, train := range trains {
			truths[i].Trains[s] = train
		}
	}
	occupied, err := optionalFlags(b, catalogue.Occupied)
	if err != nil {
		return nil, err
	}
	for i := range truths {
		t := &truths[i]
		t.First, t.Second = first[i], second[i]
		t.TrainSomewhere = occupied[i] && !t.HasTrain()
	}
	return truths, readSuspects(b, truths)
}

func readSuspects(b *datasets.Batch, truths []Truth) error {
	suspects := make([]string, b.Rows)
	if b.Column(catalogue.Suspect) != nil {
		var err error
		if suspects, err = b.Strings(catalogue.Suspect); err != nil {
			return err
		}
	}
	readings := catalogue.Columns("")
	for i, name := range suspects {
		truths[i].Suspect = -1
		if name == "" {
			continue
		}
		if truths[i].Suspect = datasets.Choice(name, readings); truths[i].Suspect < 0 {
			return b.Errorf(i, catalogue.Suspect, "%q is not a reading's column, such as bg_tp7_v", name)
		}
	}
	return nil
}
