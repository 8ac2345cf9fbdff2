package frame

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redband-rail/redband/datasets/cell"
)

func TestAStationsTableIsJointless(t *testing.T) {
	for name, want := range map[string]Task{"bg_tp9_main_v": Jointless, "AG TP7 V": Jointless, "tp9_main_v": Generic, "bg_colour": Generic} {
		if got := (Schema{{Name: name}}).Task(); got != want {
			t.Errorf("a table of %s is %s, want %s", name, got, want)
		}
	}
}

func TestALaterDateShowsTheOrderOfAnEarlierOne(t *testing.T) {
	b := &Batch{Rows: 3, Columns: []Column{{Field: Field{Name: "time", Kind: Text}, Texts: []string{"01/02/2026", "", "13/02/2026"}}}}
	times, err := b.Times("time", &cell.Clock{})
	if err != nil || times[0].Month() != time.February || !times[1].IsZero() {
		t.Errorf("read %v, %v", times, err)
	}
}

func TestUnitsInTextAreConvertedOnlyToAKnownOne(t *testing.T) {
	b := &Batch{Rows: 2, Columns: []Column{{Field: Field{Name: "u (V)", Kind: Text}, Texts: []string{"500 mV", "2 V"}}}}
	if got, err := b.Numbers("u (V)"); !slices.Equal(got, []float64{0.5, 2}) {
		t.Errorf("read %v, %v", got, err)
	}
	b.Columns[0].Name = "u"
	if _, err := b.Numbers("u"); err == nil || !strings.Contains(err.Error(), `"u (mV)"`) {
		t.Errorf("the error is %v", err)
	}
}
