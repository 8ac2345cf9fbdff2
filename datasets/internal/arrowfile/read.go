// Package arrowfile reads and writes the flat columns of Arrow IPC files (Feather 2) and streams.
package arrowfile

import (
	"fmt"
	"io"
	"math/big"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
)

// Open lists the batches, and reads none.
func Open(src format.Source, r *io.SectionReader) (format.Part, error) {
	list := indexStream
	if head, _ := read(r, 0, int64(len(Magic))); string(head) == Magic {
		list = indexFile
	}
	x, err := list(r)
	if err != nil {
		return format.Part{}, err
	}
	reader, err := x.reader(r)
	if err != nil {
		return format.Part{}, fmt.Errorf("damaged Arrow header: %w", err)
	}
	defer reader.Release()
	flat, positions, nested := frame.FlatColumns(reader.Schema())
	p := format.Part{Schema: flat, Rows: x.rows}
	for i, position := range positions {
		if _, isDecimal := x.scales[position]; isDecimal {
			flat[i].Kind = frame.Float64
		}
	}
	if x.unclosed {
		p.Notes = append(p.Notes, "the Arrow stream has no end marker: if it was cut, rows are missing")
	}
	p.Scan = func(picks []int, b *frame.Batch, emit func() error) error {
		from := make([]int, len(picks))
		for i, pick := range picks {
			from[i] = positions[pick]
		}
		return src.Read(func(r *io.SectionReader) error { return x.scan(r, from, b, emit) })
	}
	return p, p.SkipNested(nested)
}

func (x *index) scan(r *io.SectionReader, positions []int, b *frame.Batch, emit func() error) error {
	reader, err := x.reader(r)
	if err != nil {
		return err
	}
	defer reader.Release()
	n := 1
	for ; reader.Next(); n++ {
		record := reader.Record()
		for offset, rows := 0, int(record.NumRows()); offset < rows; offset += frame.BatchRows {
			b.Resize(min(frame.BatchRows, rows-offset))
			if err := b.FillFromArrow(record, positions, offset); err != nil {
				return err
			}
			x.scaleDecimals(b, positions)
			if err := emit(); err != nil {
				return err
			}
		}
	}
	if err := reader.Err(); err != nil {
		return fmt.Errorf("record batch %d is damaged: %w", n, err)
	}
	return nil
}

func (x *index) scaleDecimals(b *frame.Batch, positions []int) {
	for i, position := range positions {
		scale, isDecimal := x.scales[position]
		for row, c := 0, &b.Columns[i]; isDecimal && row < b.Rows; row++ {
			if !c.Missing(row) {
				c.Numbers[row] = frame.Scaled(big.NewInt(c.Integer(row)), scale)
			}
		}
	}
}
