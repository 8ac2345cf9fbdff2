//go:build !amd64 || purego

package twin

func joinVector(_, _, _ *TwoPort) bool                      { return false }
func outwardsVector([]Port, []*TwoPort) bool                { return false }
func inwardsVector([]Port, []*TwoPort) bool                 { return false }
func admittanceVector(*Value, *Port) bool                   { return false }
func sweepVector(_, _ []Rung, _, _ *Port, _, _ []Port) bool { return false }
func linesVector([]TwoPort, []Stretch) bool                 { return false }
