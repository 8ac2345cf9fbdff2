package evaluate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/evaluate/sheet"
)

func (s *SensorSet) title() string {
	if s.Variant == "baseline" {
		return s.Name
	}
	return s.Name + ", no baseline"
}

// fieldLayout lays out a field model's result on real lines. The paper's table follows apart, if it was asked for.
func fieldLayout(r *Report) layout {
	l := layout{headlines: []*sheet.Sheet{stationSheet(r), findingSheet(r)}}
	if r.Paper != nil {
		paper := levelSheet(r.Paper)
		paper.Title = fmt.Sprintf("The same model on the paper's population: %d simulated rows", r.Paper[0].Rows)
		l.headlines = append(l.headlines, paper)
	}
	l.details = []*sheet.Sheet{fieldModeSheet(r), sizeSheet(r)}
	if r.AddedSensors != nil {
		l.details = append(l.details, addedSheet(r.AddedSensors))
	}
	if r.Paper != nil {
		l.details = append(l.details, paperModeSheet(r.Paper))
	}
	l.details = append(l.details, alarmSheet(r, "healthy"), jointlessConfusion(r))
	return l
}

func fieldHighlights(r *Report) []Highlight {
	list := []Highlight{{sheet.Percent(r.Field.MeanRecall), "mean recall, sensors: " + r.Sensors, "healthy: " + r.Recall[0].String()}}
	if nine := r.WithNine(); nine != nil && r.Sensors != "nine" {
		list = append(list, Highlight{sheet.Percent(nine.Field.MeanRecall), "mean recall, sensors: nine", "healthy: " + nine.Recall[0].String()})
	}
	return append(list, Highlight{r.Field.Held.String(), "candidates hold the truth", fmt.Sprintf("%.2f names on average", r.Field.Candidates)})
}

func modeList(modes []catalogue.Mode) string {
	return strings.Trim(fmt.Sprint(modes), "[]")
}

func stationSheet(r *Report) *sheet.Sheet {
	s := sheet.New("Field diagnosis", "sensors", "mean recall", "healthy", "wrong with p > 0.9", "candidates", "hold the truth", "of broken rails", "cannot see")
	for _, station := range r.Stations() {
		f, rail := station.Field, Rate{}
		if i := slices.Index(station.Labels, strconv.Itoa(int(catalogue.RailBroken))); i >= 0 && i < len(f.HeldByMode) {
			rail = f.HeldByMode[i]
		}
		s.Add(station.title(), sheet.Percent(f.MeanRecall), station.Recall[0].String(), f.ConfidentWrong.String(),
			fmt.Sprintf("%.2f", f.Candidates), f.Held.String(), rail.String(), modeList(f.Blind))
	}
	s.Note = fmt.Sprintf("One finding a window, and honest sensors. Every column leaves out the modes that the sensors cannot see. The first four also leave out trains, "+
		"and the rail faults that one reading cannot tell from them. candidates is the mean length of the list, at a level of %g %%.", 100*r.Field.Level)
	if r.Simulated {
		s.Note += " Simulated rows do not show accuracy on a real line."
	}
	return s
}

// withBaseline returns the stations of the richest variant.
func withBaseline(r *Report) []SensorSet {
	return slices.DeleteFunc(r.Stations(), func(s SensorSet) bool { return s.Variant != r.Variant })
}

func stationHeader(stations []SensorSet, first ...string) []string {
	for _, station := range stations {
		first = append(first, station.title())
	}
	return first
}

func findingSheet(r *Report) *sheet.Sheet {
	stations := withBaseline(r)
	s := sheet.New("Findings, sizes and sensors", stationHeader(stations, "measure", "rows")...)
	add := func(name string, rows int, cell func(*Result) string) {
		cells := []string{name, strconv.Itoa(rows)}
		for i := range stations {
			cells = append(cells, cell(&stations[i].Result))
		}
		if rows > 0 {
			s.Add(cells...)
		}
	}
	rate := func(name string, of func(*Result) Rate) {
		add(name, of(&r.Result).Rows, func(r *Result) string { return of(r).String() })
	}
	rate("both of two findings named", func(r *Result) Rate { return r.Field.BothFindings })
	rate("a second finding that is not there", func(r *Result) Rate { return r.Field.FalseSecond })
	rate("trains recognised", func(r *Result) Rate { return r.Jointless.Trains })
	rate("the right capacitor", func(r *Result) Rate { return r.Field.Capacitor })
	add("mean error of the capacitance left", r.Field.Capacitor.Rows, func(r *Result) string { return fmt.Sprintf("%.3f", r.Field.CapacitanceError) })
	rate("cable fault within 500 m", func(r *Result) Rate { return r.Jointless.Cable.Within500M })
	rate("fault_km within its 95 % interval", func(r *Result) Rate { return r.Jointless.Cable.Coverage })
	add("median error of a lesser fault_ohm", r.Field.OhmCoverage.Rows, func(r *Result) string { return fmt.Sprintf("× %.2f", r.Field.OhmFactor) })
	rate("fault_ohm within its 95 % interval", func(r *Result) Rate { return r.Field.OhmCoverage })
	rate("a lying sensor named", func(r *Result) Rate { return r.Field.LieNamed })
	rate("the right mode beside a lying sensor", func(r *Result) Rate { return r.Field.WithLie })
	rate("an honest sensor named", func(r *Result) Rate { return r.Field.Accused })
	rate("out of range", func(r *Result) Rate { return r.OutOfRange })
	s.Note = "A lie counts if it is at least 15 % and five times the sensor's floor. Two findings leave out the rail faults and the modes that cannot be seen."
	return s
}

func fieldModeSheet(r *Report) *sheet.Sheet {
	stations := withBaseline(r)
	header := stationHeader(stations, "mode", "fault", "rows")
	for _, station := range stations {
		header = append(header, "listed, "+station.Name)
	}
	s := sheet.New("Recall by mode, and how often candidates lists it", header...)
	for i, recall := range r.Recall {
		cells := []string{r.Labels[i], r.Jointless.meaning(i), strconv.Itoa(recall.Rows)}
		for _, station := range stations {
			cells = append(cells, station.RecallOf(r.Labels[i]).String())
		}
		for k := 0; k < len(stations) && i < len(r.Field.HeldByMode); k++ {
			cells = append(cells, stations[k].Field.HeldByMode[i].String())
		}
		if recall.Rows > 0 {
			s.Add(cells...)
		}
	}
	s.Note = strings.TrimSpace("A mode takes in its lesser faults: an open may be a bad joint, and a short wet insulation. " + r.unseenNote())
	return s
}

// RecallOf returns a label's recall, which has no rows if there is no such label.
func (c *Classification) RecallOf(label string) Rate {
	if i := slices.Index(c.Labels, label); i >= 0 {
		return c.Recall[i]
	}
	return Rate{}
}

func (s *SizeRecall) inWords(size float64) string {
	switch {
	case math.IsNaN(size):
		return "none"
	case s.Kind.InOhms():
		rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", size), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64) + " Ω"
	case s.Kind == catalogue.Weak:
		return fmt.Sprintf("%.0f %% left", 100*size)
	}
	return fmt.Sprintf("d = %.2f", size)
}

func sizeSheet(r *Report) *sheet.Sheet {
	s := sheet.New("Recall by fault size ("+r.Sensors+")", "mode", "lesser faults", "mildest quarter", "second", "third", "worst", "outright", "seen from")
	nine := r.WithNine()
	if r.Sensors == setName(catalogue.Nine()) {
		nine = nil
	}
	if nine != nil {
		s.Header = append(s.Header, "with the nine")
	}
	for i, size := range r.Field.Sizes {
		cells, rows := []string{strconv.Itoa(int(size.Mode)), size.inWords(size.Edges[0]) + " to " + size.inWords(size.Edges[4])}, 0
		for _, quarter := range size.Quarters {
			cells, rows = append(cells, quarter.String()), rows+quarter.Rows
		}
		cells = append(cells, size.Outright.String(), size.inWords(size.Mildest()))
		if nine != nil {
			cells = append(cells, size.inWords(nine.Field.Sizes[i].Mildest()))
		}
		if rows > 0 {
			s.Add(cells...)
		}
	}
	s.Note = "'seen from' is the mildest size from which every quarter has a recall of 90 %. Milder faults than the catalogue's were not tried."
	return s
}

func addedSheet(added []AddedSensor) *sheet.Sheet {
	s := sheet.New("Which sensor would help a station with the nine most", "sensor", "it reads", "mean recall", "gain in points")
	for _, a := range added {
		p, _ := catalogue.PointNamed(a.Sensor)
		s.Add(a.Sensor, p.Row().Meaning, sheet.Percent(a.MeanRecall), fmt.Sprintf("%+.1f", 100*a.Gain))
	}
	s.Note = "On a sample of the rows, over every mode that does not look like a train, those that the nine cannot see included."
	return s
}
