package jointless

// Factors has an entry for each way in which another make of equipment can differ from a [Catalogue].
// An entry multiplies that value in every part of an installation, at every carrier.
type Factors[T any] struct {
	RailR     T `toml:"rail_resistance" in:"[0.05,20]"`
	RailL     T `toml:"rail_inductance" in:"[0.05,20]"`
	Capacitor T `toml:"capacitor" in:"[0.05,20]"`
	LeadR     T `toml:"lead_resistance" in:"[0.05,20]"`
	LeadX     T `toml:"lead_reactance" in:"[0.05,20]"`
	UnitR     T `toml:"unit_resistance" in:"[0.05,20]"`
	UnitX     T `toml:"unit_reactance" in:"[0.05,20]"`
	UnitOther T `toml:"unit_at_other_carrier" in:"[0.05,20]"`
	Coil      T `toml:"sva" in:"[0.05,20]"`
	TADRatio  T `toml:"tad_ratio" in:"[0.05,20]"`
	TADSeries T `toml:"tad_series" in:"[0.05,20]"`
	CLFRatio  T `toml:"clf_ratio" in:"[0.05,20]"`
	CableR    T `toml:"cable_resistance" in:"[0.05,20]"`
	CableL    T `toml:"cable_inductance" in:"[0.05,20]"`
	CableC    T `toml:"cable_capacitance" in:"[0.05,20]"`
	Receiver  T `toml:"receiver" in:"[0.05,20]"`
	Source    T `toml:"source" in:"[0.05,20]"`
}

// Values gives access to the entries in order.
func (f *Factors[T]) Values() []*T {
	return []*T{&f.RailR, &f.RailL, &f.Capacitor, &f.LeadR, &f.LeadX, &f.UnitR, &f.UnitX, &f.UnitOther, &f.Coil,
		&f.TADRatio, &f.TADSeries, &f.CLFRatio, &f.CableR, &f.CableL, &f.CableC, &f.Receiver, &f.Source}
}

// A Make is one make of equipment. Start from [StandardMake].
type Make = Factors[float64]

// StandardMake has every factor 1.
func StandardMake() (m Make) {
	for _, factor := range m.Values() {
		*factor = 1
	}
	return m
}
