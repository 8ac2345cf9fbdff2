package stationlog

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/station"
)

// A decoder turns batches of a log into samples.
type decoder struct {
	layout
	names    datasets.Names
	note     func(string)
	timer    Timer
	sections map[string]int      // by name, and by loose name
	known    map[string]*channel // the channel cells seen; nil for those that are no reading
	units    unitCheck
	samples  []station.Sample

	delivered       int
	strange, others tally // rows of sections that the line lacks, and of channels that are no reading
	impossible      int   // values under zero or infinite
}

// mostNames bounds what is remembered of a log's own names.
const mostNames = 4096

func newDecoder(line station.Line, o *Options) (*decoder, error) {
	names, err := datasets.ReadNames(o.Read.Columns)
	d := &decoder{names: names, note: o.Note, sections: map[string]int{}, known: map[string]*channel{}}
	if d.timer.Clock.Order = o.Dates; d.note == nil {
		d.note = func(string) {}
	}
	for i, s := range line {
		d.sections[looseName(s.Name)] = i
	}
	for i, s := range line {
		d.sections[s.Name] = i
	}
	return d, err
}

// lay finds the log's columns, and notes those that it passes over: one may be a reading under another name.
func (d *decoder) lay(schema frame.Schema) (err error) {
	if d.layout, err = findLayout(schema); err != nil {
		return err
	}
	if unread := d.unread(schema); unread.names != nil {
		d.note(fmt.Sprintf("left out: columns that are no known reading: %s; --columns maps other names", unread.list()))
	}
	return nil
}

// looseName lets 101g meet 101G, and 101 meet 0101, which a spreadsheet does not keep.
func looseName(name string) string {
	if n, err := strconv.Atoi(name); err == nil {
		return strconv.Itoa(n)
	}
	return frame.Key(name)
}

// decode returns the samples of a batch. They are good until the next call.
func (d *decoder) decode(b *frame.Batch) ([]station.Sample, error) {
	times, err := d.timer.Times(b, d.time, d.date)
	if err != nil {
		return nil, err
	}
	d.samples = slices.Grow(d.samples[:0], b.Rows)[:b.Rows]
	for row := range d.samples {
		d.samples[row] = station.Sample{Time: times[row]}
	}
	if err := d.readSections(b); err != nil {
		return nil, err
	}
	read := d.readWide
	if d.channel != "" {
		read = d.readLong
	}
	if err := read(b); err != nil {
		return nil, err
	}
	d.samples = slices.DeleteFunc(d.samples, func(s station.Sample) bool { return s.Section < 0 || s.Has == 0 })
	if err := d.units.check(d.samples, d.note); err != nil {
		return nil, fmt.Errorf("%s: near row %d: %w", b.Source, b.First+1, err)
	}
	d.delivered += len(d.samples)
	return d.samples, nil
}

func (d *decoder) readSections(b *frame.Batch) error {
	names, err := b.Strings(d.section)
	if err != nil {
		return err
	}
	for row, name := range names {
		i, ok := d.sections[name]
		if !ok {
			i, ok = d.sections[looseName(name)]
		}
		if !ok {
			i = -1
			d.strange.add(name)
		}
		d.samples[row].Section = i
	}
	if d.direction == "" {
		return nil
	}
	words, err := b.Strings(d.direction)
	for row, word := range words {
		direction, ok := directions[word]
		if !ok {
			direction, ok = directions[frame.Key(word)]
		}
		if !ok && !cell.NoValue(word) {
			return b.Errorf(row, d.direction, "%q is neither normal nor reverse", word)
		}
		d.samples[row].Direction = direction
	}
	return err
}

func (d *decoder) readWide(b *frame.Batch) error {
	for k, name := range d.readings {
		column, c := b.Column(name), d.channels[k]
		for row := range d.samples {
			if err := d.set(row, column, c); err != nil {
				return b.Errorf(row, name, "%w", err)
			}
		}
	}
	return nil
}

func (d *decoder) readLong(b *frame.Batch) error {
	names, err := b.Strings(d.channel)
	if err != nil {
		return err
	}
	values, units := b.Column(d.value), make([]string, b.Rows)
	if d.unit != "" {
		if units, err = b.Strings(d.unit); err != nil {
			return err
		}
	}
	for row, name := range names {
		found := d.channelOf(name)
		if found == nil {
			d.others.add(name)
			continue
		}
		c := *found
		if d.valueUnit.Base == c.unit.Base && c.unit.Power == 0 {
			c.unit = d.valueUnit
		}
		if unit, ok := cell.ParseUnit(units[row]); ok {
			c.unit = unit
		} else if !cell.NoValue(units[row]) {
			return b.Errorf(row, d.unit, "%q is no unit that redband knows", units[row])
		}
		if err := d.set(row, values, c); err != nil {
			return b.Errorf(row, d.value, "%s: %w", name, err)
		}
	}
	return nil
}

func (d *decoder) channelOf(name string) *channel {
	found, seen := d.known[name]
	if seen {
		return found
	}
	rename, renamed := d.names.Lookup(name)
	if !renamed {
		rename.Name = name
	}
	if c, ok := channelNamed(rename.Name); ok {
		if _, theirs, has := cell.SplitName(name); renamed && has && theirs.Base == c.unit.Base && c.unit.Power == 0 {
			c.unit = theirs
		}
		if found = &c; rename.Unit.Known() {
			c.unit = rename.Unit
		}
	}
	if len(d.known) < mostNames {
		d.known[strings.Clone(name)] = found
	}
	return found
}

// set stores one cell in its row's sample, in volts or amperes.
func (d *decoder) set(row int, column *frame.Column, c channel) (err error) {
	var x float64
	if column.Kind != frame.Text {
		x = column.Numbers[row]
	} else if x, err = frame.ParseQuantity(column.Texts[row], column.Mark, &c.unit); err != nil {
		return err
	}
	if math.IsNaN(x) || cell.IsSentinel(x) && (x < 0 || c.unit.Power == 0) {
		return nil
	}
	if want := baseUnits[c.point]; c.unit != want {
		if x, err = c.unit.Convert(x, want); err != nil {
			return err
		}
	}
	if x < 0 && x > -floors[c.point] { // a meter's offset
		x = 0
	}
	if x < 0 || x > math.MaxFloat32 {
		d.impossible++
		return nil
	}
	// Seven figures are more than any sensor has, and make every spelling of a value the same number.
	d.samples[row].Set(c.point, float64(float32(x)))
	return nil
}

var baseUnits, floors = func() (units [catalogue.Points]cell.Unit, floors [catalogue.Points]float64) {
	for p := range catalogue.Point(catalogue.Points) {
		units[p], floors[p] = cell.Unit{Base: p.Row().Unit}, p.Row().Floor
	}
	return units, floors
}()

// finish notes what was left out, and refuses a log of which that is everything.
func (d *decoder) finish(name string) error {
	var notes []string
	if d.strange.rows > 0 {
		notes = append(notes, fmt.Sprintf("%d rows are of sections that the line lacks: %s", d.strange.rows, d.strange.list()))
	}
	if d.others.rows > 0 {
		notes = append(notes, fmt.Sprintf("%d rows are of channels that are no known reading: %s; --columns maps other names", d.others.rows, d.others.list()))
	}
	if d.impossible > 0 {
		notes = append(notes, fmt.Sprintf("%d values are negative or infinite, which no RMS reading is", d.impossible))
	}
	if d.delivered == 0 && notes != nil {
		return fmt.Errorf("%s: no row can be used: %s", name, strings.Join(notes, "; "))
	}
	for _, note := range notes {
		d.note("left out: " + note)
	}
	return nil
}

// A tally counts rows, and keeps the first few of their names.
type tally struct {
	rows  int
	names []string
	more  bool
}

func (t *tally) add(name string) {
	switch t.rows++; {
	case slices.Contains(t.names, name):
	case len(t.names) < 5:
		t.names = append(t.names, strings.Clone(name))
	default:
		t.more = true
	}
}

func (t *tally) list() string {
	text := strings.Trim(fmt.Sprintf("%.40q", t.names), "[]")
	if t.more {
		text += " and more"
	}
	return text
}
