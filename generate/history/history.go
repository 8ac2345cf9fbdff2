package history

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/jointless"
)

// A History is a line with all that will happen on it. It is not changed by reading its log.
type History struct {
	Line      station.Line
	Incidents []Incident // in the order of their starts

	settings Settings
	seed     uint64
	sensors  catalogue.SensorSet
	// The circuit has one more section beyond each end, which trains run through but the log does not hold.
	courses  [2]course
	meters   []generate.Meter
	weather  *weather
	trains   []train
	reversed []spell
	plans    []plan // of the incidents
}

// Start returns the time of every history's first sample.
func Start() time.Time { return time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC) }

func instant(t float64) time.Time { return Start().Add(time.Duration(math.Ceil(t)) * time.Second) }

// New draws a history. The same settings and seed give the same one.
func New(s Settings, seed uint64) (*History, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	h := &History{settings: s, seed: seed}
	h.sensors, _ = s.Population.Field.SensorSet() // checked above
	d, population := newDice(seed, lineStream), &s.Population
	first, err := jointless.CarrierOf(population.CarriersHz[d.IntN(len(population.CarriersHz))])
	if err != nil {
		return nil, err
	}
	carriers := [2]jointless.Carrier{first, first.Partner()}
	designs := make([]jointless.Design, s.Sections+2)
	for k := range designs {
		designs[k] = population.DrawDesign(d.Rand)
		designs[k].TxCableKm, designs[k].RxCableKm = metres(designs[k].TxCableKm), metres(designs[k].RxCableKm)
	}
	for i, design := range designs[1 : 1+s.Sections] {
		h.Line = append(h.Line, station.Section{Name: fmt.Sprintf("%dG", 101+2*i), CarrierHz: carriers[(i+1)%2].Hz(),
			LengthM: design.LengthM, Capacitors: float64(design.Capacitors), TxCableKm: design.TxCableKm, RxCableKm: design.RxCableKm})
		h.meters = append(h.meters, population.DrawMeter(d.Rand))
	}
	h.weather = drawWeather(newDice(seed, weatherStream), &s, designs)
	if h.courses[0], err = h.build(d, first, designs, false); err != nil {
		return nil, err
	}
	if h.courses[1], err = h.build(d, carriers[(len(designs)-1)%2], designs, true); err != nil {
		return nil, err
	}
	h.trains, h.reversed = drawTraffic(newDice(seed, trainStream), &s, &h.courses)
	h.drawIncidents(newDice(seed, incidentStream))
	return h, nil
}

func metres(km float64) float64 { return math.Round(km*1000) / 1000 }

// leastWetV is the least main-track output that rain alone may leave.
const leastWetV = 0.2

// build makes the circuit of one running direction, and sets its receivers in dry weather.
// The two directions have the same equipment, but each its own draw of the parts' tolerances.
func (h *History) build(d dice, first jointless.Carrier, designs []jointless.Design, reverse bool) (c course, err error) {
	designs = slices.Clone(designs)
	dry, wet := slices.Clone(h.weather.dryOhmKm), slices.Clone(h.weather.wettestOhmKm)
	if reverse {
		slices.Reverse(designs)
		slices.Reverse(dry)
		slices.Reverse(wet)
		for k := range designs {
			designs[k].TxCableKm, designs[k].RxCableKm = designs[k].RxCableKm, designs[k].TxCableKm
		}
	}
	population := &h.settings.Population
	if c.line, err = population.DrawLine(newDice(h.seed, equipmentStream).Rand, first, designs); err != nil {
		return c, err
	}
	inDry, inWet := c.line.Read(&jointless.LineConditions{BallastOhmKm: dry}, nil), c.line.Read(&jointless.LineConditions{BallastOhmKm: wet}, nil)
	outputs, r := make([]jointless.Outputs, len(designs)), &population.Field.Receivers
	c.startsM = []float64{0}
	for k, design := range designs {
		least := leastWetV * inDry[k][catalogue.MainInV] / inWet[k][catalogue.MainInV]
		outputs[k] = jointless.Outputs{MainV: max(d.uniform(r.MainV[0], r.MainV[1]), least), SmallV: d.uniform(r.SmallV[0], r.SmallV[1])}
		c.startsM = append(c.startsM, c.startsM[k]+design.LengthM)
	}
	c.line.AdjustTo(dry, outputs)
	return c, nil
}

func (h *History) isReversed(t float64) bool {
	return slices.ContainsFunc(h.reversed, func(s spell) bool { return t >= s.fromS && t < s.toS })
}

// position returns where a section of the log lies in the circuit of a running direction.
func (h *History) position(section int, reverse bool) int {
	if reverse {
		return len(h.Line) - section
	}
	return section + 1
}

// setWeather puts the weather of a second into the conditions of a running direction.
func (h *History) setWeather(c *jointless.LineConditions, t float64, reverse bool) {
	if h.weather.set(c, t); reverse {
		slices.Reverse(c.BallastOhmKm)
		slices.Reverse(c.EMFDrift)
	}
}

// facing returns a fault of a section of the log as it lies in the circuit of a running direction.
func (h *History) facing(f jointless.Fault, reverse bool) jointless.Fault {
	if f.Section = h.position(f.Section, reverse); !reverse {
		return f
	}
	mode := catalogue.Mode(f.Mode)
	if f.Mode = int(station.Mirrored(mode)); mode.Row().Zone == catalogue.Track {
		f.Where = 1 - f.Where
	}
	return f
}

// outputV is a section's main-track output at some time, with one fault and no train.
func (h *History) outputV(f jointless.Fault, t float64) float64 {
	reverse := h.isReversed(t)
	c := jointless.LineConditions{Faults: []jointless.Fault{h.facing(f, reverse)}}
	h.setWeather(&c, t, reverse)
	return h.courses[facing(reverse)].line.Read(&c, nil)[c.Faults[0].Section][catalogue.MainOutV]
}
