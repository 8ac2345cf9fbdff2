package generate

import (
	"math/rand/v2"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
)

// A finding is a fault as it was drawn.
type finding struct {
	jointless.Fault
	hard bool // fully open, fully shorted, or with nothing left
}

// DrawFault draws the size and place of a fault. Outside the field population, a mode that can be hard always is.
func (j *Jointless) DrawFault(r *rand.Rand, class catalogue.Class) jointless.Fault {
	if !j.IsField() && class.Mode.Row().Paper {
		return j.Faults.draw(dice{Rand: r}, class)
	}
	return j.drawFinding(dice{Rand: r}, class).Fault
}

func (j *Jointless) drawFinding(d dice, class catalogue.Class) finding {
	row := class.Mode.Row()
	lesser, hardShare := Range(row.Sizes[:]), 1.0
	if j.IsField() {
		hardShare = j.Field.HardShare
		for _, own := range j.Field.Sizes {
			if own.Mode == int(class.Mode) {
				lesser = own.Size
			}
		}
	}
	onlyHard := lesser[0] == 0 && lesser[1] == 0
	hard := row.Hard && (onlyHard || d.chance(hardShare))
	var size float64
	switch {
	case hard && row.Kind == catalogue.Open:
		size = d.logUniform(j.Faults.OpenOhm)
	case hard && row.Kind == catalogue.Short:
		size = d.logUniform(j.Faults.ShortOhm)
	case hard:
		size = 0
	case row.Kind.InOhms():
		size = d.logUniform(lesser)
	default:
		size = d.uniform(lesser)
	}
	where := d.Float64()
	if row.Part == catalogue.FictiveLine {
		where = d.uniform(j.Faults.Fictive)
	}
	return finding{jointless.NewFault(class, size, where), hard}
}

// An urn holds each mode as many times as its weight.
type urn []catalogue.Mode

func (f *Field) urn() (u urn) {
	for _, code := range f.Modes {
		mode, weight := catalogue.Mode(code), 1
		if mode == catalogue.CapacitorOpen {
			weight = f.CapacitorWeight
		}
		u = append(u, slices.Repeat(urn{mode}, weight)...)
	}
	return u
}

// draw picks a mode, and then a section. A coil that two sections share counts once, under its name in BG.
func (u urn) draw(d dice) catalogue.Class {
	class := catalogue.Class{Mode: u[d.IntN(len(u))]}
	for {
		if class.Section = catalogue.Section(d.IntN(catalogue.Sections)); class == class.Canonical() {
			return class
		}
	}
}

// sections says for AG, BG and CG whether something lies there.
type sections [catalogue.Sections]bool

func sectionsOf(class catalogue.Class) (in sections) {
	for s := range catalogue.Section(catalogue.Sections) {
		in[s] = class.SeenFrom(s) != catalogue.Healthy
	}
	return in
}

// occupiedSections counts a train in the section before the window as AG's, whose small track hears it.
func occupiedSections(c *jointless.Conditions) sections {
	on := func(s int) bool { return len(c.Inserts[s]) > 0 }
	return sections{on(0) || on(1), on(2), on(3)}
}

func (a sections) meets(b sections) bool { return a[0] && b[0] || a[1] && b[1] || a[2] && b[2] }

// tries bounds the search for a free section: with few modes, there may be no second fault that fits.
const tries = 64

// addSecond adds a train or a fault in a section that the first fault leaves free.
func (p *fieldPopulation) addSecond(d dice, s *site, e *scene) {
	taken, second := sectionsOf(e.first.Class()), &p.Field.Second
	kind, modes := d.Float64(), p.modes
	if kind < second.TrainShare {
		for range tries {
			if s.drawTrain(d, &e.conditions, p.Faults.ShuntOhm); !occupiedSections(&e.conditions).meets(taken) {
				return
			}
			clear(e.conditions.Inserts[:])
		}
		return
	}
	if kind < second.TrainShare+second.CapacitorShare && slices.Contains(modes, catalogue.CapacitorOpen) {
		modes = urn{catalogue.CapacitorOpen}
	}
	for range tries {
		if class := modes.draw(d); !sectionsOf(class).meets(taken) {
			e.second = p.drawFinding(d, class)
			if outranks(class, e.first.Class()) {
				e.first, e.second = e.second, e.first
			}
			return
		}
	}
}

// outranks puts a fault that drops the relay before one that does not, and otherwise keeps the running order.
func outranks(a, b catalogue.Class) bool {
	if aMinor, bMinor := a.Mode.Row().Minor, b.Mode.Row().Minor; aMinor != bMinor {
		return bMinor
	}
	return a.Section < b.Section
}
