package modelfile

import (
	_ "embed"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/frame"
)

// format1Catalogue is what every jointless model of format 1 meant by its classes. It never changes.
//
//go:embed format1.json
var format1Catalogue []byte

// format1 holds what format 1 stored in place of heads.
type format1 struct {
	Variants []struct {
		Locators []Locator `json:"locators"`
	} `json:"variants"`
}

// upgradeFormat1 adds to m, which was read from body, what format 1 left unsaid.
func (m *Model) upgradeFormat1(body []byte) error {
	m.PlainStatus = true
	m.FixedDecision = m.Task != frame.Jointless && m.Task != frame.Grounding
	if strings.Contains(m.Provenance.Settings, "balanced = true") && m.Alarm != nil {
		// The fit saw every class equally, whatever share of the rows called for an alarm.
		alarms := slices.DeleteFunc(slices.Clone(m.Alarm), func(alarm bool) bool { return !alarm })
		m.AlarmShare = float64(len(alarms)) / float64(len(m.Alarm))
	}
	if m.Task != frame.Jointless {
		return nil
	}
	if err := json.Unmarshal(format1Catalogue, &m.Catalogue); err != nil {
		return err
	}
	var old format1
	if err := json.Unmarshal(body, &old); err != nil {
		return err
	}
	for i, v := range old.Variants {
		for _, l := range v.Locators {
			m.Variants[i].Heads = append(m.Variants[i].Heads, Head{
				Name: catalogue.FaultKm, Modes: []catalogue.Mode{catalogue.Mode(l.Mode)}, Features: l.Features, Predictor: l.Place, Capped: true,
				Number: &Number{Low: []float32{0}, High: []float32{math.MaxFloat32}, Spread: l.Spread, Widths: []float32{l.Width}},
			})
		}
	}
	return nil
}
