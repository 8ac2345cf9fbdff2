package replay

import (
	"fmt"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/generate/history"
	"github.com/redband-rail/redband/models/monitor"
)

// A Score sums up a [Record]. A delay counts from the first second in which the faulty section is free of trains.
type Score struct {
	SectionDays float64  `json:"section_days"`
	Monitor     Warnings `json:"monitor"`
	Limits      Warnings `json:"fixed_limits"`

	BrokenRails     evaluate.Rate `json:"broken_rails_within_60_s"`          // in inner sections
	Dropping        evaluate.Rate `json:"relay_faults_within_10_s"`          // the other faults that drop a relay
	DroppingClear   evaluate.Rate `json:"relay_faults_within_10_s_no_train"` // of those that began with no train in the section
	DroppingAtOnset evaluate.Rate `json:"relay_faults_within_10_s_of_onset"`
	DroppingRaised  evaluate.Rate `json:"relay_faults_raised"` // of those that are not brief
	DroppingNamed   evaluate.Rate `json:"relay_faults_named"`  // of those raised, by the first event
	MedianDelayS    float64       `json:"median_delay_s"`
	Lesser          evaluate.Rate `json:"lesser_faults_raised"` // that leave the relay up and are not brief
	LesserNamed     evaluate.Rate `json:"lesser_faults_named"`

	WearLikeliest evaluate.Rate `json:"wear_likeliest"` // of the warnings that name it, those with the truth first
	DueCovered    evaluate.Rate `json:"due_covered"`    // by the first warning that has a due date
	DueSpanDays   float64       `json:"median_due_interval_days"`
	Capacitors    evaluate.Rate `json:"worn_capacitors_named"`

	Sensors evaluate.Rate `json:"sensors_named"`
	Outages evaluate.Rate `json:"outages_raised"`
}

// Warnings are what both the monitor and fixed limits can be scored on.
type Warnings struct {
	False          int           `json:"false_alarms"`
	Beside         int           `json:"alarms_beside_a_fault"`
	DayAhead       evaluate.Rate `json:"wear_a_day_ahead"`
	MedianLeadDays float64       `json:"median_lead_days"` // a miss counts as 0
}

type count struct{ k, n int }

func (c *count) add(is bool) {
	if c.n++; is {
		c.k++
	}
}

func (c count) rate() evaluate.Rate { return evaluate.NewRate(c.k, c.n) }

func median(xs []float64) float64 {
	if len(xs) == 0 {
		return 0
	}
	slices.Sort(xs)
	return (xs[len(xs)/2] + xs[(len(xs)-1)/2]) / 2
}

// Score sums the record up.
func (r *Record) Score() *Score {
	s := &Score{SectionDays: r.SectionDays}
	s.Monitor.False, s.Monitor.Beside = len(r.False), len(r.Beside)
	s.Limits.False, s.Limits.Beside = len(r.LimitsFalse), len(r.LimitsBeside)
	s.scoreFaults(r.of(history.Fault))
	s.scoreWear(r.of(history.Wear))
	var sensors, outages count
	for _, c := range r.of(history.Sensor) {
		sensors.add(first(c.Events, func(e *monitor.Event) bool { return e.Kind == monitor.Sensor && e.Reading == c.Reading }) != nil)
	}
	for _, c := range r.of(history.Stale) {
		outages.add(len(c.Events) > 0)
	}
	s.Sensors, s.Outages = sensors.rate(), outages.rate()
	return s
}

func (r *Record) of(kind history.Kind) []Case {
	return slices.DeleteFunc(slices.Clone(r.Cases), func(c Case) bool { return c.Kind != kind || !c.Whole })
}

// Shows reports whether a fault outlasted the train in its section by the few seconds that any finding needs.
func (c *Case) Shows() bool { return c.End.Sub(c.Free) >= 5*time.Second }

func (s *Score) scoreFaults(cases []Case) {
	var rails, dropping, noTrain, atOnset, raised, named, lesser, lesserNamed count
	var delays []float64
	for _, c := range cases {
		seen := len(c.Events) > 0
		switch {
		case !c.Shows():
		case c.Mode == catalogue.RailBroken:
			if c.Inner {
				rails.add(c.RaisedBy(c.Free.Add(time.Minute)))
			}
		case !c.Drop.IsZero():
			dropping.add(c.RaisedBy(c.Free.Add(10 * time.Second)))
			if c.Free.Equal(c.Start) {
				noTrain.add(c.RaisedBy(c.Start.Add(10 * time.Second)))
			}
			if atOnset.add(c.RaisedBy(c.Start.Add(10 * time.Second))); c.How != history.Brief {
				raised.add(seen)
			}
			if seen {
				named.add(c.Names(&c.Events[0]))
				delays = append(delays, max(c.Events[0].Time.Sub(c.Free).Seconds(), 0))
			}
		case c.How != history.Brief:
			if lesser.add(seen); seen {
				lesserNamed.add(c.Names(&c.Events[0]))
			}
		}
	}
	s.BrokenRails, s.Dropping, s.DroppingAtOnset, s.DroppingRaised = rails.rate(), dropping.rate(), atOnset.rate(), raised.rate()
	s.DroppingClear = noTrain.rate()
	s.DroppingNamed, s.MedianDelayS, s.Lesser, s.LesserNamed = named.rate(), median(delays), lesser.rate(), lesserNamed.rate()
}

func (s *Score) scoreWear(cases []Case) {
	var ahead, limitsAhead, likeliest, covered, capacitors count
	var leads, limitsLeads, spans []float64
	for _, c := range cases {
		if c.Drop.IsZero() {
			if c.Mode == catalogue.CapacitorOpen {
				capacitors.add(c.Warning() != nil)
			}
			continue
		}
		leadDays := func(e *monitor.Event) float64 {
			if e == nil {
				return 0
			}
			return max(c.Drop.Sub(e.Time).Hours()/24, 0)
		}
		warning, breach := c.Warning(), c.lastBreach()
		ahead.add(leadDays(warning) >= 1)
		limitsAhead.add(leadDays(breach) >= 1)
		leads, limitsLeads = append(leads, leadDays(warning)), append(limitsLeads, leadDays(breach))
		if warning != nil {
			likeliest.add(warning.Mode == c.Mode)
		}
		if e := first(c.Events, func(e *monitor.Event) bool { return e.Kind == monitor.Wear && !e.Due.IsZero() }); e != nil {
			covered.add(!c.Drop.Before(e.DueLow) && !c.Drop.After(e.DueHigh))
			spans = append(spans, e.DueHigh.Sub(e.DueLow).Hours()/24)
		}
	}
	s.Monitor.DayAhead, s.Monitor.MedianLeadDays = ahead.rate(), median(leads)
	s.Limits.DayAhead, s.Limits.MedianLeadDays = limitsAhead.rate(), median(limitsLeads)
	s.WearLikeliest, s.DueCovered, s.DueSpanDays, s.Capacitors = likeliest.rate(), covered.rate(), median(spans), capacitors.rate()
}

// Sheets lays the score out for printing.
func (s *Score) Sheets() []*sheet.Sheet {
	found := sheet.New("What the monitor found", "true events", "found", "of", "share", "95 % interval")
	add := func(name string, r evaluate.Rate) {
		if r.Rows > 0 {
			found.Add(name, fmt.Sprint(r.Count), fmt.Sprint(r.Rows), r.String(), fmt.Sprintf("%.1f – %.1f", 100*r.Low, 100*r.High))
		}
	}
	add("broken rails in inner sections, within 60 s", s.BrokenRails)
	add("other faults that drop the relay, within 10 s", s.Dropping)
	add("  of those that began with no train in the section", s.DroppingClear)
	add("  within 10 s of their onset, train or not", s.DroppingAtOnset)
	add("  at any time, unless they are brief", s.DroppingRaised)
	add("  with the truth among the candidates", s.DroppingNamed)
	add("faults that leave the relay up", s.Lesser)
	add("  with the truth among the candidates", s.LesserNamed)
	add("wear, named a day before the relay drops", s.Monitor.DayAhead)
	add("  with the truth first", s.WearLikeliest)
	add("  with the drop inside the interval of due", s.DueCovered)
	add("worn capacitors", s.Capacitors)
	add("lying and dead sensors", s.Sensors)
	add("outages of the feed", s.Outages)
	found.Note = fmt.Sprintf("Delays count from when the section is free of trains, and cannot be under three samples. Their median is %.3g s. "+
		"The median interval of due is %.3g days wide.", s.MedianDelayS, s.DueSpanDays)

	beside := sheet.New(fmt.Sprintf("False alarms and early warning, over %.0f section-days", s.SectionDays),
		"", "false alarms", "per 1,000 section-days", "beside a true fault", "wear seen a day ahead", "median lead, days")
	row := func(name string, w *Warnings) {
		beside.Add(name, fmt.Sprint(w.False), fmt.Sprintf("%.1f", 1000*float64(w.False)/max(s.SectionDays, 1e-9)), fmt.Sprint(w.Beside),
			w.DayAhead.String(), fmt.Sprintf("%.1f", w.MedianLeadDays))
	}
	row("monitor", &s.Monitor)
	row("limits of ±20 %", &s.Limits)
	beside.Note = "The limits lie about each reading's first hour, wait for as long as a train may stand, and need not name the part. " +
		"Their lead is that of the last alarm before the drop."
	return []*sheet.Sheet{found, beside}
}
