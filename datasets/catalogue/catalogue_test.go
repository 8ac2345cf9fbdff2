package catalogue

import (
	"slices"
	"testing"
)

func TestPaperIsTable51(t *testing.T) {
	want := []Mode{0, 11, 12, 21, 22, 31, 32, 41, 42, 51, 52, 61, 71, 72, 81, 82, 91, 92, 101, 102, 111, 112}
	if got := Paper().Codes(); !slices.Equal(got, want) {
		t.Errorf("modes %v, want %v", got, want)
	}
	// Three sections of 21 modes share two coils.
	if got := len(Paper().Faults()); got != 3*21-2 {
		t.Errorf("%d faults, want 61", got)
	}
}

func TestPaperClassesKeepTheirPositions(t *testing.T) {
	paper, field := Paper().Classes(), Field().Classes()
	if !slices.Equal(field[:len(paper)], paper) || paper[62].String() != "occupied" {
		t.Errorf("the field's classes %v do not start with the paper's %v", field, paper)
	}
}

func TestRowsAreComplete(t *testing.T) {
	c := Field()
	if err := c.Check(); err != nil {
		t.Fatal(err)
	}
	zoneOfArea := []Zone{NoZone, TxChannel, TxChannel, TxChannel, TxTuning, TxTuning, Track, RxTuning, RxTuning, RxChannel, RxChannel, RxChannel}
	for _, row := range c.Modes[1:] {
		if row.Zone != zoneOfArea[row.Code.Area()] {
			t.Errorf("mode %d is in zone %s", row.Code, row.Zone)
		}
		if row.Part == "" || row.Kind == "" || row.Meaning == "" || !row.Hard && row.Sizes[0] >= row.Sizes[1] {
			t.Errorf("mode %d lacks a part, a kind, a meaning or a size", row.Code)
		}
	}
}

func TestOneCoilServesTwoSections(t *testing.T) {
	coil := Class{BG, RxCoilOpen}
	got := [Sections]Mode{coil.SeenFrom(AG), coil.SeenFrom(BG), coil.SeenFrom(CG)}
	if want := [Sections]Mode{42, 82, 0}; got != want || (Class{AG, 42}).Canonical() != coil {
		t.Errorf("BG-82 is seen as %v, want %v", got, want)
	}
}

func TestSensorSets(t *testing.T) {
	want := []string{"tp1_v", "tp1_i", "tp2_v", "tp2_i", "tp7_v", "tp8_main_v", "tp8_small_v", "tp9_main_v", "tp9_small_v"}
	if got := Nine().Names(); !slices.Equal(got, want) || Eight().Len() != 8 || Eight().Has(TxCableI) {
		t.Errorf("the nine are %v and the eight %v", got, Eight().Names())
	}
	if p, ok := PointNamed("主轨出电压"); !ok || p != MainOutV {
		t.Errorf("主轨出电压 is %v", p)
	}
}
