package history

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/generate/jointless"
)

// A train runs through the line at one speed, but for a stop. Places are metres from where it enters.
type train struct {
	reverse                 bool
	startS                  float64 // when its head would pass 0 m, did it not brake
	speed, lengthM          float64
	shuntOhm                float64
	stopM, standS, brakeMS2 float64 // stopM is +Inf if it runs through
}

// timeAt is when the head first reaches a place.
func (tr *train) timeAt(m float64) float64 {
	brakingM := tr.speed * tr.speed / (2 * tr.brakeMS2)
	if m <= tr.stopM-brakingM {
		return tr.startS + m/tr.speed
	}
	stopS := tr.startS + (tr.stopM+brakingM)/tr.speed
	switch beyond := m - tr.stopM; {
	case beyond <= 0:
		return stopS - math.Sqrt(-2*beyond/tr.brakeMS2)
	case beyond < brakingM:
		return stopS + tr.standS + math.Sqrt(2*beyond/tr.brakeMS2)
	default:
		return stopS + tr.standS + (beyond+brakingM)/tr.speed
	}
}

// headAt is the inverse of timeAt.
func (tr *train) headAt(t float64) float64 {
	brakingS := tr.speed / tr.brakeMS2
	sinceStop := t - tr.startS - tr.stopM/tr.speed - brakingS/2
	switch sinceStart := sinceStop - tr.standS; {
	case sinceStop <= -brakingS:
		return (t - tr.startS) * tr.speed
	case sinceStop <= 0:
		return tr.stopM - tr.brakeMS2*sinceStop*sinceStop/2
	case sinceStart <= 0:
		return tr.stopM
	case sinceStart < brakingS:
		return tr.stopM + tr.brakeMS2*sinceStart*sinceStart/2
	default:
		return tr.stopM + (sinceStart-brakingS/2)*tr.speed
	}
}

// during returns when a train is in a section, counted in its own running order.
func (tr *train) during(c *course, k int) (from, to float64) {
	return tr.timeAt(c.startsM[k]), tr.timeAt(c.startsM[k+1] + tr.lengthM)
}

// A course is the line in one running direction.
type course struct {
	line    *jointless.Line
	startsM []float64 // of each section, and the end of the last
}

func (c *course) sections() int { return len(c.startsM) - 1 }

// A spell is a time of reversed running.
type spell struct{ fromS, toS float64 }

// drawTraffic plans the trains. One never enters a section before the one ahead has left it, and the direction
// changes only on an empty line. They take no notice of faults.
func drawTraffic(d dice, s *Settings, courses *[2]course) (trains []train, reversed []spell) {
	reverse, turnS := false, d.wait(s.Reversals)
	for t := -30 * minute; t < s.Days*day; {
		var ahead *train
		if n := len(trains); n > 0 && trains[n-1].reverse == reverse {
			ahead = &trains[n-1]
		}
		if t >= turnS || s.HeadwayS == 0 {
			if t = max(t, turnS); ahead != nil {
				c := &courses[facing(reverse)]
				_, left := ahead.during(c, c.sections()-1)
				t = max(t, left+minute)
			}
			if reverse = !reverse; reverse {
				reversed, turnS = append(reversed, spell{t, math.Inf(1)}), t+d.uniform(hour, 4*hour)
			} else {
				reversed[len(reversed)-1].toS, turnS = t, t+d.wait(s.Reversals)
			}
			t += minute
			continue
		}
		c := &courses[facing(reverse)]
		next := drawTrain(d, s, c, ahead)
		next.reverse = reverse
		next.startS = t - next.timeAt(0)
		for k := 0; ahead != nil && k < c.sections(); k++ {
			_, left := ahead.during(c, k)
			enters, _ := next.during(c, k)
			next.startS += max(left+8-enters, 0)
		}
		trains, t = append(trains, next), next.timeAt(0)+s.HeadwayS*d.uniform(0.5, 1.5)
	}
	return trains, reversed
}

func facing(reverse bool) int {
	if reverse {
		return 1
	}
	return 0
}

func drawTrain(d dice, s *Settings, c *course, ahead *train) train {
	shunt := s.Population.Faults.ShuntOhm
	tr := train{speed: d.uniform(15, 85), lengthM: d.uniform(20, 750), shuntOhm: d.logUniform(shunt[0], shunt[1]),
		stopM: math.Inf(1), brakeMS2: d.uniform(0.4, 1)}
	signal := func(k int) float64 { return c.startsM[k] - d.uniform(20, 80) }
	switch {
	case ahead != nil && ahead.standS > 5*minute && d.chance(0.5): // it waits at the signal behind
		if k, _ := slices.BinarySearch(c.startsM, ahead.stopM-ahead.lengthM); k > 1 {
			tr.stopM, tr.standS = signal(k-1), ahead.standS*d.uniform(0.2, 0.8)
		}
	case d.chance(s.StandShare):
		if tr.stopM, tr.standS = signal(1+d.IntN(c.sections())), d.uniform(minute, 20*minute); d.chance(0.3) {
			tr.stopM = d.uniform(0, c.startsM[c.sections()])
		}
	}
	return tr
}

// place puts a train's axles on the main tracks that it covers: its first and last there, which share its shunt.
func (tr *train) place(c *course, t float64, inserts [][]jointless.Insert) {
	headM := tr.headAt(t)
	tailM := headM - tr.lengthM
	for k := range c.sections() {
		startM, endM := c.startsM[k], c.startsM[k+1]
		if tailM >= endM || headM < startM {
			continue
		}
		onTrack := func(m float64) float64 {
			return min(max(m-startM-jointless.TuningAreaM/2, 0), endM-startM-jointless.TuningAreaM)
		}
		inserts[k] = append(inserts[k], jointless.Axle(onTrack(tailM), 2*tr.shuntOhm), jointless.Axle(onTrack(headM), 2*tr.shuntOhm))
	}
}
