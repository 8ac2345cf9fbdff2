package reproduce

import (
	"fmt"
	"math"

	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/generate/simulate"
)

func (runner) tuning() (Tables, error) {
	b := published.Batch(published.TuningArea)
	cases, err := simulate.TuningCases(b)
	if err != nil {
		return nil, err
	}
	names := simulate.TuningResults()
	paper := func(row, column int) float64 { return b.Column(names[column]).Numbers[row] }
	solved := make([][2][2]float64, len(cases))
	for i, c := range cases {
		solved[i] = c.Summary()
	}
	ours := func(row, column int) float64 { return solved[row][column%2][column/2] }

	volts := &Table{Source: "Zheng et al., Tables 2 and 3: rail voltage, V",
		Note: "The paper gives neither sampling points nor losses, so volts cannot be matched and nothing is tuned to them. For a fault the verdict says whether the voltage moves from its healthy value the same way. Its Table 1 lists the parts, which are our inputs; it swaps the senders' frequencies."}
	for row, c := range cases {
		healthy, name := 0, jointless.TuningParts()[c.Failed]
		if c.Failed != jointless.NoPart {
			name += fmt.Sprintf(" %g Ω", c.FaultOhm)
		}
		if c.Protectors {
			healthy, name = len(cases)/2, name+", protectors"
		}
		for column := range names {
			theirs, mine := paper(row, column), ours(row, column)
			v, reason := NotComparable, "sampling point unknown"
			if row != healthy {
				theirRatio, myRatio := theirs/paper(healthy, column), mine/ours(healthy, column)
				v, reason = verdict((theirRatio > 1) == (myRatio > 1), SameWay), fmt.Sprintf("× %.3g against our × %.3g", theirRatio, myRatio)
				if v == Differs {
					reason += ": ours follows the leaking section's own voltage, which the fault lowers"
				}
			}
			if theirs == 0.3986 {
				reason += "; likely a misprint"
			}
			volts.add(name+", "+names[column], theirs, mine, percentOff(theirs, mine), v, reason)
		}
	}

	ratios := &Table{Source: "Zheng et al., Tables 2 and 3: ratios", Note: "Open circuits, with 20 mΩ of loss in each protector (assumed)."}
	const ba1, ba2, sva, protected = 3, 6, 9, 10
	for _, r := range []struct {
		name              string
		over, by, voltage int
	}{
		{"BA1 open: f1 in section 1, against healthy", ba1, 0, 0},
		{"BA1 open: f2 leaking into section 1, against healthy", ba1, 0, 1},
		{"BA2 open: f1 leaking into section 2, against healthy", ba2, 0, 2},
		{"BA2 open: f2 in section 2, against healthy", ba2, 0, 3},
		{"SVA open: f1 in section 1, against healthy", sva, 0, 0},
		{"BA1 open: protectors cut the leak by", ba1, ba1 + protected, 1},
		{"BA2 open: protectors cut the leak by", ba2, ba2 + protected, 2},
	} {
		theirs, mine := paper(r.over, r.voltage)/paper(r.by, r.voltage), ours(r.over, r.voltage)/ours(r.by, r.voltage)
		ratios.add(r.name, theirs, mine, percentOff(theirs, mine), verdict(math.Log(theirs)*math.Log(mine) > 0, SameWay), "losses unknown")
	}
	return Tables{ratios, volts}, nil
}
