package replay

import (
	"testing"
	"time"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/generate/history"
	"github.com/redband-rail/redband/models/monitor"
)

func at(second int) time.Time { return history.Start().Add(time.Duration(second) * time.Second) }

func TestAnEventCountsOnlyInItsSectionAndItsTime(t *testing.T) {
	m := matcher{station.Line{{Name: "A"}, {Name: "B"}, {Name: "C"}},
		[]history.Incident{{Section: "A", Kind: history.Fault, Mode: catalogue.RailBroken, Start: at(100), End: at(500)}}}
	events := []monitor.Event{
		{Section: "A", Kind: monitor.Fault, Time: at(99)},
		{Section: "A", Kind: monitor.Fault, Time: at(110)},
		{Section: "B", Kind: monitor.Fault, Time: at(110)},
		{Section: "C", Kind: monitor.Fault, Time: at(110)},
		{Section: "A", Kind: monitor.Fault, Time: at(561)},
	}
	alone, beside := m.unfounded(events)
	if found := m.during(&m.truth[0], events); len(found) != 1 || len(beside) != 1 || len(alone) != 3 {
		t.Errorf("%d belong to it, %d are beside it and %d are false; want 1, 1 and 3", len(found), len(beside), len(alone))
	}
}

func TestDelaysCountFromWhenTheSectionIsFree(t *testing.T) {
	const daySeconds = 86400
	raised := func(kind history.Kind, mode catalogue.Mode, drop, second int) Case {
		return Case{Inner: true, Whole: true,
			Incident: history.Incident{Kind: kind, Mode: mode, Start: at(0), Free: at(30), Drop: at(drop), End: at(drop + 900)},
			Events:   []monitor.Event{{Time: at(second), Kind: monitor.Kind(kind), Candidates: []catalogue.Mode{mode}}}}
	}
	s := (&Record{Cases: []Case{
		raised(history.Fault, catalogue.RailBroken, 0, 90), raised(history.Fault, catalogue.RailBroken, 0, 91),
		raised(history.Fault, catalogue.TxBoardShort, 0, 40), raised(history.Fault, catalogue.TxBoardShort, 0, 41),
		raised(history.Wear, catalogue.TxBoardShort, 5*daySeconds, 4*daySeconds), raised(history.Wear, catalogue.TxBoardShort, 5*daySeconds, 4*daySeconds+1),
	}}).Score()
	if s.BrokenRails.Value != 0.5 || s.Dropping.Value != 0.5 || s.Monitor.DayAhead.Value != 0.5 || s.DroppingAtOnset.Count != 0 {
		t.Errorf("one of each pair is in time, and none from its onset: %+v", s)
	}
}
