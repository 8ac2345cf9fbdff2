package features

import (
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/features/expr"
)

// The paper leaves α and ε of Eq. 14 open.
const (
	currentWeightOhm2 = 1
	epsilonV2         = 1e-9
)

// ProximityTerms names the four features that β weighs in Eq. 15.
func ProximityTerms() []string { return []string{"release_margin", "c_n", "g_n", "r_n"} }

// A plan is what is known before grounding.
type plan struct{ lengthKm, groundKm, connection, scheme, referenceV expr.Value }

// grounding follows Fan et al., Eq. 12–16. X_n is f_n_1 to f_n_5, g_n, c_n, p_n and the five e_r_n.
func grounding(beta [4]float64) Set {
	b := &expr.Builder{}
	p := plan{
		lengthKm:   b.Input(expr.Input{Name: track25hz.LengthKm, Interval: "(0,inf)"}),
		groundKm:   b.Input(expr.Input{Name: track25hz.GroundKm, Interval: "[0,inf)", AtMost: track25hz.LengthKm}),
		connection: b.Input(expr.Input{Name: track25hz.Return, Categories: track25hz.Returns()}),
		scheme:     b.Input(expr.Input{Name: track25hz.Scheme, Categories: track25hz.Schemes()}),
		referenceV: b.Input(expr.Input{Name: track25hz.ReferenceV, Interval: "(0,inf)"}),
	}
	b.Feature(track25hz.LengthKm, "length of the section", p.lengthKm)
	b.Feature("ln_ballast", "ln of the ballast resistance in Ω·km", b.Input(expr.Input{Name: track25hz.Ballast, Interval: "(0,inf)"}).Log())
	b.Feature(track25hz.ReferenceV, "U_0, the relay voltage before grounding", p.referenceV)
	b.Feature("from_feed_km", "distance from the feed to the ground", p.groundKm)
	b.Feature("to_relay_km", "distance from the ground to the relay", p.lengthKm.Sub(p.groundKm))

	known := len(b.Program().Outputs)
	code := b.Feature("r_n", "the return connection in Eq. 15: 0 none, 1 feed, 2 relay", p.connection)
	b.Feature("f_n_4", "X_n, Eq. 12: ξ, the ground's distance from the feed over the length", p.groundKm.Div(p.lengthKm))
	b.Feature("f_n_5", "X_n, Eq. 12: λ, its distance from the relay over the length", p.lengthKm.Sub(p.groundKm).Div(p.lengthKm))
	for i, name := range track25hz.Returns() {
		b.Flag("e_r_n_"+name, "X_n, Eq. 16: 1 for this return connection", p.connection.Near(float64(i), 0.5))
	}
	for i, name := range track25hz.Schemes() {
		b.Flag("e_r_n_"+name, "X_n, Eq. 16: 1 for this scheme", p.scheme.Near(float64(i), 0.5))
	}
	planning := len(b.Program().Outputs)

	voltageV := b.Input(expr.Input{Name: track25hz.VoltageV, Optional: true, Interval: "[0,inf)"})
	b.Feature("f_n_1", "X_n, Eq. 12: U_g/U_0", voltageV.Div(p.referenceV))
	b.Feature("f_n_2", "X_n, Eq. 12: the drop, (U_0 − U_g)/U_0", p.referenceV.Sub(voltageV).Div(p.referenceV))
	b.Feature("f_n_3", "X_n, Eq. 12: (U_g − U_r)/U_0, with U_r = 8.6 V", voltageV.Plus(-track25hz.ReleaseV).Div(p.referenceV))
	gradient, imbalance := alongRails(b, p)
	gradient = b.Feature("g_n", "X_n, Eq. 13: mean gradient of the voltage between the rails, V/km", gradient)
	imbalance = b.Feature("c_n", "X_n, Eq. 14: coupling imbalance, with α = 1 Ω²", imbalance)
	margin := b.Feature("release_margin", "(U_r − U_g)/U_r, the first term of Eq. 15", voltageV.Times(-1/track25hz.ReleaseV).Plus(1))
	proximity := expr.Sum(margin.Times(beta[0]), imbalance.Times(beta[1]), gradient.Times(beta[2]), code.Times(beta[3]))
	b.Output(expr.Output{Name: "p_n", Doc: "X_n, Eq. 15: proximity to a red band, with β fitted on training rows", Fitted: true}, proximity.Sigmoid())

	program := b.Program()
	return Set{program, []Variant{{"measured", known, len(program.Outputs), 0}, {"planning", 0, planning, 0}}}
}

type phasor struct{ re, im expr.Value }

func (p phasor) sub(q phasor) phasor { return phasor{p.re.Sub(q.re), p.im.Sub(q.im)} }
func (p phasor) square() expr.Value  { return p.re.Square().Add(p.im.Square()) }

// alongRails returns g_n and c_n. The currents jump at the ground, so each side is taken apart.
// Steps count by their length, which is Eq. 13 on an even grid and holds for a side of no length.
func alongRails(b *expr.Builder, p plan) (gradient, imbalance expr.Value) {
	var steps, sides []expr.Value
	for side, km := range []expr.Value{p.groundKm, p.lengthKm.Sub(p.groundKm)} {
		var previous phasor
		var terms []expr.Value
		for i := range track25hz.SideNodes {
			var x [4]phasor // U₁, U₂, I₁, I₂
			for k := range x {
				re, im := track25hz.ProfileColumns(side*track25hz.SideNodes+i, k)
				x[k] = phasor{b.Input(expr.Input{Name: re, Optional: true}), b.Input(expr.Input{Name: im, Optional: true})}
			}
			across := x[0].sub(x[1])
			term := across.square().Add(x[2].sub(x[3]).square().Times(currentWeightOhm2)).Div(x[0].square().Add(x[1].square()).Plus(epsilonV2))
			if i == 0 || i == track25hz.SideNodes-1 { // the trapezoid rule
				term = term.Times(0.5)
			}
			if terms = append(terms, term); i > 0 {
				steps = append(steps, across.sub(previous).square().Sqrt())
			}
			previous = across
		}
		sides = append(sides, expr.Sum(terms...).Mul(km).Times(1.0/(track25hz.SideNodes-1)))
	}
	return expr.Sum(steps...).Div(p.lengthKm), expr.Sum(sides...).Div(p.lengthKm)
}
