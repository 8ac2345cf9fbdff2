package jointless_test

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/generate/calibrate"
	"github.com/redband-rail/redband/generate/circuit"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/generate/simulate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func TestTheAdjustmentTable(t *testing.T) {
	table := published.Batch(published.Adjustment)
	var errs []float64
	for i, c := range kit.Must(simulate.SectionCases(table)) {
		for k, v := range c.Solve(jointless.Fitted()) {
			if want := table.Column("published_" + simulate.SectionResults()[k]).Numbers[i]; k >= 3 {
				kit.Close(t, "the transmitter's output", v, want, 0.02)
			} else if !math.IsNaN(want) {
				errs = append(errs, v/want-1)
			}
		}
	}
	e := calibrate.Summarise(errs)
	kit.Between(t, "median error", e.Median, 0, 0.015)
	kit.Between(t, "95th percentile", e.P95, 0, 0.04)
}

func drawWindow(t *rapid.T) (*jointless.Window, *jointless.Conditions) {
	var designs [jointless.Span]jointless.Design
	c := &jointless.Conditions{CableK: rapid.Float64Range(-30, 30).Draw(t, "K")}
	for s := range designs {
		km := rapid.Float64Range(0, 10)
		designs[s] = jointless.Design{LengthM: rapid.Float64Range(200, 1600).Draw(t, "m"), Capacitors: rapid.IntRange(0, 20).Draw(t, "capacitors"),
			TxCableKm: km.Draw(t, "tx"), RxCableKm: km.Draw(t, "rx"), TxLevel: rapid.IntRange(1, 5).Draw(t, "level"), EMFV: 100, Protectors: rapid.Bool().Draw(t, "protectors")}
		c.BallastOhmKm[s] = rapid.Float64Range(0.2, 100).Draw(t, "ballast")
	}
	for _, class := range rapid.SliceOfNDistinct(rapid.SampledFrom(catalogue.Field().Faults()), 0, 4, rapid.ID).Draw(t, "classes") {
		size := rapid.Float64Range(0.05, 1).Draw(t, "share")
		if class.Mode.Row().Kind.InOhms() {
			size = math.Pow(10, rapid.Float64Range(-2, 5).Draw(t, "ohm"))
		}
		c.Also = append(c.Also, jointless.NewFault(class, size, rapid.Float64Range(0, 1).Draw(t, "where")))
	}
	return jointless.NewWindow(jointless.Carrier(rapid.IntRange(0, 3).Draw(t, "carrier")), designs, jointless.Fitted(), nil), c
}

func TestAWindowIsReciprocalAndPassive(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		w, c := drawWindow(t)
		forward, backward := w.Transfer(c)
		kit.Near(t, "the two transfers' difference", cmplx.Abs(forward/backward-1), 0, 1e-8)
		watts := w.Watts(c)
		for i := 1; i < len(watts); i++ {
			kit.Between(t, "power after a part", watts[i], 0, watts[i-1]*(1+1e-7))
		}
	})
}

func TestInsertsThatChangeNothing(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		w, c := drawWindow(t)
		want := w.Read(c)
		for s := range c.Inserts {
			c.Inserts[s] = []jointless.Insert{jointless.Break(rapid.Float64Range(0, 100).Draw(t, "at"), 0), jointless.Axle(2000, 1e18)}
		}
		for s, readings := range w.Read(c) {
			for p, got := range readings {
				kit.Close(t, catalogue.Point(p).String(), got, want[s][p], 1e-9)
			}
		}
	})
}

var standardDesign = jointless.Design{LengthM: 1000, Capacitors: 11, TxCableKm: 6, RxCableKm: 4, TxLevel: 3, EMFV: 142}

func standard(protectors bool, carrier jointless.Carrier, ballast float64) (*jointless.Window, jointless.Conditions) {
	d := standardDesign
	d.Protectors = protectors
	w := jointless.NewWindow(carrier, [jointless.Span]jointless.Design{d, d, d, d, d}, jointless.Fitted(), nil)
	c := jointless.Conditions{BallastOhmKm: [jointless.Span]float64{ballast, ballast, ballast, ballast, ballast}}
	w.Adjust(c.BallastOhmKm)
	return w, c
}

func TestOneCoilServesTwoSections(t *testing.T) {
	w, c := standard(false, 0, 5)
	healthy := w.Read(&c)
	c.Fault = jointless.Fault{Section: 0, Mode: 42, Ohm: 1e6}
	fromAG := w.Read(&c)
	c.Fault = jointless.Fault{Section: 1, Mode: 82, Ohm: 1e6}
	if fromBG := w.Read(&c); fromAG != fromBG || fromBG == healthy {
		t.Error("AG's 42 must be BG's 82, and not healthy")
	}
	if n := len(catalogue.Paper().Classes()[:62]); n != catalogue.OccupiedIndex {
		t.Errorf("%d classes, want healthy and 61 faults", n)
	}
}

func TestTheReceiversAreSetAsSpecified(t *testing.T) {
	w, c := standard(false, 1, jointless.WettestOhmKm(1000))
	for _, r := range w.Read(&c) {
		kit.Between(t, "main output on the wettest ballast, at the level's lowest 130 V", r[catalogue.MainOutV]*130/142, 0.240, 0.245)
		kit.Close(t, "small-track output", r[catalogue.SmallOutV], 0.135, 1e-9)
	}
}

func TestALosslessProtectorIsTheCapacitorAndATrap(t *testing.T) {
	for carrier := range jointless.Carrier(4) {
		p := jointless.NewProtector(carrier, 50e-6, 0)
		capacitor := complex(0, -1/(2*math.Pi*carrier.Hz()*50e-6))
		kit.Near(t, "error at its own carrier", cmplx.Abs(p.Impedance(carrier.Hz())/capacitor-1), 0, 1e-9)
		kit.Near(t, "impedance at the neighbour's", cmplx.Abs(p.Impedance(carrier.Partner().Hz())), 0, 1e-9)
	}
}

// The directions are those of Zheng et al., Tables 2 and 3.
func TestTuningFaultsAndProtectors(t *testing.T) {
	solve := func(part jointless.TuningPart, protectors bool) [2][2]float64 {
		return jointless.TuningCase{Failed: part, FaultOhm: math.Inf(1), Protectors: protectors, LossOhm: 0.02, BallastOhmKm: 1}.Summary()
	}
	healthy, ba1, ba2 := solve(jointless.NoPart, false), solve(jointless.BA1, false), solve(jointless.BA2, false)
	kit.Between(t, "BA1 open, f1 in section 1", ba1[0][0]/healthy[0][0], 0.3, 0.8)
	kit.Between(t, "BA1 open, f2 in section 1", ba1[1][0]/healthy[1][0], 3, 100)
	kit.Between(t, "BA2 open, f1 in section 2", ba2[0][1]/healthy[0][1], 3, 100)
	kit.Between(t, "BA2 open, f2 in section 2", ba2[1][1]/healthy[1][1], 0.3, 0.8)
	kit.Between(t, "SVA open, f1 in section 1", solve(jointless.SVA, false)[0][0]/healthy[0][0], 0.7, 0.99)
	kit.Between(t, "protectors cut BA1's leak by", ba1[1][0]/solve(jointless.BA1, true)[1][0], 25, 200)
	kit.Between(t, "protectors cut BA2's leak by", ba2[0][1]/solve(jointless.BA2, true)[0][1], 25, 200)
}

// A break in one rail leaves a path through the earth: the common-mode line on both sides of it,
// which is 8·√(z/y) in the loop. With the 25 Hz model's leakage ratio, y is 1/(4.8·ballast),
// and z is taken as low as it can be, a quarter of the loop's.
func TestABrokenRailIsDetectedWithProtectors(t *testing.T) {
	const releaseV = 0.170
	for carrier := range jointless.Carrier(4) {
		for _, ballast := range []float64{0.8, 2, 10, 100} {
			w, c := standard(true, carrier, ballast)
			kit.Between(t, "main output with whole rails", w.Read(&c)[catalogue.BG][catalogue.MainOutV], 0.24, 10)
			bypass := 8 * cmplx.Sqrt(circuit.Inductor(carrier.Hz(), 1.3e-3/4)*complex(4.8*ballast, 0))
			for m := 0.0; m <= 971; m += 20 {
				c.Inserts[2] = []jointless.Insert{jointless.Break(m, bypass)}
				kit.Between(t, "main output with a broken rail", w.Read(&c)[catalogue.BG][catalogue.MainOutV], 0, releaseV)
			}
		}
	}
}
