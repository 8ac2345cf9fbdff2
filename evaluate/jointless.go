package evaluate

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
)

// Jointless scores the hierarchy. A level is right only if all above it are. Rows with a train count only under Trains.
type Jointless struct {
	Fault      Rate  `json:"fault"`
	Section    Rate  `json:"section"`
	Zone       Rate  `json:"zone"`
	Area       Rate  `json:"area"`
	DeadSensor Rate  `json:"accuracy_with_dead_sensor"`
	Trains     Rate  `json:"trains_recognised"`
	TrainFault Rate  `json:"trains_taken_for_faults"`
	Cable      Cable `json:"cable"`
}

// Cable scores the places of cable faults. One that was not named rightly counts as missed by any distance.
type Cable struct {
	Within500M Rate    `json:"within_500_m"`
	Within150M Rate    `json:"within_150_m"`
	MedianM    float64 `json:"median_error_m"`
	Coverage   Rate    `json:"interval_coverage"` // of those named rightly
	// ErrorsM holds, by cable mode, the 1st to 99th percentile of the error of those named rightly.
	ErrorsM [4][]float64 `json:"error_percentiles_m"`
	// Positions mirror the paper's Table 5-2: by km and mode (31, 32), the middle 95 % of the answers.
	Positions [9][2]Answers `json:"positions"`
}

// Answers is a range of located places, from faults within 250 m of a whole km, each moved onto it.
type Answers struct {
	Rows   int     `json:"rows"`
	LowKm  float64 `json:"low_km"`
	HighKm float64 `json:"high_km"`
}

// The values of a jointless outcome.
const (
	trueKm = iota
	foundKm
	lowKm
	highKm
)

var jointlessClasses = catalogue.Paper().Classes()

func noteJointless(_ *models.Model, b *datasets.Batch, diagnoses []models.Diagnosis, outcomes []outcome) error {
	km, err := b.Optional("fault_km", "[0,inf)", math.NaN())
	for i := range km {
		d := &diagnoses[i]
		outcomes[i].values = [4]float32{float32(km[i]), float32(d.FaultKm), float32(d.FaultKmLow), float32(d.FaultKmHigh)}
	}
	return err
}

func scoreJointless(m *models.Model, all []outcome, r *Result) {
	hasTrain := func(o *outcome) bool { return o.truth == catalogue.OccupiedIndex }
	free := slices.DeleteFunc(slices.Clone(all), func(o outcome) bool { return hasTrain(&o) })
	modes := catalogue.Paper().Codes()
	labels := make([]string, len(modes))
	for i, mode := range modes {
		labels[i] = strconv.Itoa(int(mode))
	}
	r.Classification = classify(free, labels, func(class int32) int {
		if class == catalogue.OccupiedIndex {
			return -1
		}
		return slices.Index(modes, jointlessClasses[class].Mode)
	})
	downTo := func(depth int) Rate {
		return rateOf(free, nil, func(o *outcome) bool {
			return o.class != catalogue.OccupiedIndex && !slices.ContainsFunc(m.Content().Levels[:depth], func(groups []int) bool { return groups[o.truth] != groups[o.class] })
		})
	}
	r.Alarms = alarms(m, free)
	r.Jointless = &Jointless{
		Fault: downTo(1), Section: downTo(2), Zone: downTo(3), Area: downTo(4),
		DeadSensor: rateOf(free, func(o *outcome) bool { return o.missing }, correct),
		Trains:     rateOf(all, hasTrain, correct),
		TrainFault: rateOf(all, hasTrain, func(o *outcome) bool { return m.Content().Alarm[o.class] }),
		Cable:      scoreCable(free),
	}
}

// missedM is the error of a cable fault that was not named rightly: the longest cable.
const missedM = 1e4

func errorM(o *outcome) float64 {
	if e := 1000 * math.Abs(float64(o.values[foundKm]-o.values[trueKm])); correct(o) && !math.IsNaN(e) {
		return e
	}
	return missedM
}

func quantile(p float64, sorted []float64) float64 {
	return stat.Quantile(p, stat.Empirical, sorted, nil)
}

func scoreCable(all []outcome) (c Cable) {
	faults := slices.DeleteFunc(slices.Clone(all), func(o outcome) bool {
		return jointlessClasses[o.truth].Mode.Row().Part != catalogue.Cable || math.IsNaN(float64(o.values[trueKm]))
	})
	if len(faults) == 0 {
		return c
	}
	c.Within500M = rateOf(faults, nil, func(o *outcome) bool { return errorM(o) <= 500 })
	c.Within150M = rateOf(faults, nil, func(o *outcome) bool { return errorM(o) <= 150 })
	c.Coverage = rateOf(faults, correct, func(o *outcome) bool {
		return o.values[lowKm] <= o.values[trueKm] && o.values[trueKm] <= o.values[highKm]
	})
	var errs []float64
	var byMode [4][]float64
	var byPosition [9][2][]float64
	for i := range faults {
		o := &faults[i]
		if errs = append(errs, errorM(o)); errorM(o) == missedM {
			continue
		}
		mode, km := slices.Index(catalogue.Paper().CableModes(), jointlessClasses[o.truth].Mode), float64(o.values[trueKm])
		byMode[mode] = append(byMode[mode], errorM(o))
		if whole := math.Round(km); mode < 2 && whole <= 8 && math.Abs(km-whole) <= 0.25 {
			byPosition[int(whole)][mode] = append(byPosition[int(whole)][mode], max(0, float64(o.values[foundKm])-km+whole))
		}
	}
	slices.Sort(errs)
	c.MedianM = quantile(0.5, errs)
	for mode, errs := range byMode {
		slices.Sort(errs)
		for percent := 1.0; percent < 100 && len(errs) > 0; percent++ {
			c.ErrorsM[mode] = append(c.ErrorsM[mode], math.Round(10*quantile(percent/100, errs))/10)
		}
	}
	for km := range byPosition {
		for mode, found := range byPosition[km] {
			if slices.Sort(found); len(found) > 0 {
				c.Positions[km][mode] = Answers{len(found), quantile(0.025, found), quantile(0.975, found)}
			}
		}
	}
	return c
}

func (a Answers) String() string {
	if a.Rows == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f – %.2f", a.LowKm, a.HighKm)
}

// RigNote says why the published figures and ours are not like for like.
const RigNote = "The published figures were measured on a laboratory rig. Ours come from simulation unless you supplied measured rows; they do not show accuracy on a real line."

func jointlessSheets(r *Report) []*sheet.Sheet {
	header := func(first ...string) []string {
		names := slices.Concat(first, []string{"rows", "ours", "95 % interval", "published"})
		for _, other := range r.Others {
			names = append(names, other.Variant)
		}
		return names
	}
	add := func(s *sheet.Sheet, paper string, of func(*Result) Rate, first ...string) {
		rate := of(&r.Result)
		cells := slices.Concat(first, []string{strconv.Itoa(rate.Rows), rate.String(), rate.interval(), paper})
		for i := range r.Others {
			cells = append(cells, of(&r.Others[i]).String())
		}
		if rate.Rows > 0 {
			s.Add(cells...)
		}
	}
	rig := published.RigRecall()
	levels := sheet.New("Jointless diagnosis ("+r.Variant+")", header("level")...)
	add(levels, "", func(r *Result) Rate { return r.Jointless.Fault }, "fault or none")
	add(levels, sheet.Percent(published.RigSection), func(r *Result) Rate { return r.Jointless.Section }, "section")
	add(levels, sheet.Percent(published.RigZone), func(r *Result) Rate { return r.Jointless.Zone }, "zone")
	add(levels, sheet.Percent(published.RigArea), func(r *Result) Rate { return r.Jointless.Area }, "area")
	add(levels, "", func(r *Result) Rate { return r.Accuracy }, "mode")
	mean := []string{"mean recall, 22 modes", strconv.Itoa(r.Accuracy.Rows), sheet.Percent(r.MeanRecall), "", sheet.Percent(published.RigMeanRecall)}
	for _, other := range r.Others {
		mean = append(mean, sheet.Percent(other.MeanRecall))
	}
	levels.Add(mean...)
	add(levels, sheet.Percent(rig[0]), func(r *Result) Rate { return r.Recall[0] }, "healthy recall")
	add(levels, "", func(r *Result) Rate { return r.Jointless.DeadSensor }, "mode, with a dead sensor")
	add(levels, "", func(r *Result) Rate { return r.Jointless.Cable.Within500M }, "cable fault within 500 m")
	add(levels, "", func(r *Result) Rate { return r.Jointless.Cable.Within150M }, "cable fault within 150 m")
	add(levels, "", func(r *Result) Rate { return r.Jointless.Cable.Coverage }, "within its 95 % interval")
	add(levels, "", func(r *Result) Rate { return r.Jointless.Trains }, "trains recognised")
	add(levels, "", func(r *Result) Rate { return r.Jointless.TrainFault }, "trains taken for faults")
	add(levels, "", func(r *Result) Rate { return r.OutOfRange }, "out of range")
	levels.Note = fmt.Sprintf("%s Rows with a train count only in the last three lines. Log loss %s, calibration error %s.", RigNote, sheet.Score(r.LogLoss), sheet.Score(r.CalibrationError))

	modes := sheet.New("Recall by mode, beside the paper's Table 5-1", header("mode", "fault")...)
	for i, mode := range catalogue.Paper().Codes() {
		add(modes, sheet.Percent(rig[i]), func(r *Result) Rate { return r.Recall[i] }, r.Labels[i], mode.Row().Meaning)
	}
	confusion := r.ConfusionSheet()
	confusion.Note = "'other' is the right mode in the wrong section, or a train."
	sheets := []*sheet.Sheet{levels, modes, alarmSheet(r, "healthy")}
	if c := &r.Jointless.Cable; c.Within500M.Rows > 0 {
		sheets = append(sheets, c.sheet())
	}
	return append(sheets, confusion)
}

func (c *Cable) sheet() *sheet.Sheet {
	s := sheet.New("Place of a transmit cable fault in km, beside the paper's Table 5-2", "true", "31, ours", "31, published", "32, ours", "32, published")
	for km, paper := range published.RigCableKm() {
		theirs := func(mode int) string { return fmt.Sprintf("%.1f – %.1f", paper[mode][0], paper[mode][1]) }
		s.Add(strconv.Itoa(km), c.Positions[km][0].String(), theirs(0), c.Positions[km][1].String(), theirs(1))
	}
	s.Note = fmt.Sprintf("Ours is the middle 95 %% of the answers, on cables of every length. The median error over both ends is %.0f m.", c.MedianM)
	return s
}
