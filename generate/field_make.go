package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/internal/suggest"
)

// A CarrierFactor multiplies one of [Field.Make]'s values at one carrier only.
type CarrierFactor struct {
	Name   string  `toml:"name"`
	Hz     float64 `toml:"hz"`
	Factor float64 `toml:"factor" in:"[0.05,20]"`
}

var factorNames = jointless.FactorNames()

func checkCarrierFactors(factors []CarrierFactor) error {
	for _, f := range factors {
		if err := checkFactorName(f.Name); err != nil {
			return err
		}
		if f.Name == "tad_ratio" || f.Name == "clf_ratio" {
			return fmt.Errorf("%s is the same at every carrier: set it in make", f.Name)
		}
		if _, err := jointless.CarrierOf(f.Hz); err != nil {
			return err
		}
	}
	return nil
}

func (j *Jointless) drawMakes(d dice) jointless.Makes {
	m := jointless.StandardMake()
	if !j.IsField() {
		return jointless.Makes{m, m, m, m}
	}
	ranges, factors := j.Field.Make.Values(), m.Values()
	for i, factor := range factors {
		*factor = d.logUniform(*ranges[i])
	}
	for _, link := range j.Field.Links {
		power := d.uniform(Range{-1, 1})
		for i, name := range link.Names {
			*factors[slices.Index(factorNames, name)] *= math.Pow(link.Factors[i], power)
		}
	}
	return j.Field.AtCarriers(m)
}

// AtCarriers returns a make as it is at each carrier.
func (f *Field) AtCarriers(m jointless.Make) jointless.Makes {
	makes := jointless.Makes{m, m, m, m}
	for _, own := range f.ByCarrier {
		carrier, _ := jointless.CarrierOf(own.Hz)
		*makes[carrier].Values()[slices.Index(factorNames, own.Name)] *= own.Factor
	}
	return makes
}

// DrawWindow rebuilds w to the given make and designs, with drawn equipment and tolerances. Its receivers are not set.
func (j *Jointless) DrawWindow(w *jointless.Window, r *rand.Rand, makes *jointless.Makes, bg jointless.Carrier, designs [jointless.Span]jointless.Design) {
	d := dice{Rand: r}
	equipment := j.drawEquipment(d, bg)
	w.Rebuild(makes, bg, designs, equipment, j.Tolerance.spread(d))
}

// A Link moves some of [Field.Make]'s values together: each installation raises all its factors to one power between −1 and 1.
// It keeps what readings have determined, such as the product of inductance and capacitance, while neither is known alone.
type Link struct {
	Names   []string  `toml:"names"`
	Factors []float64 `toml:"factors" in:"[0.1,10]"`
}

func checkLinks(links []Link) error {
	for i, link := range links {
		if len(link.Names) != len(link.Factors) {
			return fmt.Errorf("link %d has %d names and %d factors", i+1, len(link.Names), len(link.Factors))
		}
		for _, name := range link.Names {
			if err := checkFactorName(name); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkFactorName(name string) error {
	if !slices.Contains(factorNames, name) {
		return fmt.Errorf("%q is not a key of make%s", name, suggest.Hint(name, factorNames))
	}
	return nil
}
