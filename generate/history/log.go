package history

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/generate/jointless"
)

// A Row is a sample of the log, with what was true of its section.
type Row struct {
	station.Sample
	Occupied     bool
	Mode         catalogue.Mode // of the fault or wear that is there
	Size         float64        // NaN if there is none
	BallastOhmKm float64
}

// A player holds what changes as a history is played.
type player struct {
	*History
	noise      dice
	conditions jointless.LineConditions
	exact      [][catalogue.Points]float64
	reverse    bool
	weatherS   float64 // when the weather was last set
	heads      []float64
	firstTrain int
	nextPlan   int
	active     []*plan                     // by section
	last       [][catalogue.Points]float64 // as measured, by section
	written    [][catalogue.Points]float64
}

// Log calls visit with each row, in the order of time and then of the line. The row is reused.
func (h *History) Log(visit func(*Row) error) error {
	n := len(h.Line)
	p := &player{History: h, noise: newDice(h.seed, noiseStream), weatherS: math.Inf(-1), active: make([]*plan, n),
		last: make([][catalogue.Points]float64, n), written: make([][catalogue.Points]float64, n)}
	p.conditions.Inserts = make([][]jointless.Insert, n+2)
	var row Row
	for t := 0.0; t < h.settings.Days*day; t += float64(h.settings.CadenceS) {
		turned := p.advance(t)
		row.Time = instant(t)
		for i := range h.Line {
			if p.read(i, t, turned, &row); row.Has == 0 {
				continue
			}
			if err := visit(&row); err != nil {
				return err
			}
		}
	}
	return nil
}

// advance solves the line anew if a train has moved, an incident has begun or ended, or the weather is some seconds old.
func (p *player) advance(t float64) (turned bool) {
	const weatherStepS = 10
	turned = t == 0 || p.reverse != p.isReversed(t)
	p.reverse = p.isReversed(t)
	changed := p.moveTrains(t)
	for i, plan := range p.active {
		if plan != nil && t >= plan.toS {
			p.active[i], changed = nil, true
		}
	}
	for ; p.nextPlan < len(p.plans) && p.plans[p.nextPlan].fromS <= t; p.nextPlan++ {
		if plan := &p.plans[p.nextPlan]; t < plan.toS {
			p.active[plan.section], changed = plan, true
		}
	}
	c := &p.conditions
	if turned || t-p.weatherS >= weatherStepS {
		p.setWeather(c, t, p.reverse)
		p.weatherS, changed = t, true
	}
	if !changed {
		return turned
	}
	c.Faults = c.Faults[:0]
	for _, plan := range p.active {
		if plan != nil && plan.fault.Mode != 0 {
			c.Faults = append(c.Faults, p.facing(plan.faultAt(t), p.reverse))
		}
	}
	p.exact = p.courses[facing(p.reverse)].line.Read(c, p.exact)
	return turned
}

func (p *player) moveTrains(t float64) (moved bool) {
	inserts, c := p.conditions.Inserts, &p.courses[facing(p.reverse)]
	for k := range inserts {
		inserts[k] = inserts[k][:0]
	}
	var room [16]float64
	heads := room[:0]
	for k := p.firstTrain; k < len(p.trains); k++ {
		tr := &p.trains[k]
		headM := tr.headAt(t)
		if headM < 0 {
			break
		}
		if headM-tr.lengthM >= c.startsM[c.sections()] {
			p.firstTrain = k + 1
			continue
		}
		tr.place(c, t, inserts)
		heads = append(heads, headM)
	}
	moved = !slices.Equal(heads, p.heads)
	p.heads = append(p.heads[:0], heads...)
	return moved
}

// read measures a section, and passes the values through its incident and the logger. all has every value written.
func (p *player) read(i int, t float64, all bool, row *Row) {
	k, plan := p.position(i, p.reverse), p.active[i]
	row.Section, row.Has, row.Values = i, p.sensors, p.exact[k]
	row.Occupied, row.BallastOhmKm = len(p.conditions.Inserts[k]) > 0, p.conditions.BallastOhmKm[k]
	if row.Direction = station.Normal; p.reverse {
		row.Direction = station.Reverse
	}
	p.meters[i].Measure(p.noise.Rand, &row.Values)
	if row.Mode, row.Size = catalogue.Healthy, math.NaN(); plan != nil {
		p.disturb(plan, t, row)
	}
	p.last[i] = row.Values
	for q := range catalogue.Point(catalogue.Points) {
		if !row.Has.Has(q) {
			continue
		}
		x := float64(float32(row.Values[q])) // as the file will hold it
		band := p.settings.DeadBand
		if row.Values[q] = x; band > 0 && !all && math.Abs(x-p.written[i][q]) <= max(band*p.written[i][q], q.Row().Floor) {
			row.Has = row.Has.Without(q)
		} else {
			p.written[i][q] = x
		}
	}
}

func (p *player) disturb(plan *plan, t float64, row *Row) {
	last := &p.last[plan.section]
	switch q := plan.reading; plan.how {
	case off:
		row.Values[q] *= plan.factor
	case stuck:
		row.Values[q] = last[q]
	case zero:
		row.Values[q] = 0
	case silent:
		row.Has = row.Has.Without(q)
	case absent:
		row.Has = 0
	case frozen:
		row.Values = *last
	default:
		fault := p.facing(plan.faultAt(t), p.reverse)
		row.Mode, row.Size = catalogue.Mode(fault.Mode), fault.Size()
	}
}
