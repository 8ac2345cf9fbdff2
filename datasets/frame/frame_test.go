package frame

import (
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
