package models

import (
	"container/list"
	"errors"
	"fmt"
	"math"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/internal/limits"
)

// MonitorSettings tune a [Monitor]. Start from [DefaultMonitorSettings].
type MonitorSettings struct {
	Confirm int `toml:"confirm" in:"[1,inf)"` // agreeing readings in a row that raise or clear an alarm
	// Hold replaces Confirm for a fault that follows a train with no healthy readings between, or that could itself
	// be a train. One reading cannot always tell a train at AG's entry from a fault there; a train moves on.
	Hold   int `toml:"hold" in:"[0,inf)"`
	Memory int `toml:"memory" in:"[1,inf)"`    // healthy readings over which the baseline is averaged
	Sites  int `toml:"max-sites" in:"[1,inf)"` // sites remembered; the one silent longest is forgotten first
}

// DefaultMonitorSettings suits one reading a second.
func DefaultMonitorSettings() MonitorSettings {
	return MonitorSettings{Confirm: 3, Hold: 60, Memory: 60, Sites: 10000}
}

// An Observation is a reading's diagnosis and what it did to its site's alarm.
type Observation struct {
	Diagnosis
	Alarm    string // the label of the fault for which the alarm stands, or ""
	Event    string // "raised" or "cleared" if this reading changed it, or ""
	Learning bool   // the site had no baseline yet
}

// A Monitor follows many sites through time, learning each one's baseline. Unlike a [Model],
// it is for one goroutine at a time. It takes about 1 kB a site.
type Monitor struct {
	settings     MonitorSettings
	model, first *Model
	sites        map[string]*list.Element
	byAge        list.List // of *site, the latest first
}

type site struct {
	id               string
	installation     [3]Installation
	baseline         Readings
	counts           [3][15]int32 // readings in each sensor's mean, up to Memory
	learned          bool
	alarm, candidate string
	streak           int
	nearTrain        bool
}

// firstPrior is the assumed chance that a site is faulty when it is first seen. Without a baseline a
// healthy section can resemble a lost capacitor, and at the training data's prior would stay in alarm.
const firstPrior = 0.01

// trainDoubt is the probability from which a fault could be a train. It is low because trains are far commoner than faults.
const trainDoubt = 0.05

// NewMonitor starts the real-time loop of a jointless model.
func NewMonitor(m *Model, settings MonitorSettings) (*Monitor, error) {
	if err := limits.Check("", settings); err != nil {
		return nil, err
	}
	if len(m.windows) < 2 {
		return nil, errors.New("following needs a jointless model that was trained with a baseline")
	}
	risk := m.Risk()
	if risk.Prior == 0 {
		risk.Prior = firstPrior
	}
	first, err := m.WithRisk(risk)
	return &Monitor{settings: settings, model: m, first: first, sites: map[string]*list.Element{}}, err
}

// Observe takes a site's next reading. A baseline in w starts off a site that has none, and is ignored after that.
func (m *Monitor) Observe(siteID string, w Window) (Observation, error) {
	if len(siteID) > 256 {
		return Observation{}, fmt.Errorf("column site_id: %d bytes is over the limit of 256", len(siteID))
	}
	s := m.site(siteID)
	given, model := w.Baseline, m.model
	known := s.learned && s.installation == w.Sections // a rebuilt line needs a new baseline
	if known {
		w.Baseline = &s.baseline
	} else if given == nil {
		model = m.first
	}
	d, err := model.DiagnoseWindow(&w)
	if err != nil {
		return Observation{}, err
	}
	o := Observation{Diagnosis: d, Learning: w.Baseline == nil}
	maybeTrain := d.Mode != 0 && !d.OutOfRange && d.Probabilities[catalogue.OccupiedIndex] > trainDoubt
	if s.nearTrain = s.nearTrain || d.Occupied || maybeTrain; d.Occupied {
		s.streak = 0
	} else if !d.OutOfRange { // a senseless reading says nothing about the equipment
		o.Event = s.vote(&d, m.settings)
		if !known && given != nil {
			s.learn(w.Sections, given, m.settings.Memory)
		}
		if d.Mode == 0 && s.alarm == "" {
			s.learn(w.Sections, &w.Readings, m.settings.Memory)
		}
	}
	o.Alarm = s.alarm
	return o, nil
}

func (m *Monitor) site(id string) *site {
	e, ok := m.sites[id]
	if !ok {
		if len(m.sites) == m.settings.Sites {
			delete(m.sites, m.byAge.Remove(m.byAge.Back()).(*site).id)
		}
		e = m.byAge.PushFront(&site{id: id})
		m.sites[id] = e
	}
	m.byAge.MoveToFront(e)
	return e.Value.(*site)
}

func (s *site) vote(d *Diagnosis, settings MonitorSettings) (event string) {
	fault := d.Label
	if d.Mode == 0 {
		fault = ""
	}
	if fault != s.candidate {
		s.candidate, s.streak = fault, 0
	}
	needed := settings.Confirm
	if s.nearTrain && fault != "" {
		needed = max(needed, settings.Hold)
	}
	if s.streak = min(s.streak+1, needed); s.streak < needed {
		return ""
	}
	if s.nearTrain = s.nearTrain && fault != ""; fault == s.alarm {
		return ""
	}
	if s.alarm = fault; fault == "" {
		return "cleared"
	}
	return "raised"
}

// learn keeps the mean of the first healthy readings, and after that a moving mean.
func (s *site) learn(installation [3]Installation, r *Readings, memory int) {
	if s.installation != installation {
		s.installation, s.counts = installation, [3][15]int32{}
	}
	s.learned = true
	for section := range r {
		for p, x := range r[section] {
			mean, count := &s.baseline[section][p], &s.counts[section][p]
			switch {
			case *count == 0:
				*mean = x
			case !math.IsNaN(x):
				*mean += (x - *mean) / float64(min(int(*count)+1, memory))
			}
			if !math.IsNaN(x) && int(*count) < memory {
				*count++
			}
		}
	}
}
