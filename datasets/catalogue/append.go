package catalogue

import (
	"fmt"
	"slices"
)

// MostAppended is the number of modes that one table may add to a model's catalogue.
const MostAppended = 30

// otherZone is the zone of an appended mode whose code lies in none of the areas.
const otherZone Zone = "other"

// With returns the catalogue with further modes after its own. A code takes the zone of its area, so 65 lies on the track.
func (c *Catalogue) With(codes ...Mode) *Catalogue {
	longer := &Catalogue{slices.Clone(c.Modes), c.Sensors}
	for _, code := range codes {
		row := ModeRow{Code: code, Zone: otherZone, Meaning: fmt.Sprintf("mode %d, learned from labelled rows", code)}
		if known := builtin.Mode(code); known != nil {
			row = *known
		} else if i := slices.IndexFunc(modes[1:], func(r ModeRow) bool { return r.Code.Area() == code.Area() }); i >= 0 {
			row.Zone = modes[1+i].Zone
		}
		longer.Modes = append(longer.Modes, row)
	}
	return longer
}
