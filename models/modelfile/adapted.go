package modelfile

import "fmt"

// An Adaptation says what a model was adapted on.
type Adaptation struct {
	DataSHA256 string   `json:"data_sha256"` // of the line's readings
	Windows    int      `json:"windows"`
	Sections   int      `json:"sections"` // different ones, among the windows
	Labelled   int      `json:"labelled"` // of the windows
	Sensors    []string `json:"sensors"`
	Baseline   bool     `json:"baseline"`
	// Undetermined names the equipment values that the readings left open, and Unmatched the readings that the simulator could not match.
	Undetermined []string `json:"undetermined,omitempty"`
	Unmatched    []string `json:"unmatched,omitempty"`
}

func (a *Adaptation) String() string {
	baseline := "no baseline"
	if a.Baseline {
		baseline = "a baseline"
	}
	return fmt.Sprintf("%d windows (%d labelled) of %d sections, with %d sensors and %s", a.Windows, a.Labelled, a.Sections, len(a.Sensors), baseline)
}
