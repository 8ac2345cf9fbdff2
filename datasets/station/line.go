package station

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/internal/limits"
)

// A Section is one track circuit, as it is set for the normal running direction.
type Section struct {
	Name                                                 string
	CarrierHz, LengthM, Capacitors, TxCableKm, RxCableKm float64
}

// Facing returns the section as it is in a running direction: reversed, its two cables change places.
func (s Section) Facing(d Direction) Section {
	if d == Reverse {
		s.TxCableKm, s.RxCableKm = s.RxCableKm, s.TxCableKm
	}
	return s
}

// A Line lists sections in the order in which a train meets them in normal running.
type Line []Section

// Ahead returns the position of the section that lies some steps beyond section i in a running direction,
// or -1 beyond the line's end. Steps -1, 0 and 1 are a window's AG, BG and CG.
func (l Line) Ahead(i, steps int, d Direction) int {
	if d == Reverse {
		steps = -steps
	}
	if j := i + steps; j >= 0 && j < len(l) {
		return j
	}
	return -1
}

// Index returns the position of the named section, or -1.
func (l Line) Index(name string) int {
	return slices.IndexFunc(l, func(s Section) bool { return s.Name == name })
}

var designColumns = [...]struct{ name, interval string }{
	{catalogue.CarrierHz, "(0,inf)"}, {catalogue.LengthM, "[30,10000]"}, {catalogue.Capacitors, "[0,200]"},
	{catalogue.TxCableKm, "[0,20]"}, {catalogue.RxCableKm, "[0,20]"},
}

func (s *Section) design() [len(designColumns)]*float64 {
	return [...]*float64{&s.CarrierHz, &s.LengthM, &s.Capacitors, &s.TxCableKm, &s.RxCableKm}
}

// Check reports the first section that cannot be right.
func (l Line) Check() error {
	if len(l) == 0 {
		return errors.New("the line has no sections")
	}
	rows := make(map[string]int, len(l))
	for i, s := range l {
		if s.Name == "" {
			return fmt.Errorf("row %d, column %s: the cell is empty", i+1, SectionColumn)
		}
		if first, twice := rows[s.Name]; twice {
			return fmt.Errorf("row %d, column %s: %q is also in row %d", i+1, SectionColumn, s.Name, first)
		}
		rows[s.Name] = i + 1
		for j, value := range s.design() {
			if err := limits.Test(*value, designColumns[j].interval); err != nil {
				return fmt.Errorf("row %d, column %s: %w", i+1, designColumns[j].name, err)
			}
		}
		if !slices.Contains(catalogue.Carriers(), s.CarrierHz) {
			return fmt.Errorf("row %d, column %s: %g is not one of %v", i+1, catalogue.CarrierHz, s.CarrierHz, catalogue.Carriers())
		}
	}
	return nil
}

// nominalHz takes a carrier's exact frequency, such as 1701.4 or 1698.7 Hz, to its name.
func nominalHz(hz float64) float64 {
	for _, carrier := range catalogue.Carriers() {
		if math.Abs(hz-carrier) < 2 {
			return carrier
		}
	}
	return hz
}

// Sections reads the rows of a batch that has the columns of [LineSchema].
func Sections(b *frame.Batch) (Line, error) {
	names, err := b.Strings(SectionColumn)
	if err != nil {
		return nil, err
	}
	line := make(Line, b.Rows)
	for j, column := range designColumns {
		values, err := b.Within(column.name, column.interval)
		if err != nil {
			return nil, err
		}
		for i := range line {
			*line[i].design()[j] = values[i]
		}
	}
	for i := range line {
		line[i].Name, line[i].CarrierHz = names[i], nominalHz(line[i].CarrierHz)
	}
	return line, nil
}

// LineSchema returns the columns of a line file.
func LineSchema() frame.Schema {
	schema := frame.Schema{{Name: SectionColumn, Kind: frame.Text}}
	for _, column := range designColumns {
		schema = append(schema, frame.Field{Name: column.name, Kind: frame.Float64})
	}
	return schema
}

// Batch lays the line out in the columns of [LineSchema].
func (l Line) Batch() *frame.Batch {
	b := frame.NewBatch(LineSchema(), len(l))
	for i, s := range l {
		b.Columns[0].Texts[i] = s.Name
		for j, value := range s.design() {
			b.Columns[1+j].Numbers[i] = *value
		}
	}
	return b
}
