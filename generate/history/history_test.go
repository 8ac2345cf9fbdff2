package history

import (
	"math"
	"testing"

	"github.com/redband-rail/redband/datasets/catalogue"
)

func draw(t *testing.T, seed uint64, change func(*Settings)) *History {
	t.Helper()
	s := Default()
	change(&s)
	h, err := New(s, seed)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func TestATrainBrakesStandsAndLeaves(t *testing.T) {
	// At 20 m/s and 0.5 m/s² it brakes for 40 s and 400 m: it cruises to 600 m in 30 s, and stops at 70 s.
	tr := train{speed: 20, brakeMS2: 0.5, stopM: 1000, standS: 100}
	for _, c := range [][2]float64{{10, 200}, {30, 600}, {50, 900}, {70, 1000}, {190, 1100}, {210, 1400}, {220, 1600}} {
		if m, s := tr.headAt(c[0]), tr.timeAt(c[1]); math.Abs(m-c[1]) > 1e-9 || math.Abs(s-c[0]) > 1e-9 {
			t.Errorf("at %g s it is at %g m, and at %g m after %g s", c[0], m, c[1], s)
		}
	}
}

func TestNoTwoTrainsShareASection(t *testing.T) {
	h := draw(t, 1, func(s *Settings) { s.Days, s.HeadwayS, s.StandShare, s.Reversals = 3, 120, 0.2, 200 })
	if len(h.reversed) == 0 || len(h.trains) < 500 {
		t.Fatalf("%d spells and %d trains", len(h.reversed), len(h.trains))
	}
	for section := range h.Line {
		left := math.Inf(-1)
		for k := range h.trains {
			tr := &h.trains[k]
			from, to := tr.during(&h.courses[facing(tr.reverse)], h.position(section, tr.reverse))
			if from <= left || h.isReversed(from) != tr.reverse || h.isReversed(to) != tr.reverse || tr.standS > 20*minute {
				t.Fatalf("train %d enters section %d at %g, which the one before leaves at %g", k, section, from, left)
			}
			left = to
		}
	}
}

func TestTheLogBearsOutTheTrueEvents(t *testing.T) {
	h := draw(t, 2, func(s *Settings) {
		s.Days, s.CadenceS, s.Faults, s.Wear, s.Lies, s.Outages, s.Reversals, s.Apart = 40, 1800, 10, 3, 0, 0, 0, true
	})
	checked := map[Kind]int{}
	_ = h.Log(func(row *Row) error {
		var now *Incident
		for k := range h.Incidents {
			if in := &h.Incidents[k]; in.Section == h.Line[row.Section].Name && !row.Time.Before(in.Start) && row.Time.Before(in.End) {
				now = in
			}
		}
		if (now == nil) != (row.Mode == catalogue.Healthy) || now != nil && now.Mode != row.Mode {
			t.Fatalf("%v: the row has mode %d in %+v", row.Time, row.Mode, now)
		}
		if now == nil || row.Occupied || now.Drop.IsZero() {
			return nil
		}
		// Noise, the sensor's gain and half an hour of weather leave a margin.
		outputV, sinceDrop := row.Values[catalogue.MainOutV], row.Time.Sub(now.Drop).Seconds()
		if sinceDrop >= 0 && sinceDrop < 1800 {
			if checked[now.Kind]++; outputV > 1.2*ReleaseV {
				t.Errorf("%v: %g V after the drop of %+v", row.Time, outputV, now)
			}
		}
		return nil
	})
	if checked[Fault] < 3 || checked[Wear] < 1 {
		t.Errorf("checked only %v", checked)
	}
}
