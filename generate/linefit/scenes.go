package linefit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
)

// A scene is a window as the simulator builds it, with the signals that were read in it.
type scene struct {
	site    datasets.Site
	carrier jointless.Carrier // of BG
	designs [jointless.Span]jointless.Design
	signals []signal
}

// A signal is what one transmitter gives: its own section's readings, and the next section's small track.
type signal struct {
	Installation
	section catalogue.Section
	carrier jointless.Carrier
	now     reading
	earlier reading // the baseline, or another window's reading of the section
	weight  float64 // all readings of one section share its tolerances, so together they count once
}

// A reading holds the logarithms of some of a signal's values.
type reading struct {
	has catalogue.SensorSet
	ln  vector
}

var (
	smallTrack = catalogue.SensorsAt(catalogue.SmallTrack)
	// outputs depend on each receiver's setting, and so say nothing of the equipment.
	outputs = catalogue.SensorSet(0).With(catalogue.MainOutV).With(catalogue.SmallOutV)
)

// fitted returns the readings that the equipment is fitted to.
func (r *reading) fitted() catalogue.SensorSet { return r.has &^ outputs }

// Further windows add little, since the fit is limited by the number of sections.
const mostScenes, mostOfSite = 320, 4

// scenesOf picks the windows to fit: one of each site, then a second of each, and so on.
func (f *fitter) scenesOf(windows []Window) (scenes []scene, notes []string, err error) {
	var sites [][]scene
	places, refused := map[datasets.Site]int{}, 0
	var firstReason error
	for i := range windows {
		w := &windows[i]
		if reason := w.check(); reason != nil {
			if refused++; firstReason == nil {
				firstReason = reason
			}
			continue
		}
		s := f.sceneOf(w)
		if len(s.signals) == 0 {
			continue
		}
		if _, known := places[w.Site]; !known {
			places[w.Site], sites = len(sites), append(sites, nil)
		}
		sites[places[w.Site]] = append(sites[places[w.Site]], s)
	}
	switch {
	case len(sites) == 0 && refused > 0:
		return nil, nil, fmt.Errorf("no window can be simulated: in the first, %w", firstReason)
	case len(sites) == 0:
		return nil, nil, errors.New("no section has two readings before the attenuator, which is the least that says anything of the equipment")
	case refused > 0:
		notes = append(notes, fmt.Sprintf("%d windows cannot be simulated, and were left out: in the first, %v.", refused, firstReason))
	}
	const fewestScenes = 160 // a few sites still show the noise and the weather
	rounds := max(mostOfSite, fewestScenes/len(sites))
	for round := range rounds {
		for _, own := range sites {
			if n := min(len(own), rounds); round < n && len(scenes) < mostScenes {
				scenes = append(scenes, own[round*len(own)/n])
			}
		}
	}
	pair(scenes)
	return scenes, notes, nil
}

// check says why the simulator cannot build a window's middle section.
func (w *Window) check() error {
	err := w.Sections[catalogue.BG].check()
	if err != nil && w.Row > 0 {
		return fmt.Errorf("row %d, column %s%w", w.Row, catalogue.BG.Column(""), err)
	}
	return err
}

// check says why the simulator cannot build a section. The message starts with the column's name.
func (in Installation) check() error {
	if _, err := jointless.CarrierOf(in.CarrierHz); err != nil {
		return fmt.Errorf("%s: %w", catalogue.CarrierHz, err)
	}
	for _, c := range []struct {
		name, unit         string
		value, least, most float64
	}{
		{catalogue.LengthM, "m", in.LengthM, 100, 3000}, {catalogue.Capacitors, "capacitors", in.Capacitors, 1, 100},
		{catalogue.TxCableKm, "km", in.TxCableKm, 0, jointless.ChannelKm}, {catalogue.RxCableKm, "km", in.RxCableKm, 0, jointless.ChannelKm},
	} {
		if math.IsNaN(c.value) {
			return fmt.Errorf("%s has no value", c.name)
		}
		if c.value < c.least || c.value > c.most {
			return fmt.Errorf("%s is %g, and the simulator takes %g to %g %s", c.name, c.value, c.least, c.most, c.unit)
		}
	}
	return nil
}

func (f *fitter) sceneOf(w *Window) scene {
	s := scene{site: w.Site}
	s.carrier, _ = jointless.CarrierOf(w.Sections[catalogue.BG].CarrierHz)
	var usable [catalogue.Sections + 1]bool
	for section := range catalogue.Section(catalogue.Sections) {
		in := w.Sections[section]
		if usable[section] = in.check() == nil && in.CarrierHz == s.carrierOf(section).Hz(); !usable[section] {
			in = w.Sections[catalogue.BG]
		}
		level := levelOf(w.Readings[section][catalogue.TxV])
		lowV, highV := jointless.EMFRange(level)
		s.designs[section+1] = jointless.Design{LengthM: in.LengthM, Capacitors: int(math.Round(in.Capacitors)),
			TxCableKm: in.TxCableKm, RxCableKm: in.RxCableKm, TxLevel: level, EMFV: (lowV + highV) / 2}
	}
	s.designs[0], s.designs[jointless.Span-1] = s.designs[1], s.designs[jointless.Span-2]
	for section := range catalogue.Section(catalogue.Sections) {
		g := signal{Installation: w.Sections[section], section: section, carrier: s.carrierOf(section), now: f.read(&w.Readings, section, usable[section+1])}
		if w.Baseline != nil {
			g.earlier = f.read(w.Baseline, section, usable[section+1])
		}
		if usable[section] && g.now.fitted().Len() >= 2 {
			s.signals = append(s.signals, g)
		}
	}
	return s
}

func (s *scene) carrierOf(section catalogue.Section) jointless.Carrier {
	if section == catalogue.BG {
		return s.carrier
	}
	return s.carrier.Partner()
}

// levelOf returns the transmitter level whose voltage is nearest, or the middle one for NaN.
func levelOf(outputV float64) int {
	const usualDrop = 0.94
	best, least := 3, math.Inf(1)
	for level := 1; level <= 5; level++ {
		lowV, highV := jointless.EMFRange(level)
		if off := math.Abs(usualDrop*(lowV+highV)/2 - outputV); off < least {
			best, least = level, off
		}
	}
	return best
}

// valueOf returns one value of a section's signal, or NaN for the small track beyond the window.
func valueOf(r *catalogue.Readings, s catalogue.Section, p catalogue.Point) float64 {
	switch {
	case !smallTrack.Has(p):
		return r[s][p]
	case s == catalogue.CG:
		return math.NaN()
	}
	return r[s+1][p]
}

func (f *fitter) read(r *catalogue.Readings, s catalogue.Section, hasNext bool) (values reading) {
	for p := range catalogue.Point(catalogue.Points) {
		if x := valueOf(r, s, p); x >= 0 && !math.IsInf(x, 0) && (hasNext || !smallTrack.Has(p)) {
			values.has, values.ln[p] = values.has.With(p), math.Log(max(x, f.floor[p]))
		}
	}
	return values
}

// pair weighs the signals, and lets one that has no baseline take its section's last reading for one.
func pair(scenes []scene) {
	same := map[Installation][]*signal{}
	for i := range scenes {
		for j := range scenes[i].signals {
			g := &scenes[i].signals[j]
			if others := same[g.Installation]; g.earlier.has == 0 && others != nil && others[len(others)-1].now.ln[catalogue.TxV] != g.now.ln[catalogue.TxV] {
				g.earlier = others[len(others)-1].now
			}
			same[g.Installation] = append(same[g.Installation], g)
		}
	}
	for _, signals := range same {
		for _, g := range signals {
			g.weight = 1 / float64(len(signals))
		}
	}
}

func sectionsOf(scenes []scene) map[Installation]bool {
	sections := map[Installation]bool{}
	for _, s := range scenes {
		for _, g := range s.signals {
			sections[g.Installation] = true
		}
	}
	return sections
}

func countSections(scenes []scene) int { return len(sectionsOf(scenes)) }

// leaveOut sets aside the middle section of every fourth site, and its neighbours unless they are in the middle of another.
// No section is on both sides.
func leaveOut(scenes []scene) (kept, leftOut []scene) {
	const fewestSites = 4
	var sites []datasets.Site
	spared := map[Installation]bool{}
	for _, s := range scenes {
		if !slices.Contains(sites, s.site) {
			sites = append(sites, s.site)
		}
		for _, g := range s.signals {
			if _, known := spared[g.Installation]; !known || g.section == catalogue.BG {
				spared[g.Installation] = slices.Index(sites, s.site)%fewestSites == 1
			}
		}
	}
	if len(sites) < fewestSites {
		return scenes, nil
	}
	only := func(wanted bool) (part []scene) {
		for _, s := range scenes {
			s.signals = slices.DeleteFunc(slices.Clone(s.signals), func(g signal) bool { return spared[g.Installation] != wanted })
			if len(s.signals) > 0 {
				part = append(part, s)
			}
		}
		return part
	}
	if kept, leftOut = only(false), only(true); len(kept) == 0 {
		return scenes, nil
	}
	return kept, leftOut
}
