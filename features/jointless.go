package features

import (
	"fmt"
	"math"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/features/expr"
)

// A ratio is one reading over another.
type ratio struct {
	name     string
	over, by catalogue.Point
}

// ratios are impedances and transfers along the channels. Each stays put when the
// signal level moves, and moves when a part between its two test points fails.
var ratios = []ratio{
	{"tp1_z", catalogue.TxV, catalogue.TxI},
	{"tp2_z", catalogue.TxCableV, catalogue.TxCableI},
	{"tx_clf_v", catalogue.TxCableV, catalogue.TxV},
	{"tx_clf_i", catalogue.TxCableI, catalogue.TxI},
	{"tx_cable_i", catalogue.TxOutdoorI, catalogue.TxCableI},
	{"tx_lead_i", catalogue.TxLeadI, catalogue.TxOutdoorI},
	{"track_i", catalogue.RxLeadI, catalogue.TxLeadI},
	{"rx_lead_i", catalogue.RxOutdoorI, catalogue.RxLeadI},
	{"rx_cable_i", catalogue.RxCableI, catalogue.RxOutdoorI},
	{"tp7_z", catalogue.RxCableV, catalogue.RxCableI},
	{"board_z", catalogue.RxBoardV, catalogue.RxCableI},
	{"rx_board_v", catalogue.MainInV, catalogue.RxBoardV},
}

// A vector is a window's TP vector, floored, and its logarithms.
type vector struct {
	size, ln [catalogue.Sections][catalogue.Points]expr.Value
}

func readVector(b *expr.Builder, prefix string) *vector {
	v := &vector{}
	for s := range catalogue.Section(catalogue.Sections) {
		for p := range catalogue.Point(catalogue.Points) {
			floor := p.Row().Floor
			// An RMS value is positive, but noise may take a vanished one just under zero.
			in := b.Input(expr.Input{Name: prefix + s.Column(p.String()), Optional: true, Interval: fmt.Sprintf("[%.3g,inf)", -5*floor)})
			v.size[s][p] = in.Square().Plus(floor * floor).Sqrt()
			v.ln[s][p] = v.size[s][p].Log()
		}
	}
	return v
}

func (v *vector) ratio(s catalogue.Section, over, by catalogue.Point) expr.Value {
	return v.ln[s][over].Sub(v.ln[s][by])
}

// received averages the five readings behind the receive cable, which all carry the same signal, to lower their noise.
func (v *vector) received(s catalogue.Section) expr.Value {
	ln := &v.ln[s]
	return expr.Sum(ln[catalogue.RxOutdoorI], ln[catalogue.RxCableV], ln[catalogue.RxCableI], ln[catalogue.RxBoardV], ln[catalogue.MainInV]).Times(0.2)
}

// sent does the same for the five before the transmit TAD.
func (v *vector) sent(s catalogue.Section) expr.Value {
	return expr.Sum(v.ln[s][:catalogue.TxLeadI]...).Times(0.2)
}

const (
	squashKnee  = 0.02
	changeDoc   = "asinh(x/0.02) of the change from the baseline in "
	tuningAreaM = 29
)

// isCarrier allows for real carriers, which sit 1.4 Hz off the nominal.
func isCarrier(hz expr.Value, carrier float64) expr.Value { return hz.Near(carrier, 5) }

// squash keeps a shift of a few per cent visible beside a collapse.
func squash(change expr.Value) expr.Value { return change.Times(1 / squashKnee).Asinh() }

func jointless() Set {
	b := &expr.Builder{}
	var hz [catalogue.Sections]expr.Value
	for s := range catalogue.Section(catalogue.Sections) {
		hz[s] = installation(b, s)
	}
	now := readVector(b, "")
	for s := range catalogue.Section(catalogue.Sections) {
		levels(b, s, now)
		cableLengths(b, s, now, hz[s])
	}
	plain := len(b.Program().Outputs)
	base := readVector(b, catalogue.Base)
	for s := range catalogue.Section(catalogue.Sections) {
		changes(b, s, now, base)
	}
	program := b.Program()
	return Set{program, []Variant{{"baseline", 0, len(program.Outputs), 8}, {"no_baseline", 0, plain, 4}}}
}

func installation(b *expr.Builder, s catalogue.Section) (hz expr.Value) {
	read := func(name, interval string) expr.Value {
		return b.Input(expr.Input{Name: s.Column(name), Interval: interval})
	}
	hz = read(catalogue.CarrierHz, "(0,inf)")
	lengthM, capacitors := read(catalogue.LengthM, "(0,inf)"), read(catalogue.Capacitors, "[0,inf)")
	var known []expr.Value
	for _, carrier := range catalogue.Carriers() {
		is := isCarrier(hz, carrier)
		if known = append(known, is); s == catalogue.BG {
			b.Feature(fmt.Sprintf("bg_is_%g_hz", carrier), "1 if BG is on this carrier", is)
		}
	}
	b.Feature(s.Column("known_carrier"), "1 if the carrier is one of the four", expr.Sum(known...))
	b.Feature(s.Column(catalogue.CarrierHz), "carrier of the section", hz)
	b.Feature(s.Column(catalogue.LengthM), "length of the section", lengthM)
	b.Feature(s.Column(catalogue.Capacitors), "compensation capacitors", capacitors)
	b.Feature(s.Column("capacitors_per_km"), "on the main track", capacitors.Times(1000).Div(lengthM.Plus(-tuningAreaM)))
	b.Feature(s.Column(catalogue.TxCableKm), "real transmit cable", read(catalogue.TxCableKm, "[0,inf)"))
	b.Feature(s.Column(catalogue.RxCableKm), "real receive cable", read(catalogue.RxCableKm, "[0,inf)"))
	return hz
}

func levels(b *expr.Builder, s catalogue.Section, now *vector) {
	for p := range catalogue.Point(catalogue.Points) {
		b.Feature(s.Column("ln_"+p.String()), "ln of the reading, floored", now.ln[s][p])
		b.Flag(s.Column("dead_"+p.String()), "1 if the reading is missing", now.ln[s][p].Missing())
	}
	for _, r := range ratios {
		b.Feature(s.Column("ln_"+r.name), fmt.Sprintf("ln(%s/%s)", r.over, r.by), now.ratio(s, r.over, r.by))
	}
	sent := now.sent(s)
	b.Feature(s.Column("ln_through"), "ln of received over sent", now.received(s).Sub(sent))
	b.Feature(s.Column("ln_rail_load"), "ln of tp4_i over sent", now.ln[s][catalogue.TxLeadI].Sub(sent))
	if s > catalogue.AG {
		b.Feature(s.Column("ln_small_track"), "ln of tp8_small_v over what the previous section sent", now.ln[s][catalogue.SmallInV].Sub(now.sent(s-1)))
	}
}

// cableLengths reads V/I as a length of cable: its resistance up to a short, or its capacitance up to a break.
func cableLengths(b *expr.Builder, s catalogue.Section, now *vector, hz expr.Value) {
	const ohmKm, faradKm, mostKm = 47, 29e-9, 20
	length := func(name, doc string, km expr.Value) {
		b.Feature(s.Column(name), doc+", in km, levelling off at 20", km.Div(km.Times(1.0/mostKm).Square().Plus(1).Sqrt()))
	}
	size, siemensKm := &now.size[s], hz.Times(2*math.Pi*faradKm)
	length("tx_short_km", "tp2_v/tp2_i as cable resistance", size[catalogue.TxCableV].Div(size[catalogue.TxCableI]).Times(1.0/ohmKm))
	length("tx_open_km", "tp2_i/tp2_v as cable capacitance", size[catalogue.TxCableI].Div(size[catalogue.TxCableV]).Div(siemensKm))
	// No sensor reads the voltage at the outdoor end. The lead's current stands in for it.
	const voltsPerLeadA = 7.5
	outdoorV := size[catalogue.RxLeadI].Times(voltsPerLeadA)
	length("rx_short_km", "tp5_i/tp6_i as cable resistance", outdoorV.Div(size[catalogue.RxOutdoorI]).Times(1.0/ohmKm))
	length("rx_open_km", "tp6_i/tp5_i as cable capacitance", size[catalogue.RxOutdoorI].Div(outdoorV).Div(siemensKm))
}

func changes(b *expr.Builder, s catalogue.Section, now, base *vector) {
	change := func(name, doc string, of func(*vector) expr.Value) {
		b.Feature(s.Column("d_"+name), changeDoc+doc, squash(of(now).Sub(of(base))))
	}
	for p := range catalogue.Point(catalogue.Points) {
		change(p.String(), "ln "+p.String(), func(v *vector) expr.Value { return v.ln[s][p] })
	}
	for _, r := range ratios {
		change(r.name, fmt.Sprintf("ln(%s/%s)", r.over, r.by), func(v *vector) expr.Value { return v.ratio(s, r.over, r.by) })
	}
	// The weather moves all three sections, and a fault only one.
	through := func(v *vector, s catalogue.Section) expr.Value { return v.received(s).Sub(v.sent(s)) }
	change("through", "ln of received over sent", func(v *vector) expr.Value { return through(v, s) })
	change("through_vs_next", "that, less the next section's (CG: less AG's)", func(v *vector) expr.Value {
		return through(v, s).Sub(through(v, (s+1)%catalogue.Sections))
	})
	// The baseline is healthy, so it shows the ballast and the cables' own resistance and capacitance, whatever has failed since.
	b.Feature(s.Column("base_ln_through"), "ln of received over sent, in the baseline", through(base, s))
	b.Feature(s.Column("base_ln_rail_load"), "ln of tp4_i over sent, in the baseline", base.ln[s][catalogue.TxLeadI].Sub(base.sent(s)))
	b.Feature(s.Column("base_ln_rx_load"), "ln of received over tp5_i, in the baseline", base.received(s).Sub(base.ln[s][catalogue.RxLeadI]))
	for _, r := range ratios {
		b.Feature(s.Column("base_ln_"+r.name), fmt.Sprintf("ln(%s/%s) in the baseline", r.over, r.by), base.ratio(s, r.over, r.by))
	}
}

// within takes the readings and neighbours that a station's table lacks for missing, if it has enough others.
func (set Set) within(schema datasets.Schema) Set {
	has := func(column string) bool { return schema.Has(column) }
	sensors := catalogue.SensorsOf(catalogue.BG, "", has)
	if !sensors.Enough() || schema.Has(catalogue.Columns("")...) {
		return set
	}
	if catalogue.SensorsOf(catalogue.BG, catalogue.Base, has) == 0 {
		set.Variants = set.Variants[1:]
	}
	set.Program = set.Program.Without(func(column string) bool {
		_, _, isReading := catalogue.ReadingOf(column)
		return !has(column) && (isReading || !strings.HasPrefix(column, catalogue.BG.Column("")))
	})
	return set
}
