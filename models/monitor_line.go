package models

import (
	"errors"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/models/monitor"
)

// NewLineMonitor starts following a whole line with a field model. It builds the windows and learns the baselines itself.
func NewLineMonitor(m *Model, line station.Line, settings monitor.Settings) (*monitor.Monitor, error) {
	if m.SectionModes() == nil {
		return nil, errors.New("following a line needs a jointless model of the field population, as 'redband run' trains")
	}
	return monitor.New(sectionJudge{m}, line, settings)
}

// A sectionJudge is a field model as a [monitor.Judge].
type sectionJudge struct{ *Model }

func (j sectionJudge) Modes() []catalogue.Mode { return j.SectionModes() }

func (j sectionJudge) Diagnose(w *monitor.Window) (monitor.Finding, error) {
	findings, err := j.DiagnoseSections([]Window{windowOf(w)})
	if err != nil {
		return monitor.Finding{}, err
	}
	f := &findings[0]
	return monitor.Finding{Probabilities: f.Probabilities, Candidates: f.Candidates, Suspect: f.Suspect, Outside: f.Outside}, nil
}

func (j sectionJudge) Measure(w *monitor.Window, mode catalogue.Mode) (monitor.Size, error) {
	f, err := j.Model.Measure(new(windowOf(w)), mode)
	return monitor.Size{FaultKm: monitor.Estimate(f.FaultKm), FaultOhm: monitor.Estimate(f.FaultOhm),
		CapacitanceLeft: monitor.Estimate(f.CapacitanceLeft), Capacitor: f.Capacitor}, err
}

func windowOf(w *monitor.Window) Window {
	out := Window{Readings: Readings(w.Readings), Baseline: (*Readings)(w.Baseline)}
	for k, s := range w.Sections {
		out.Sections[k] = Installation{s.CarrierHz, s.LengthM, s.Capacitors, s.TxCableKm, s.RxCableKm}
	}
	return out
}
