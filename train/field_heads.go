package train

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train/network"
)

// A headPlan is a head before its fit, and how to fit it.
type headPlan struct {
	head    modelfile.Head
	classes int // 0 for a number
	rows    func(all []int32) []int32
	pick    func(*example, *rand.Rand) bool
	numberFit
}

// mostPasses is how many stations may see one row, where a head's examples are few enough to hold in memory.
const mostPasses = 4

// plans lists the heads, the longest fit first. A new head is a plan here, its column in package models and its score in evaluate.
func (f *fieldFit) plans() []headPlan {
	plans := []headPlan{f.capacitorPlan(), f.suspectPlan(), f.resistancePlan(), f.capacitancePlan()}
	for _, mode := range f.file.Catalogue.CableModes() {
		plans = append(plans, f.placePlan(mode))
	}
	return plans
}

func (f *fieldFit) fitHeads() error {
	plans := f.plans()
	fitted := make([]bool, len(plans))
	progress := parallel.NewCounter(len(plans), f.progress("places, sizes and lying sensors"))
	err := parallel.Try(f.Workers, len(plans), func(i int) (err error) {
		defer progress.Add(1)
		fitted[i], err = f.fitHead(&plans[i])
		return err
	})
	for i := range plans {
		if fitted[i] {
			f.variant.Heads = append(f.variant.Heads, plans[i].head)
		}
	}
	return err
}

// fitHead returns false if the table has too few examples for the head.
func (f *fieldFit) fitHead(plan *headPlan) (bool, error) {
	h := &plan.head
	l := f.viewLesson(fmt.Sprint(h.Name, h.Modes[:min(1, len(h.Modes))]), plan.rows(f.train), anyStation, plan.pick)
	l.width = h.Inputs()
	l.input = func(row, features []float32, e *example) []float32 {
		return h.Append(row, features, catalogue.Class{Section: e.section, Mode: f.modes[e.mode()]})
	}
	limit := mostHeld / l.width
	s, err := l.sample(limit, mostPasses, 1)
	if err != nil || len(s.y) < mostPasses*fewestHeadRows || slices.Max(s.y) == slices.Min(s.y) {
		return false, err
	}
	train := f.headRows(s)
	if plan.classes > 0 {
		train.Classes = max(plan.classes, int(slices.Max(s.y))+1)
	}
	if l.Rows() > limit/2 {
		train.Stream = l
	}
	train.Robust = h.Number != nil
	if h.Predictor, err = f.learn(plan.value, train.Problem, l.name); err != nil || h.Number == nil {
		return true, err
	}
	plan.fitSpread(h, train)
	const mostRows = 4000
	validation := thin(plan.rows(f.validation), mostRows)
	for group := range f.sections.Groups {
		check := l.on(validation, fmt.Sprint("group ", group))
		check.station = stationIn(f.sections, group)
		if s, err = check.sample(mostRows, 1, 1); err != nil {
			return false, err
		}
		h.Number.Widths = append(h.Number.Widths, plan.width(h, f.headRows(s)))
	}
	return true, nil
}

func (f *fieldFit) headRows(s *sample) headRows {
	rows := headRows{Problem: s.problem(0, f.Seed, 1)}
	for _, e := range s.examples {
		rows.modes = append(rows.modes, f.modes[e.mode])
	}
	return rows
}

// viewPicks returns the first features of each view. If lead is not "", that feature of the section goes before them.
func (f *fieldFit) viewPicks(lead string, width int) (picks modelfile.Picks) {
	names := f.variant.Features.OutputNames()
	for s := range catalogue.Section(catalogue.Sections) {
		if lead != "" {
			picks[s] = []int{slices.Index(names, s.Column(lead))}
		}
		picks[s] = append(picks[s], f.sections.Views[s][:width]...)
	}
	return picks
}

// factPlan teaches a head a label of the window's first fault.
func (f *fieldFit) factPlan(h modelfile.Head, at int, answer func(label float32) float32) headPlan {
	return headPlan{
		head: h,
		rows: func(all []int32) []int32 {
			return f.rowsWhere(all, func(c catalogue.Class) bool { return slices.Contains(h.Modes, c.Mode) })
		},
		pick: func(e *example, _ *rand.Rand) bool {
			e.answer = answer(e.values[at])
			return e.values[firstSectionAt] == float32(e.section) && !isNaN(e.answer)
		},
	}
}

func asItIs(label float32) float32 { return label }

var usualSpread = network.Settings{Hidden: []int{32}, Epochs: 4, Batch: 132, Rate: 0.004, Decay: 0.5}

func (f *fieldFit) placePlan(mode catalogue.Mode) headPlan {
	cable := catalogue.RxCableKm
	if f.file.Catalogue.Mode(mode).AtTransmitter() {
		cable = catalogue.TxCableKm
	}
	plan := f.factPlan(placeHead(mode, f.viewPicks(cable, f.sections.Own)), faultKmAt, asItIs)
	plan.numberFit = numberFit{network.Settings{Hidden: []int{64, 64}, Epochs: 30, Batch: 132, Rate: 0.003, Decay: 0.1}, usualSpread, 0.002}
	return plan
}

func (f *fieldFit) resistancePlan() headPlan {
	modes := f.file.Catalogue.Where(func(r *catalogue.ModeRow) bool { return r.Kind.InOhms() && r.Sizes[1] > 0 })
	const leastOhm, mostOhm = 1e-3, 1e9
	number := &modelfile.Number{Log: true,
		Low: slices.Repeat([]float32{float32(math.Log(leastOhm))}, len(modes)), High: slices.Repeat([]float32{float32(math.Log(mostOhm))}, len(modes))}
	h := modelfile.Head{Name: catalogue.FaultOhm, Modes: modes, Features: f.viewPicks("", f.sections.Own), Number: number}
	plan := f.factPlan(h, faultOhmAt, func(ohm float32) float32 { return float32(math.Log(float64(ohm))) })
	plan.numberFit = numberFit{network.Settings{Hidden: []int{96, 64}, Epochs: 3, Batch: 132, Rate: 0.003, Decay: 0.05}, usualSpread, 0.01}
	return plan
}

func (f *fieldFit) capacitorModes() []catalogue.Mode {
	return f.file.Catalogue.Where(func(r *catalogue.ModeRow) bool { return r.Part == catalogue.Capacitor })
}

func (f *fieldFit) capacitorPlan() headPlan {
	h := modelfile.Head{Name: catalogue.CapacitorColumn, Modes: f.capacitorModes(), Features: f.viewPicks(catalogue.Capacitors, len(f.sections.Views[0])), Capped: true}
	plan := f.factPlan(h, capacitorAt, func(number float32) float32 { return number - 1 })
	plan.classes = 1
	plan.value = network.Settings{Hidden: []int{192, 192}, Epochs: 24, Batch: 264, Rate: 0.005, Decay: 0.1}
	return plan
}

func (f *fieldFit) capacitancePlan() headPlan {
	modes := f.capacitorModes()
	number := &modelfile.Number{Low: make([]float32, len(modes)), High: slices.Repeat([]float32{1}, len(modes))}
	h := modelfile.Head{Name: catalogue.CapacitanceLeft, Modes: modes, Features: f.viewPicks("", len(f.sections.Views[0])), Number: number}
	plan := f.factPlan(h, capacitanceAt, asItIs)
	plan.numberFit = numberFit{network.Settings{Hidden: []int{96, 96}, Epochs: 12, Batch: 132, Rate: 0.003, Decay: 0.1}, usualSpread, 0.005}
	return plan
}

// suspectPlan skips most honest sections, and makes up for it, and for more, with the head's reluctance.
func (f *fieldFit) suspectPlan() headPlan {
	const honestKept, leastOdds = 0.08, 2
	return headPlan{
		head: modelfile.Head{Name: catalogue.Suspect, Features: f.viewPicks("", len(f.sections.Views[0])),
			Reluctance: float32(math.Log(leastOdds / honestKept))},
		classes: 1 + catalogue.Points,
		rows:    func(all []int32) []int32 { return all },
		pick: func(e *example, random *rand.Rand) bool {
			p, lies := e.lying()
			if lies {
				e.answer = float32(1 + p)
			}
			return lies || random.Float64() < honestKept
		},
		numberFit: numberFit{value: network.Settings{Hidden: []int{128, 64}, Epochs: 6, Batch: 132, Rate: 0.004, Decay: 0.05}},
	}
}
