package reproduce

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/generate/simulate"
)

// A voltages table has the shape of Zheng's Tables 2 and 3: a row a case, without protectors and then with them.
type voltages [][4]float64

// Its columns, and some of its rows.
const (
	f1Section1, f2Section1, f1Section2, f2Section2 = 0, 1, 2, 3
	ba1Open, ba2Open, svaOpen, withProtectors      = 3, 6, 9, 10
)

// misprintV stands between 0.0279 and 0.0431 V in a column that otherwise rises with the fault.
const misprintV = 0.3986

// change is a voltage over that of the healthy line.
func (v voltages) change(row, column int) float64 {
	return v[row][column] / v[row/withProtectors*withProtectors][column]
}

// Table 1's receiver and rails. It gives no frequency for the rails; 15.1 Ω/km is nearest the catalogue's at 1700 Hz.
const table1ReceiverOhm = 400

var table1RailOhmKm = cmplx.Rect(15.1, 82.3*math.Pi/180)

func solveTuning(cases []jointless.TuningCase, receiverOhm float64, railOhmKm complex128) (v voltages) {
	for _, c := range cases {
		c.ReceiverOhm, c.RailOhmKm = receiverOhm, railOhmKm
		s := c.Summary()
		v = append(v, [4]float64{s[0][0], s[1][0], s[0][1], s[1][1]})
	}
	return v
}

func (runner) tuning() (Tables, error) {
	b := published.Batch(published.TuningArea)
	cases, err := simulate.TuningCases(b)
	if err != nil {
		return nil, err
	}
	paper := make(voltages, len(cases))
	for column, name := range simulate.TuningResults() {
		for row, volts := range b.Column(name).Numbers {
			paper[row][column] = volts
		}
	}
	ours := solveTuning(cases, 0, 0)
	return Tables{tuningRatios(paper, ours), tuningVolts(cases, paper, ours), tuningWithTable1(cases, paper)}, nil
}

func tuningVolts(cases []jointless.TuningCase, paper, ours voltages) *Table {
	t := &Table{Source: "Zheng et al., Tables 2 and 3: rail voltage, V",
		Note: "The paper gives neither sampling points nor losses, so volts cannot be matched and nothing is tuned to them. For a fault the verdict says whether the voltage moves from its healthy value the same way. " +
			"Its Table 1 gives our tuning units, coil, capacitors, length and senders, whose frequencies it swaps. The receiver and the rails are our catalogue's; the next table tries Table 1's."}
	for row, c := range cases {
		name := jointless.TuningParts()[c.Failed]
		if c.Failed != jointless.NoPart {
			name += fmt.Sprintf(" %g Ω", c.FaultOhm)
		}
		if c.Protectors {
			name += ", protectors"
		}
		for column, voltage := range simulate.TuningResults() {
			v, reason := NotComparable, "sampling point unknown"
			if c.Failed != jointless.NoPart {
				v = verdict((paper.change(row, column) > 1) == (ours.change(row, column) > 1), SameWay)
				reason = fmt.Sprintf("× %.3g against our × %.3g", paper.change(row, column), ours.change(row, column))
			}
			if v == Differs {
				reason += ": " + because(followsItsSource(ours, row, column), "ours follows the leaking section's own voltage, which the fault lowers")
			}
			if paper[row][column] == misprintV {
				reason += "; likely a misprint"
			}
			t.add(name+", "+voltage, paper[row][column], ours[row][column], percentOff(paper[row][column], ours[row][column]), v, reason)
		}
	}
	return t
}

// followsItsSource reports whether a voltage is a leak that falls, within 5 %, as its carrier does in its own section.
func followsItsSource(v voltages, row, column int) bool {
	source, isLeak := map[int]int{f2Section1: f2Section2, f1Section2: f1Section1}[column]
	return isLeak && v.change(row, source) < 1 && math.Abs(v.change(row, column)/v.change(row, source)-1) <= 0.05
}

func tuningRatios(paper, ours voltages) *Table {
	t := &Table{Source: "Zheng et al., Tables 2 and 3: ratios", Note: "Open circuits, with 20 mΩ of loss in each protector (assumed). The paper gives neither losses nor sampling points, so only directions are compared."}
	for _, r := range []struct {
		name              string
		over, by, voltage int
	}{
		{"BA1 open: f1 in section 1, against healthy", ba1Open, 0, f1Section1},
		{"BA1 open: f2 leaking into section 1, against healthy", ba1Open, 0, f2Section1},
		{"BA2 open: f1 leaking into section 2, against healthy", ba2Open, 0, f1Section2},
		{"BA2 open: f2 in section 2, against healthy", ba2Open, 0, f2Section2},
		{"SVA open: f1 in section 1, against healthy", svaOpen, 0, f1Section1},
		{"BA1 open: protectors cut the leak by", ba1Open, ba1Open + withProtectors, f2Section1},
		{"BA2 open: protectors cut the leak by", ba2Open, ba2Open + withProtectors, f1Section2},
	} {
		theirs, mine := paper[r.over][r.voltage]/paper[r.by][r.voltage], ours[r.over][r.voltage]/ours[r.by][r.voltage]
		t.add(r.name, theirs, mine, percentOff(theirs, mine), verdict((theirs > 1) == (mine > 1), SameWay), because(r.by != 0, "it depends on the protector's loss, which is assumed"))
	}
	return t
}

// A gap sums up how far a table of voltages is from the paper's. The factors are medians, and 1 at best.
type gap struct {
	volts, changes   float64
	sameWay, faulted int
}

func gapBetween(paper, ours voltages) (g gap) {
	var volts, changes []float64
	factor := func(a, b float64) float64 { return max(a/b, b/a) }
	for row := range paper {
		for column := range paper[row] {
			volts = append(volts, factor(paper[row][column], ours[row][column]))
			if row%withProtectors == 0 {
				continue
			}
			changes = append(changes, factor(paper.change(row, column), ours.change(row, column)))
			if (paper.change(row, column) > 1) == (ours.change(row, column) > 1) {
				g.sameWay++
			}
		}
	}
	slices.Sort(volts)
	slices.Sort(changes)
	g.volts, g.changes, g.faulted = volts[len(volts)/2], changes[len(changes)/2], len(changes)
	return g
}

func tuningWithTable1(cases []jointless.TuningCase, paper voltages) *Table {
	t := &Table{Source: "Zheng et al., Table 1: its receiver and rails in our circuit",
		Note: "Table 1 has a 400 Ω receiver and rails of 15.1∠82.3° Ω/km, which we take to be at 1700 Hz. Our catalogue has a 3.37 mH transformer and 14.1∠85.2° Ω/km. " +
			"A factor is the median, over Tables 2 and 3, of the larger value over the smaller; 'published' is what full agreement would give."}
	for _, parts := range []struct {
		name        string
		receiverOhm float64
		railOhmKm   complex128
	}{{"our catalogue", 0, 0}, {"its receiver", table1ReceiverOhm, 0}, {"its rails", 0, table1RailOhmKm}, {"both", table1ReceiverOhm, table1RailOhmKm}} {
		g := gapBetween(paper, solveTuning(cases, parts.receiverOhm, parts.railOhmKm))
		const reason = "a summary of the table above"
		t.add(parts.name+": factor between the voltages", 1, g.volts, offBy(1, g.volts), NotComparable, reason)
		t.add(parts.name+": factor between the faults' effects", 1, g.changes, offBy(1, g.changes), NotComparable, reason)
		t.add(parts.name+": effects in the same direction", float64(g.faulted), float64(g.sameWay), offBy(float64(g.faulted), float64(g.sameWay)), NotComparable, reason)
	}
	return t
}
