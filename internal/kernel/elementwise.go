package kernel

import "math"

// Gate zeroes delta wherever a ReLU's activation is not positive.
func Gate(delta, activation []float32) {
	done := gateVector(delta, activation[:len(delta)])
	gateGo(delta[done:], activation[done:])
}

func gateGo(delta, activation []float32) {
	for i := range delta {
		if activation[i] <= 0 {
			delta[i] = 0
		}
	}
}

// StandardLimit bounds z in [Standardise].
const StandardLimit = 1e6

// Standardise sets dst to z/(1+z²/4)^¼ with z = (src−centre)·scale, and to 0 where src is missing.
// That is z near the centre and about √(2z) far out, so one wild value cannot swamp a layer.
func Standardise(dst, src, centre, scale []float32) {
	n := len(src)
	done := standardiseVector(dst[:n], src, centre[:n], scale[:n])
	standardiseGo(dst[done:], src[done:], centre[done:], scale[done:])
}

func standardiseGo(dst, src, centre, scale []float32) {
	for i, x := range src {
		z := float64((x - centre[i]) * scale[i])
		if math.IsNaN(z) {
			z = 0
		}
		z = min(max(z, -StandardLimit), StandardLimit)
		dst[i] = float32(z / math.Sqrt(math.Sqrt(1+z*z/4)))
	}
}

// Exp replaces each x ≤ 0 with e^x, but no less than e^−40: smaller values would breed slow subnormals.
func Exp(x []float32) { expGo(x[expVector(x):]) }

func expGo(x []float32) {
	for i, v := range x {
		x[i] = float32(math.Exp(float64(max(v, -40))))
	}
}

// Softmax turns scores into probabilities, in place.
func Softmax(scores []float32) {
	if !softmaxVector(scores) {
		softmaxGo(scores)
	}
}

func softmaxGo(scores []float32) {
	top := scores[0]
	for _, s := range scores {
		if s > top {
			top = s
		}
	}
	for i := range scores {
		scores[i] -= top
	}
	Exp(scores)
	var sum float32
	for _, e := range scores {
		sum += e
	}
	share := 1 / sum
	for i := range scores {
		scores[i] *= share
	}
}

// An AdamStep holds the constants of one AdamW update.
type AdamStep struct {
	Forget1, Forget2 float32 // 1−β₁ and 1−β₂
	Rate, Epsilon    float32 // with the bias corrections folded in
	Keep             float32 // 1 − weight decay
}

// Adam updates the weights and their two moments.
func Adam(weight, gradient, mean, square []float32, s AdamStep) {
	n := len(weight)
	done := adamVector(weight, gradient[:n], mean[:n], square[:n], s)
	adamGo(weight[done:], gradient[done:], mean[done:], square[done:], s)
}

func adamGo(weight, gradient, mean, square []float32, s AdamStep) {
	for i := range weight {
		g := gradient[i] + 1e-15 // keeps an idle weight's moments from decaying into subnormals
		mean[i] += s.Forget1 * (g - mean[i])
		square[i] += s.Forget2 * (g*g - square[i])
		weight[i] = s.Keep*weight[i] - s.Rate*mean[i]/(float32(math.Sqrt(float64(square[i])))+s.Epsilon)
	}
}
