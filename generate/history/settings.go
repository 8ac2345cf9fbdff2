// Package history simulates a whole line through time, as its station would log it: with trains, rain, the day's
// temperature, wear, sudden and brief faults, repairs, lying sensors and gaps in the feed. All rates are assumed.
package history

import (
	"fmt"

	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/internal/limits"
)

// Settings describe a history. Start from [Default].
type Settings struct {
	Days     float64 `toml:"days" in:"(0,3660]"`
	Sections int     `toml:"sections" in:"[1,1000]"`
	CadenceS int     `toml:"cadence" in:"[1,86400]"` // between samples
	// DeadBand makes the log change-only: a value is written when it has moved by this share since it was last written.
	DeadBand float64 `toml:"dead-band" in:"[0,0.5]"`

	HeadwayS   float64 `toml:"headway" in:"[0,inf)"`   // mean time between trains; 0 for none
	StandShare float64 `toml:"stand-share" in:"[0,1]"` // of trains, those that stand for 1 to 20 minutes
	Reversals  float64 `toml:"reversals" in:"[0,400]"` // spells of reversed running in 100 days
	Storms     float64 `toml:"storms" in:"[0,400]"`    // in 100 days

	// Incidents in 100 section-days. A section has one at a time.
	Faults  float64 `toml:"faults" in:"[0,1e5]"` // sudden; a fifth are gone within a minute
	Wear    float64 `toml:"wear" in:"[0,1e5]"`   // parts that wear out over 5 to 60 days
	Lies    float64 `toml:"lies" in:"[0,1e5]"`   // sensors that are off, stuck, zero or silent
	Outages float64 `toml:"outages" in:"[0,1e5]"`

	RepairS generate.Range `toml:"repair" in:"[1,inf)"` // how long a sudden fault stays, log-uniform
	Apart   bool           `toml:"apart"`               // two sections side by side never have incidents at once

	// Population gives the sections, their parts and sensors, and the modes and sizes of sudden faults.
	Population generate.Jointless `toml:"population"`
}

// Default returns a month of a line of eight sections with the nine usual sensors.
// Its incidents are far more frequent than a real line's.
func Default() Settings {
	population := generate.FieldJointless()
	population.Field.Sensors = "nine"
	return Settings{Days: 30, Sections: 8, CadenceS: 10, HeadwayS: 360, StandShare: 0.03, Storms: 15,
		Faults: 8, Wear: 1, Lies: 1, Outages: 0.5, RepairS: generate.Range{40 * minute, 6 * hour}, Population: population}
}

// Check reports the first setting that cannot be simulated.
func (s Settings) Check() error {
	if !s.Population.IsField() {
		return fmt.Errorf("a history needs the field population, and the recipe has the paper's")
	}
	if err := s.Population.Check(); err != nil {
		return err
	}
	return limits.Check("", s)
}

// Spans of time, in seconds.
const (
	minute = 60.0
	hour   = 60 * minute
	day    = 24 * hour
)

// ReleaseV is the main-track output under which a relay drops (assumed).
const ReleaseV = 0.17
