package jointless_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func sameReadings(t rapid.TB, what string, got, want catalogue.Readings, tolerance float64) {
	t.Helper()
	for s := range got {
		for p := range got[s] {
			if math.Abs(got[s][p]-want[s][p]) > tolerance*want[s][p] || math.IsNaN(got[s][p]) {
				t.Fatalf("%s: %s is %g, want %g", what, catalogue.Section(s).Column(catalogue.Point(p).String()), got[s][p], want[s][p])
			}
		}
	}
}

func readWith(w *jointless.Window, c jointless.Conditions, faults ...jointless.Fault) catalogue.Readings {
	c.Also = faults
	return w.Read(&c)
}

func fault(name string, size float64) jointless.Fault {
	return kit.Must(jointless.ParseFault(name, size))
}

// A row added to the catalogue fails here until it has its change to the circuit.
func TestEveryModeChangesTheCircuitInItsOwnWay(t *testing.T) {
	w, c := standard(false, 0, 5)
	seen := []catalogue.Readings{w.Read(&c)}
	for _, class := range catalogue.Field().Faults() {
		r := readWith(w, c, jointless.NewFault(class, 0.5, 0.3))
		if slices.Contains(seen, r) {
			t.Errorf("%s reads as healthy or as another fault", class)
		}
		seen = append(seen, r)
	}
}

func TestAFaultOfNoSizeChangesNothing(t *testing.T) {
	w, c := standard(false, 1, jointless.WettestOhmKm(standardDesign.LengthM))
	harmless := map[catalogue.Kind]float64{catalogue.Open: 0, catalogue.Short: 1e15, catalogue.Weak: 1, catalogue.Detuned: 0}
	for _, class := range catalogue.Field().Faults() {
		sameReadings(t, class.String(), readWith(w, c, jointless.NewFault(class, harmless[class.Mode.Row().Kind], 0.3)), w.Read(&c), 1e-9)
	}
}

// The circuit is linear, so these follow without solving it.
func TestWeakPartsScaleTheirReadings(t *testing.T) {
	w, c := standard(false, 2, 5)
	for _, left := range []float64{0, 0.4} {
		weakTx, weakRx := w.Read(&c), w.Read(&c)
		for p := range catalogue.Point(catalogue.Points) {
			if p.Row().Place == catalogue.SmallTrack {
				weakTx[catalogue.CG][p] *= left
			} else {
				weakTx[catalogue.BG][p] *= left
			}
		}
		weakRx[catalogue.BG][catalogue.MainOutV] *= left
		weakRx[catalogue.BG][catalogue.SmallOutV] *= left
		sameReadings(t, "13", readWith(w, c, fault("BG-13", left)), weakTx, 1e-12)
		sameReadings(t, "113", readWith(w, c, fault("BG-113", left)), weakRx, 1e-12)
	}
}

func TestFaultsThatAreTheSameCircuit(t *testing.T) {
	w, c := standard(false, 3, 5)
	train, wet := c, c
	train.Inserts[2], wet.BallastOhmKm[2] = []jointless.Insert{jointless.Axle(971.0/2, 0.2)}, 0.4*0.8
	sameReadings(t, "a short across the rails, and an axle", readWith(w, c, fault("BG-62", 0.2)), w.Read(&train), 1e-12)
	sameReadings(t, "a leak, and wet weather", readWith(w, c, fault("BG-64", 0.4)), w.Read(&wet), 1e-12)
	sameReadings(t, "a capacitor with nothing left, and one cut off",
		readWith(w, c, fault("BG-61", 0)), readWith(w, c, jointless.Fault{Section: 1, Mode: 61, Ohm: 1e12, Where: 0.5}), 1e-9)
	for _, mode := range []string{"BG-11", "BG-31", "BG-41", "BG-42", "BG-45", "BG-52", "BG-63", "BG-101"} {
		sameReadings(t, mode+" twice, in series", readWith(w, c, fault(mode, 2), fault(mode, 3)), readWith(w, c, fault(mode, 5)), 1e-9)
	}
	for _, mode := range []string{"BG-12", "BG-22", "BG-43", "BG-62", "BG-92"} {
		sameReadings(t, mode+" twice, in parallel", readWith(w, c, fault(mode, 2), fault(mode, 3)), readWith(w, c, fault(mode, 1.2)), 1e-9)
	}

	halved := jointless.StandardMake()
	halved.Capacitor = 0.5
	var worn []jointless.Fault
	for section := -1; section <= 3; section++ {
		for number := 1; number <= 11; number++ {
			worn = append(worn, jointless.Fault{Section: section, Mode: 61, Lost: 0.5, Where: jointless.AtCapacitor(number, 11)})
		}
	}
	designs := [jointless.Span]jointless.Design(slices.Repeat([]jointless.Design{standardDesign}, jointless.Span))
	sameReadings(t, "every capacitor worn to a half, and capacitors of half the size",
		readWith(jointless.NewWindow(3, designs, jointless.Fitted(), nil), c, worn...), jointless.NewWindowOf(halved, 3, designs, jointless.Fitted(), nil).Read(&c), 1e-9)
}

func TestTheOrderOfFaultsDoesNotMatter(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		w, c := drawWindow(t)
		want := w.Read(c)
		slices.Reverse(c.Also)
		sameReadings(t, "reversed", w.Read(c), want, 1e-7)
	})
}

func TestParseFaultRefuses(t *testing.T) {
	for name, size := range map[string]float64{"BG": 1, "DG-11": 1, "BG-0": 1, "BG-14": 1, "BG-32": 0, "BG-61": 1.1, "BG-64": 0, "BG-52": math.NaN()} {
		if _, err := jointless.ParseFault(name, size); err == nil {
			t.Errorf("%s of size %g is taken", name, size)
		}
	}
}
