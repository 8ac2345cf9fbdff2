package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/models/monitor/internal/feed"
)

// A verdict is a finding, summed up.
type verdict struct {
	Finding
	window    *Window
	mode      catalogue.Mode // the likeliest fault
	top       float64        // its probability
	healthy   float64
	fault     float64 // of all faults
	trainLike float64 // of a train, and of the faults that look like one
}

func (m *Monitor) diagnose(i int, w *Window) verdict {
	f, err := m.judge.Diagnose(w)
	if err != nil {
		m.fail(i, err)
	}
	if f.Probabilities == nil { // too few readings
		f.Outside = "what is left of the readings"
		return verdict{Finding: f, window: w, trainLike: 1}
	}
	return m.sumUp(f, w)
}

// oddity says which reading is out of range.
func (v *verdict) oddity() string {
	name := strings.TrimPrefix(strings.TrimPrefix(v.Outside, catalogue.Base), catalogue.BG.Column(""))
	return name + " is unlike any known class"
}

func (m *Monitor) fail(i int, err error) {
	if m.err == nil {
		m.err = fmt.Errorf("section %s at %s: %w", m.line[i].Name, stamp(instant(m.Clock)), err)
	}
}

func (m *Monitor) sumUp(f Finding, w *Window) verdict {
	v := verdict{Finding: f, window: w}
	for k, mode := range m.modes {
		p := float64(f.Probabilities[k])
		if mode == catalogue.Train || m.row(mode).LikeTrain {
			v.trainLike += p
		}
		if mode == catalogue.Healthy {
			v.healthy = p
		}
		if mode <= catalogue.Healthy {
			continue
		}
		if v.fault += p; p > v.top || v.mode == 0 {
			v.mode, v.top = mode, p
		}
	}
	return v
}

func (m *Monitor) row(mode catalogue.Mode) *catalogue.ModeRow {
	if row := m.known.Mode(mode); row != nil {
		return row
	}
	return &catalogue.ModeRow{Code: mode}
}

// look puts readings of section i to the model, against what the sections read before a change that began at some time.
func (m *Monitor) look(i int, now *values, since int64) verdict {
	return m.diagnose(i, m.window(i, now, m.before(i, since)))
}

// before returns the levels of a section and its neighbours as they were before some time, or nil if it has none.
func (m *Monitor) before(i int, since int64) *catalogue.Readings {
	if !m.Sections[i].side().Level.known() {
		return nil
	}
	levels := &catalogue.Readings{feed.Blank(), m.Sections[i].side().Level.Values, feed.Blank()}
	for _, steps := range [...]int{-1, 1} {
		switch s := m.ahead(i, steps); {
		case s == nil || !s.side().Level.known():
		case s.side().Stepped >= since-s.CadenceS:
			levels[1+steps] = s.side().Former
		default:
			levels[1+steps] = s.side().Level.Values
		}
	}
	return levels
}

// window sets readings of section i between its neighbours' latest.
func (m *Monitor) window(i int, now *values, baseline *catalogue.Readings) *Window {
	return m.windowOf(i, baseline, func(s *section) *values {
		if s == &m.Sections[i] {
			return now
		}
		return &s.Run.Values
	})
}

// windowOf leaves out a neighbour that is silent, or whose baseline is missing or is no picture of health.
func (m *Monitor) windowOf(i int, baseline *catalogue.Readings, readings func(*section) *values) *Window {
	w, d := &Window{}, m.Sections[i].Direction
	if baseline != nil {
		w.Baseline = new(*baseline)
	}
	for k := range catalogue.Section(catalogue.Sections) {
		s := m.ahead(i, int(k-catalogue.BG))
		usable := m.isLive(s) && (baseline == nil || m.isBaseline(s, &baseline[k]))
		if k != catalogue.BG && !usable {
			nan := math.NaN()
			w.Sections[k] = station.Section{CarrierHz: nan, LengthM: nan, Capacitors: nan, TxCableKm: nan, RxCableKm: nan}
			if w.Readings[k] = feed.Blank(); baseline != nil {
				w.Baseline[k] = feed.Blank()
			}
			continue
		}
		w.Sections[k] = m.line[m.line.Ahead(i, int(k-catalogue.BG), d)].Facing(d)
		w.Readings[k] = s.masked(*readings(s))
		for p := range catalogue.Point(catalogue.Points) {
			if baseline == nil {
				break
			}
			// A small track that was dead in the baseline, for a fault in the section before, says nothing.
			dead := smallReadings.Has(p) && (baseline[k][p] < 0.3*s.side().Sound[p] || baseline[k][p] < audible(p))
			if dead || math.IsNaN(baseline[k][p]) || math.IsNaN(w.Readings[k][p]) {
				w.Readings[k][p], w.Baseline[k][p] = math.NaN(), math.NaN()
			}
		}
	}
	return w
}

func (m *Monitor) isBaseline(s *section, v *values) bool {
	return slices.ContainsFunc(v[:], func(x float64) bool { return x > 0 }) && !m.isDown(s, v)
}

// name fills in an event's mode, candidates and size, supposing that there is a fault and no train.
func (m *Monitor) name(i int, v *verdict, e *Event) {
	if v.Probabilities == nil {
		return
	}
	// What the model gave to a train belongs to the faults that look like one.
	chances, alike := map[catalogue.Mode]float64{}, 1e-12
	for k, mode := range m.modes {
		if mode > catalogue.Healthy && m.row(mode).LikeTrain {
			alike += float64(v.Probabilities[k])
		}
	}
	train, total := v.trainLike-alike, 1e-12
	for k, mode := range m.modes {
		if mode <= catalogue.Healthy {
			continue
		}
		p, likeTrain := float64(v.Probabilities[k]), m.row(mode).LikeTrain
		if likeTrain {
			p += train * p / alike
		}
		if mode == catalogue.RailBroken && e.Reason == leftBehind {
			p *= 3 // rails break under trains (assumed)
		}
		chances[mode], total = p, total+p
		if slices.Contains(v.Candidates, mode) || likeTrain && e.Kind != Wear && slices.Contains(v.Candidates, catalogue.Train) || mode == v.mode && e.Kind != Unknown {
			e.Candidates = append(e.Candidates, mode)
		}
	}
	slices.SortStableFunc(e.Candidates, func(a, b catalogue.Mode) int { return cmp.Compare(chances[b], chances[a]) })
	if e.Kind == Unknown {
		return
	}
	e.Mode = e.Candidates[0]
	e.Probability = chances[e.Mode] / total
	size, err := m.judge.Measure(v.window, e.Mode)
	if err != nil {
		m.fail(i, err)
		return
	}
	e.Size = size
}

// evidence returns the few readings of a section that moved most, with the small track by which the next one hears it.
func (m *Monitor) evidence(i int, w *Window) (changes []Change) {
	const most = 4
	if w.Baseline == nil {
		for _, p := range [...]catalogue.Point{catalogue.TxV, catalogue.TxI, catalogue.RxCableV, catalogue.MainOutV} {
			if x := w.Readings[catalogue.BG][p]; !math.IsNaN(x) {
				changes = append(changes, Change{Reading: p, Before: math.NaN(), After: x})
			}
		}
		return changes
	}
	size := func(c Change) float64 { return math.Abs(shift(c.Reading, c.After, c.Before)) }
	consider := func(k catalogue.Section, p catalogue.Point, name string) {
		if c := (Change{name, p, w.Baseline[k][p], w.Readings[k][p]}); size(c) > leastChange {
			changes = append(changes, c)
		}
	}
	for p := range catalogue.Point(catalogue.Points) {
		consider(catalogue.BG, p, "")
	}
	if next := m.line.Ahead(i, 1, m.Sections[i].Direction); next >= 0 {
		consider(catalogue.CG, catalogue.SmallOutV, m.line[next].Name)
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(size(b), size(a)) })
	// The first reading to move, from the transmitter on, says most about the place, however little it moved.
	first := slices.IndexFunc(changes, func(c Change) bool { return c.Reading.Row().Place == catalogue.TxSide })
	if first >= most {
		changes[most-1] = changes[first]
	}
	return changes[:min(len(changes), most)]
}
