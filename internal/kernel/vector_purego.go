//go:build !amd64 || purego

package kernel

func productVector(_, _, _ Matrix, _ []float32, _, _, _ int, _ float32) bool { return false }
func gateVector(_, _ []float32) int                                          { return 0 }
func standardiseVector(_, _, _, _ []float32) int                             { return 0 }
func expVector([]float32) int                                                { return 0 }
func adamVector(_, _, _, _ []float32, _ AdamStep) int                        { return 0 }
func hornerVector(*Polynomials, int, [][2]float64) bool                      { return false }
