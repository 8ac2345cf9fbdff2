package grounding

import "math"

const sweepSteps = 200

// A Zone is a stretch of track, in km from the feed end.
type Zone struct{ FromKm, ToKm float64 }

// ReleaseZones returns where a ground would bring the relay under releaseV. It ignores c.GroundKm.
func (e Equipment) ReleaseZones(c Case, releaseV float64) (zones []Zone) {
	released := func(km float64) bool {
		c.GroundKm = km
		return e.Solve(c, 0) < releaseV
	}
	inside := released(0)
	if inside {
		zones = append(zones, Zone{0, c.LengthKm})
	}
	for i := range sweepSteps {
		lo, hi := c.LengthKm*float64(i)/sweepSteps, c.LengthKm*float64(i+1)/sweepSteps
		if released(hi) == inside {
			continue
		}
		for hi-lo > 1e-7 {
			if mid := (lo + hi) / 2; released(mid) == inside {
				lo = mid
			} else {
				hi = mid
			}
		}
		if inside = !inside; inside {
			zones = append(zones, Zone{hi, c.LengthKm})
		} else {
			zones[len(zones)-1].ToKm = hi
		}
	}
	return zones
}

// Worst returns the place of the ground that gives the lowest relay voltage, and that voltage.
func (e Equipment) Worst(c Case) (atKm, relayV float64) {
	relayV = math.Inf(1)
	for i := range sweepSteps + 1 {
		c.GroundKm = c.LengthKm * float64(i) / sweepSteps
		if v := e.Solve(c, 0); v < relayV {
			atKm, relayV = c.GroundKm, v
		}
	}
	return atKm, relayV
}
