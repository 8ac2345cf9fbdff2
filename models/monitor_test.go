package models_test

import (
	"math"
	"slices"
	"testing"
	"time"

	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
)

// events feeds a site some readings, and returns what each did to its alarm.
func events(m *models.Monitor, site string, readings ...models.Readings) (all []string, last models.Observation) {
	for _, r := range readings {
		last = kit.Must(m.Observe(site, models.Window{Sections: sections, Readings: r}))
		all = append(all, last.Event)
	}
	return all, last
}

func newMonitor(s models.MonitorSettings) *models.Monitor {
	return kit.Must(models.NewMonitor(archived("jointless"), s))
}

func TestAnAlarmNeedsAgreeingReadings(t *testing.T) {
	m := newMonitor(models.MonitorSettings{Confirm: 2, Memory: 60, Sites: 10})
	got, _ := events(m, "a", healthy, shorted, healthy, shorted, shorted, shorted, healthy, shorted, healthy, healthy)
	if want := []string{"", "", "", "", "raised", "", "", "", "", "cleared"}; !slices.Equal(got, want) {
		t.Errorf("events %q, want %q", got, want)
	}
}

func TestTheBaselineNeverLearnsAFault(t *testing.T) {
	m := newMonitor(models.MonitorSettings{Confirm: 3, Memory: 2, Sites: 10})
	if _, o := events(m, "faulty from the start", shorted, shorted, shorted, shorted); !o.Learning || o.Alarm != "BG-32" {
		t.Errorf("%+v", o)
	}
	_, first := events(m, "a", healthy, shorted)
	if _, last := events(m, "a", slices.Repeat([]models.Readings{shorted}, 200)...); last.Alarm != "BG-32" || !slices.Equal(last.Probabilities, first.Probabilities) {
		t.Errorf("after 200 faulty readings the answer has moved: %+v", last)
	}
}

func TestSitesAreApartAndBounded(t *testing.T) {
	m := newMonitor(models.MonitorSettings{Confirm: 1, Memory: 60, Sites: 2})
	for i, step := range []struct {
		site     string
		learning bool
	}{{"a", true}, {"b", true}, {"a", false}, {"c", true}, {"a", false}, {"b", true}} {
		if _, o := events(m, step.site, healthy); o.Learning != step.learning {
			t.Errorf("step %d: learning is %v", i, o.Learning)
		}
	}
}

func TestReadingsThatStayOutOfRangeRaiseUnknown(t *testing.T) {
	odd := healthy
	odd[1][0] *= 1000
	got, _ := events(newMonitor(models.MonitorSettings{Confirm: 2, Hold: 2, Memory: 60, Sites: 1}), "a", healthy, odd, healthy, healthy, odd, odd, odd, healthy, healthy)
	if want := []string{"", "", "", "", "", "raised", "", "", "cleared"}; !slices.Equal(got, want) {
		t.Errorf("events %q, want %q", got, want)
	}
}

func TestTimeShowsRepeatsAndAFrozenFeed(t *testing.T) {
	m := newMonitor(models.DefaultMonitorSettings())
	at := func(site string, second int64, r models.Readings) models.Observation {
		return kit.Must(m.ObserveAt(site, time.Unix(second, 0), models.Window{Sections: sections, Readings: r}))
	}
	for _, second := range []int64{5, 5, 5, 4} {
		if o := at("repeated", second, shorted); o.Alarm != "" {
			t.Errorf("%+v", o)
		}
	}
	for second := range int64(300) {
		if o := at("frozen", second, healthy); second < 100 && o.Status() != "ok" || second > 200 && (o.Status() != "stale" || o.Alarm != "stale") {
			t.Fatalf("second %d: %s", second, o.Status())
		}
	}
	alive := healthy
	for s := range alive {
		alive[s][0] += 0.1
	}
	if o := at("frozen", 300, alive); o.Stale || o.Event != "cleared" {
		t.Errorf("%s, %s", o.Status(), o.Event)
	}
}

func TestABaselineOfNothingIsNone(t *testing.T) {
	m, blank := newMonitor(models.MonitorSettings{Confirm: 1, Memory: 60, Sites: 1}), models.Readings{}
	for s := range blank {
		for p := range blank[s] {
			blank[s][p] = math.NaN()
		}
	}
	if o := kit.Must(m.Observe("a", models.Window{Sections: sections, Readings: shorted, Baseline: &blank})); o.Alarm != "BG-32" {
		t.Errorf("%+v", o)
	}
}
