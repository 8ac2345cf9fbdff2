package generate

import (
	"math"
	"math/rand/v2"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
)

// A site is one installation with its sensors.
type site struct {
	carrier    jointless.Carrier // of BG
	designs    [jointless.Span]jointless.Design
	window     jointless.Window
	protectors bool
	meters     [catalogue.Sections]Meter
}

// sites returns a function that draws one installation after another, each in the storage of the last.
func (j *Jointless) sites() func(dice) *site {
	s, errors := new(site), j.sensorErrors()
	return func(d dice) *site {
		j.drawCircuit(d, s)
		for i := range s.meters {
			s.meters[i] = errors.draw(d)
		}
		return s
	}
}

func (j *Jointless) drawCircuit(d dice, s *site) {
	s.protectors = d.chance(j.ProtectorShare)
	s.carrier, _ = jointless.CarrierOf(j.CarriersHz[d.IntN(len(j.CarriersHz))])
	for i := range s.designs {
		s.designs[i] = j.DrawDesign(d.Rand)
		s.designs[i].Protectors = s.protectors
	}
	equipment := j.drawEquipment(d, s.carrier)
	makes := j.drawMakes(d)
	s.window.Rebuild(&makes, s.carrier, s.designs, equipment, j.Tolerance.spread(d))
	ballastOhmKm := j.drawWeather(d, s).BallastOhmKm
	if j.setsAsThePaper(d) {
		s.window.Adjust(ballastOhmKm)
	} else {
		r := &j.Field.Receivers
		s.window.AdjustTo(ballastOhmKm, [...]jointless.Outputs{r.draw(d), r.draw(d), r.draw(d)})
	}
}

// DrawLine builds a whole line to the given designs, with drawn equipment and tolerances,
// and sets its receivers on a day of drawn weather. first is its first section's carrier.
func (j *Jointless) DrawLine(r *rand.Rand, first jointless.Carrier, designs []jointless.Design) (*jointless.Line, error) {
	d := dice{Rand: r}
	equipment := j.drawEquipment(d, first)
	makes := j.drawMakes(d)
	line, err := makes.NewLine(first, designs, equipment, j.Tolerance.spread(d))
	if err != nil {
		return nil, err
	}
	ballastOhmKm := make([]float64, len(designs))
	j.Weather.drawBallast(d, designs, designs, ballastOhmKm)
	if j.setsAsThePaper(d) {
		line.Adjust(ballastOhmKm)
		return line, nil
	}
	outputs := make([]jointless.Outputs, len(designs))
	for i := range outputs {
		outputs[i] = j.Field.Receivers.draw(d)
	}
	line.AdjustTo(ballastOhmKm, outputs)
	return line, nil
}

func (j *Jointless) setsAsThePaper(d dice) bool {
	return !j.IsField() || d.chance(j.Field.Receivers.PaperShare)
}

// DrawDesign draws a section's length, capacitors, cables and transmitter.
func (j *Jointless) DrawDesign(r *rand.Rand) jointless.Design {
	d := dice{Rand: r}
	lengthM, level := math.Round(d.uniform(j.LengthM)), j.TxLevels[d.IntN(len(j.TxLevels))]
	lowV, highV := jointless.EMFRange(level)
	return jointless.Design{
		LengthM:    lengthM,
		Capacitors: max(3, int(math.Round((lengthM-jointless.TuningAreaM)/d.uniform(j.CapacitorStepM)))),
		TxCableKm:  float64(float32(d.uniform(j.CableKm))), RxCableKm: float64(float32(d.uniform(j.CableKm))),
		TxLevel: level, EMFV: d.uniform(Range{lowV, highV}),
	}
}

func (t *Tolerance) spread(d dice) jointless.Spread {
	tolerance := [...]float64{
		jointless.CapacitorPart: t.Capacitor, jointless.LeadPart: t.Lead, jointless.CableRPart: t.CableR,
		jointless.CableCPart: t.CableC, jointless.RailPart: t.Rail, jointless.CoilPart: t.Coil,
		jointless.UnitPart: t.Unit, jointless.ReceiverPart: t.Receiver, jointless.TransformerPart: t.Transformer,
	}
	return func(p jointless.Part) float64 { return d.within(tolerance[p]) }
}

func (r *Receivers) draw(d dice) jointless.Outputs {
	return jointless.Outputs{MainV: d.uniform(r.MainV), SmallV: d.uniform(r.SmallV)}
}

// drawEquipment moves each value on its own between the catalogue's and the fitted one, and beyond
// both. It moves by ratio, which keeps every value's sign.
func (j *Jointless) drawEquipment(d dice, carrier jointless.Carrier) jointless.Catalogue {
	drawn := jointless.Nominal()
	for _, c := range [...]jointless.Carrier{carrier, carrier.Partner()} {
		fitted := j.Equipment.At(c).Values()
		for i, value := range drawn.At(c).Values() {
			*value *= math.Pow(*fitted[i] / *value, d.uniform(j.Blend))
		}
	}
	return drawn
}

func (j *Jointless) drawWeather(d dice, s *site) (c jointless.Conditions) {
	j.Weather.drawBallast(d, s.designs[:], s.designs[1:1+catalogue.Sections], c.BallastOhmKm[:])
	c.CableK = j.Weather.CableK * (2*d.Float64() - 1)
	return c
}

// drawBallast gives all sections one weather, which may be as wet as any of the watched ones allows.
func (w *Weather) drawBallast(d dice, all, watched []jointless.Design, ohmKm []float64) {
	wettest := func(design *jointless.Design) float64 {
		return min(jointless.WettestOhmKm(design.LengthM), w.BallastOhmKm[1])
	}
	least := math.Inf(1)
	for i := range watched {
		least = min(least, wettest(&watched[i]))
	}
	shared := d.logUniform(Range{max(w.BallastOhmKm[0], least), w.BallastOhmKm[1]})
	d.logNormals(ohmKm, 0, w.SectionSpread)
	for i := range all {
		ohmKm[i] *= max(shared, wettest(&all[i]))
	}
}

func (w *Weather) drift(d dice, c *jointless.Conditions) {
	var factors [jointless.Span]float64
	d.logNormals(factors[:], w.WindowDrift*d.NormFloat64(), w.SectionDrift)
	for i, factor := range factors {
		c.BallastOhmKm[i] *= factor
	}
	c.CableK += w.CableDriftK * d.NormFloat64()
}

// read solves the window and measures it.
func (s *site) read(d dice, c *jointless.Conditions) catalogue.Readings {
	r := catalogue.Readings(s.window.Read(c))
	for section := range r {
		s.meters[section].Measure(d.Rand, &r[section])
	}
	return r
}

func (f *Faults) draw(d dice, class catalogue.Class) jointless.Fault {
	row, openShare := class.Mode.Row(), d.Float64()
	fault := jointless.Fault{Section: int(class.Section), Mode: int(class.Mode), Where: d.Float64()}
	if row.Kind == catalogue.Short {
		fault.Ohm = d.logUniform(f.ShortOhm)
	} else {
		fault.Ohm = logBetween(f.OpenOhm, openShare)
	}
	if row.Part == catalogue.FictiveLine {
		fault.Where = d.uniform(f.Fictive)
	}
	return fault
}

// drawTrain puts a train anywhere that it shows.
func (s *site) drawTrain(d dice, c *jointless.Conditions, shuntOhm Range) {
	trainM := max(0, d.uniform(Range{-200, 800})) // one in five is a single shunt
	headM := d.uniform(Range{0, s.watchedM() + trainM})
	s.placeTrain(c, headM-trainM, headM, d.logUniform(shuntOhm))
}

// placeTrain shunts the rails from tailM to headM, counted from the start of the section before AG.
// On each main track that it covers, a train acts through its first and last axle there.
func (s *site) placeTrain(c *jointless.Conditions, tailM, headM, shuntOhm float64) (inWindow bool) {
	startM := 0.0
	for i, design := range s.designs {
		if tailM < startM+design.LengthM && headM >= startM {
			onTrack := func(m float64) float64 {
				return min(max(m-startM-jointless.TuningAreaM/2, 0), design.LengthM-jointless.TuningAreaM)
			}
			c.Inserts[i] = []jointless.Insert{jointless.Axle(onTrack(tailM), 2*shuntOhm), jointless.Axle(onTrack(headM), 2*shuntOhm)}
			inWindow = inWindow || i < jointless.Span-1
		}
		startM += design.LengthM
	}
	return inWindow
}

// watchedM is the length over which a train shows: AG's small track hears the section before it.
func (s *site) watchedM() float64 {
	return s.designs[0].LengthM + s.designs[1].LengthM + s.designs[2].LengthM + s.designs[3].LengthM
}
