package modelfile

import (
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/models/predict"
)

// A Locator places the faults of one cable mode. It is how release 0.1.0 shows such a [Head].
type Locator struct {
	Mode     int                       `json:"mode"`
	Features [catalogue.Sections][]int `json:"features"`
	Place    predict.Predictor         `json:"place"`
	Spread   predict.Predictor         `json:"spread"`
	Width    float32                   `json:"width"`
}

// ListLocators fills each variant's Locators from its heads of that shape.
func (m *Model) ListLocators() {
	for i := range m.Variants {
		v := &m.Variants[i]
		v.Locators = nil
		for _, h := range v.Heads {
			if n := h.Number; h.Name == catalogue.FaultKm && len(h.Modes) == 1 && n != nil && len(n.Widths) == 1 {
				v.Locators = append(v.Locators, Locator{int(h.Modes[0]), h.Features, h.Predictor, n.Spread, n.Widths[0]})
			}
		}
	}
}
