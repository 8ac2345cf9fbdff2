package history

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/generate/jointless"
)

// A Kind is what an incident is, in the words of the monitor's events.
type Kind string

// The kinds.
const (
	Fault  Kind = "fault"
	Wear   Kind = "wear"
	Sensor Kind = "sensor"
	Stale  Kind = "stale"
)

// An Incident is a true event.
type Incident struct {
	Section    string
	Kind       Kind
	Mode       catalogue.Mode // as it is called in the direction in which the line ran at its Drop, or else its Start
	Size       float64        // in the unit of the mode's kind; for wear, at its End
	FaultKm    float64        // on a cable, from its indoor end; otherwise NaN
	Capacitor  int
	Reading    string    // of a lying sensor
	How        string    // sudden or brief; linear, quadratic or exponential; off, stuck, zero or silent; absent or frozen
	Start, End time.Time // End is the repair, and may lie beyond the log
	Free       time.Time // the first second from Start on in which no train is in the section
	Drop       time.Time // when it first holds the relay down; zero if it does not within the log
}

// The ways of an incident.
const (
	Sudden = "sudden"
	Brief  = "brief"
	off    = "off"
	stuck  = "stuck"
	zero   = "zero"
	silent = "silent"
	absent = "absent"
	frozen = "frozen"
)

// A plan is an incident as the simulation needs it.
type plan struct {
	kind              Kind
	how               string
	section           int
	fromS, toS, dropS float64 // dropS is +Inf if there is none
	fault             jointless.Fault
	wear              wear
	reading           catalogue.Point
	factor            float64 // of a reading that is off
}

func (p *plan) faultAt(t float64) jointless.Fault {
	if p.kind == Wear {
		return p.wear.at(p.fault, t-p.fromS)
	}
	return p.fault
}

// restS is the least time between a section's incidents.
const restS = 10 * minute

func (p *plan) isBeside(other plan) bool {
	return other.section == p.section-1 && other.fromS < p.toS+restS/2 && p.fromS < other.toS+restS/2
}

func (h *History) drawIncidents(d dice) {
	s := &h.settings
	rate := s.Faults + s.Wear + s.Lies + s.Outages
	for section := range h.Line {
		for t := d.wait(rate); t < s.Days*day; t += d.wait(rate) {
			p := plan{section: section, fromS: math.Ceil(t), dropS: math.Inf(1)}
			switch pick := d.Float64() * rate; {
			case pick < s.Faults:
				h.drawFault(d, &p)
			case pick < s.Faults+s.Wear:
				h.drawWear(d, &p)
			case pick < s.Faults+s.Wear+s.Lies:
				h.drawLie(d, &p)
			default:
				p.kind, p.how, p.toS = Stale, [...]string{absent, frozen}[d.IntN(2)], p.fromS+d.logUniform(5*minute, 6*hour)
			}
			if s.Apart && slices.ContainsFunc(h.plans, p.isBeside) {
				continue
			}
			if t = p.toS + restS; p.fromS < s.Days*day {
				h.plans = append(h.plans, p)
			}
		}
	}
	slices.SortStableFunc(h.plans, func(a, b plan) int { return cmp.Compare(a.fromS, b.fromS) })
	for k := range h.plans {
		h.Incidents = append(h.Incidents, h.describe(&h.plans[k]))
	}
}

func (h *History) drawFault(d dice, p *plan) {
	field := h.settings.Population.Field
	modes := slices.Clone(field.Modes)
	if slices.Contains(modes, int(catalogue.CapacitorOpen)) {
		modes = append(modes, slices.Repeat([]int{int(catalogue.CapacitorOpen)}, field.CapacitorWeight-1)...)
	}
	mode := catalogue.Mode(modes[d.IntN(len(modes))])
	p.kind, p.how, p.fault = Fault, Sudden, h.settings.Population.DrawFault(d.Rand, catalogue.Class{Mode: mode})
	p.fault.Section = p.section
	if from, to, found := h.passage(p.section, p.fromS); found && mode == catalogue.RailBroken && d.chance(0.7) {
		p.fromS = math.Ceil(d.uniform(max(from, p.fromS), to)) // most rails break under a train
	}
	if p.toS = p.fromS + d.logUniform(h.settings.RepairS[0], h.settings.RepairS[1]); mode != catalogue.RailBroken && d.chance(0.2) {
		p.how, p.toS = Brief, p.fromS+d.logUniform(5, 60)
	}
	if h.outputV(p.fault, p.fromS) < ReleaseV {
		p.dropS = p.fromS
	}
}

func (h *History) drawLie(d dice, p *plan) {
	names := h.sensors.Names()
	p.reading, _ = catalogue.PointNamed(names[d.IntN(len(names))])
	lies := h.settings.Population.Field.Lies.Off
	p.kind, p.how, p.toS = Sensor, [...]string{off, stuck, zero, silent}[d.IntN(4)], p.fromS+d.logUniform(hour, 12*hour)
	p.factor = 1 + d.uniform(lies[0], lies[1])*float64(2*d.IntN(2)-1)
}

// passage returns the first passage of a train through a section that ends after some time.
func (h *History) passage(section int, t float64) (from, to float64, found bool) {
	during := func(k int) (float64, float64) {
		tr := &h.trains[k]
		return tr.during(&h.courses[facing(tr.reverse)], h.position(section, tr.reverse))
	}
	k := sort.Search(len(h.trains), func(k int) bool { _, to := during(k); return to > t })
	if k == len(h.trains) {
		return 0, 0, false
	}
	from, to = during(k)
	return from, to, true
}

func (h *History) describe(p *plan) Incident {
	section := h.Line[p.section]
	in := Incident{Section: section.Name, Kind: p.kind, How: p.how, Size: math.NaN(), FaultKm: math.NaN(),
		Start: instant(p.fromS), End: instant(p.toS), Free: instant(p.fromS)}
	if from, to, found := h.passage(p.section, p.fromS); found && from <= p.fromS {
		in.Free = instant(to)
	}
	named := p.fromS
	if p.dropS < h.settings.Days*day {
		in.Drop, named = instant(p.dropS), p.dropS
	}
	if p.kind == Sensor {
		in.Reading = p.reading.String()
	}
	if p.fault.Mode == 0 {
		return in
	}
	reverse := h.isReversed(named)
	fault := h.facing(p.faultAt(p.toS), reverse)
	if in.Mode, in.Size = catalogue.Mode(fault.Mode), fault.Size(); reverse {
		section = section.Facing(station.Reverse)
	}
	switch row := in.Mode.Row(); {
	case row.Part == catalogue.Capacitor:
		in.Capacitor = fault.Capacitor(int(section.Capacitors))
	case row.Part == catalogue.Cable && row.AtTransmitter():
		in.FaultKm = metres(fault.Where * section.TxCableKm)
	case row.Part == catalogue.Cable:
		in.FaultKm = metres(fault.Where * section.RxCableKm)
	}
	return in
}
