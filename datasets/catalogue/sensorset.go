package catalogue

import "math/bits"

// A SensorSet holds some of the fifteen readings, a bit each.
type SensorSet uint16

// Fifteen is the paper's rig.
const Fifteen SensorSet = 1<<Points - 1

// Nine is what an ordinary station has.
func Nine() SensorSet { return sensorsWhere(func(r *SensorRow) bool { return r.Usual }) }

// Eight is [Nine] without tp2_i, which some exports lack.
func Eight() SensorSet { return Nine().Without(TxCableI) }

// SensorsAt returns the readings at some places.
func SensorsAt(places ...Place) (set SensorSet) {
	for _, place := range places {
		set |= sensorsWhere(func(r *SensorRow) bool { return r.Place == place })
	}
	return set
}

func sensorsWhere(keep func(*SensorRow) bool) (set SensorSet) {
	for p := range Point(Points) {
		if keep(&sensors[p]) {
			set = set.With(p)
		}
	}
	return set
}

// Enough reports whether a section can be judged from these readings: it takes three, with one at each end of the main track.
func (s SensorSet) Enough() bool {
	return s.Len() >= FewestSensors && s&sending != 0 && s&receiving != 0
}

// FewestSensors is the least that [SensorSet.Enough] takes.
const FewestSensors = 3

// Ends returns the readings of a section's own signal before the main track, and after it.
func Ends() (sending, receiving SensorSet) {
	return SensorsAt(TxSide, TxLead), SensorsAt(RxLead, RxSide)
}

var sending, receiving = Ends()

// Wanted returns the usual readings that would make the set [SensorSet.Enough].
func (s SensorSet) Wanted() (wanted SensorSet) {
	if s&sending == 0 {
		wanted = wanted.With(TxV)
	}
	if s&receiving == 0 {
		wanted = wanted.With(MainInV)
	}
	for _, p := range []Point{TxV, MainInV, TxI} {
		if !(s | wanted).Enough() && !s.Has(p) {
			wanted = wanted.With(p)
		}
	}
	return wanted
}

// SensorsOf returns the readings of a section for whose columns, behind a prefix, has is true.
func SensorsOf(s Section, prefix string, has func(column string) bool) (set SensorSet) {
	for p := range Point(Points) {
		if has(prefix + s.Column(p.String())) {
			set = set.With(p)
		}
	}
	return set
}

// Has reports whether the set holds a reading.
func (s SensorSet) Has(p Point) bool { return s&(1<<p) != 0 }

// With returns the set and one more reading.
func (s SensorSet) With(p Point) SensorSet { return s | 1<<p }

// Without returns the set less one reading.
func (s SensorSet) Without(p Point) SensorSet { return s &^ (1 << p) }

// Len counts the readings.
func (s SensorSet) Len() int { return bits.OnesCount16(uint16(s)) }

// Names returns the readings' names, from the transmitter to the receiver.
func (s SensorSet) Names() (names []string) {
	for p := range Point(Points) {
		if s.Has(p) {
			names = append(names, p.String())
		}
	}
	return names
}
