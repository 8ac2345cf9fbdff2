package peers

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/jointless"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func logUniform(r *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

func TestNgspiceSolvesTheTuningAreaAlike(t *testing.T) {
	t.Parallel()
	const step = (1180 - 29) / 12.0
	distances, worst := []float64{0}, 0.0
	for i := range 12 {
		distances = append(distances, (float64(i)+0.5)*step)
	}
	for part, fault := range []defect{{}, {section: 1, mode: 41}, {section: 2, mode: 81}, {section: 2, mode: 82}} {
		for i, ohm := range []float64{0.1, 10, 1e9, 0.1, 10, 1e9} {
			fault.size = ohm
			l := line{bgHz: 2300, otherHz: 1700, ballast: [5]float64{1, 1, 1, 1, 1}, faults: []defect{fault}, laboratory: true}
			for s := range l.designs {
				l.designs[s] = jointless.Design{LengthM: 1180, Capacitors: 12, TxCableKm: 10, RxCableKm: 10, Protectors: i >= 3}
			}
			ours := jointless.TuningCase{Failed: jointless.TuningPart(part), FaultOhm: ohm, Protectors: i >= 3, LossOhm: 0.02, BallastOhmKm: 1}.Profile(distances)
			for carrier, emf := range []float64{129.236, 127.779} {
				w, e := l.wire([]float64{1700, 2300}[carrier]), experiment{volts: emf}
				for k := range distances {
					e.source, e.probes = w.sources[carrier+1], append(e.probes, volts(w.rails[1][13-k]), volts(w.rails[2][k]))
				}
				for k, theirs := range w.solve(t, e)[0] {
					kit.Close(t, fmt.Sprintf("part %d, %g Ω, point %d", part, ohm, k), ours[carrier][k%2][k/2], theirs, 1e-3)
					worst = max(worst, math.Abs(ours[carrier][k%2][k/2]/theirs-1))
				}
			}
		}
	}
	t.Logf("the worst is off by %.4f %%", 100*worst)
}

// twoRails wires a 25 Hz section over the earth, node 0, and returns the size of the relay end's voltage.
func twoRails(t *testing.T, c grounding.Case, grounded bool) float64 {
	n, omega := &netlist{hz: 25}, 2*math.Pi*25
	common, quarterLoop := 0.1152+0.1057i, cmplx.Rect(0.62/4, 42*math.Pi/180)
	self, mutual, g1 := common+quarterLoop, common-quarterLoop, 1/(9.6*c.BallastOhmKm)
	series := func(rails [2]string, km float64) (out [2]string) {
		var meters, coils [2]string
		for i := range 2 {
			behind := n.node()
			meters[i], rails[i] = n.add("v", rails[i], behind, 0), n.then(behind, "r", real(self)*km)
		}
		for i := range 2 {
			behind := n.node()
			out[i] = n.node()
			n.add("h", rails[i], behind, meters[1-i], real(mutual)*km)
			coils[i] = n.add("l", behind, out[i], imag(self)*km/omega)
		}
		n.add("k", coils[0], coils[1], imag(mutual)/imag(self))
		return out
	}
	stretch := func(rails [2]string, km float64) [2]string {
		steps := int(math.Ceil(km / 0.02))
		for range steps {
			dx := km / float64(steps)
			rails = series(rails, dx/2)
			n.add("r", rails[0], 0, 1/(g1*dx))
			n.add("r", rails[1], 0, 1/(g1*dx))
			n.add("r", rails[0], rails[1], 1/(9.1*g1*dx))
			rails = series(rails, dx/2)
		}
		return rails
	}
	// An ideal choke holds its centre tap half-way between the rails, and takes the tap's current from both alike.
	choke := func(rails [2]string, hasReturn bool) {
		half, middle, tap := n.node(), n.node(), n.node()
		n.add("e", half, 0, rails[0], 0, 0.5)
		n.add("e", middle, half, rails[1], 0, 0.5)
		meter := n.add("v", middle, tap, 0)
		n.add("f", rails[0], 0, meter, 0.5)
		n.add("f", rails[1], 0, meter, 0.5)
		n.between(tap, "0", map[bool]complex128{true: 0.0506, false: cmplx.Sqrt(common / complex(2*g1, 0))}[hasReturn])
	}
	rails, emf := [2]string{n.node(), n.node()}, n.node()
	source := n.add("v", emf, rails[1], "dc 0 ac 0")
	n.between(emf, rails[0], 0.377+0.150i)
	choke(rails, c.Return == grounding.FeedReturn)
	rails = stretch(rails, c.GroundKm)
	if grounded && c.Scheme == grounding.Single {
		n.add("r", rails[0], 0, 0.0281)
	} else if grounded {
		n.between(rails[0], "0", 3.04+0.28i)
		n.between(rails[1], "0", 3.04+0.28i)
	}
	rails = stretch(rails, c.LengthKm-c.GroundKm)
	n.add("r", rails[0], rails[1], 0.688)
	choke(rails, c.Return == grounding.RelayReturn)
	return n.solve(t, experiment{source, 1, []string{volts(rails[0]) + "-" + volts(rails[1])}})[0][0]
}

func TestNgspiceSolvesTheGroundingAlike(t *testing.T) {
	r, worst := rand.New(rand.NewPCG(2, 2)), 0.0
	for i := range 24 {
		c := grounding.Case{LengthKm: 0.2 + 1.3*r.Float64(), BallastOhmKm: logUniform(r, 0.3, 50), Return: grounding.Return(i % 3), Scheme: grounding.Scheme(i % 2), ReferenceV: 15}
		c.GroundKm = c.LengthKm * []float64{0, r.Float64(), r.Float64(), 1}[i/6]
		ours, theirs := grounding.Fitted().Solve(c, 0), 15*twoRails(t, c, true)/twoRails(t, c, false)
		kit.Close(t, fmt.Sprintf("%+v", c), ours, theirs, 1e-3)
		worst = max(worst, math.Abs(ours/theirs-1))
	}
	t.Logf("the worst is off by %.4f %%", 100*worst)
}
