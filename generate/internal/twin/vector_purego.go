//go:build !amd64 || purego

package twin

func joinVector(_, _, _ *TwoPort) bool                                             { return false }
func outwardsVector([]Port, []*TwoPort) bool                                       { return false }
func inwardsVector([]Port, []*TwoPort) bool                                        { return false }
func admittanceVector(*Value, *Port) bool                                          { return false }
func ladderVector(_, _ *Port, _ *Value, _, _, _ *TwoPort, _ *Value, _, _ int) bool { return false }
func linesVector([]TwoPort, []Stretch) bool                                        { return false }
