package datasets

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/internal/deep"
)

// NewTable makes a table of a copy of some rows in memory, such as those from [FromArrow]. Its columns
// are understood as a file's would be, units included. name stands for it in messages.
func NewTable(name string, rows *Batch) (*Table, error) {
	if err := checkBatch(rows); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	own := NewBatch(deep.Copy(rows.Schema()), rows.Rows)
	for i := range own.Columns {
		copyRows(&own.Columns[i], &rows.Columns[i], 0, rows.Rows)
	}
	t := &Table{Path: name, Schema: own.Schema(), Rows: own.Rows, digest: digestOf(own)}
	const partRows = 16 * BatchRows // parts are read side by side
	for first := 0; first < own.Rows; first += partRows {
		t.parts = append(t.parts, memoryPart(name, own, first, min(first+partRows, own.Rows)))
	}
	settings, err := settle(ReadOptions{})
	if err != nil {
		return nil, err
	}
	return t.adapted(settings, nil)
}

func checkBatch(b *Batch) error {
	if err := b.Schema().Check(); err != nil {
		return err
	}
	for i := range b.Columns {
		c := &b.Columns[i]
		values := len(c.Numbers)
		if c.Kind == Text {
			values = len(c.Texts)
		}
		if !slices.Contains([]Kind{Float32, Float64, Int, Bool, Text}, c.Kind) {
			return fmt.Errorf("column %s: %q is not a kind of column", c.Name, c.Kind)
		}
		if values != b.Rows {
			return fmt.Errorf("column %s: it has %d values of kind %s, and the batch has %d rows", c.Name, values, c.Kind, b.Rows)
		}
	}
	return nil
}

func memoryPart(name string, all *Batch, from, to int) format.Part {
	return format.Part{Source: format.Source{Path: name}, Schema: all.Schema(), Rows: to - from,
		Scan: func(picks []int, b *Batch, emit func() error) error {
			for first := from; first < to; first += BatchRows {
				b.Resize(min(BatchRows, to-first))
				for i, pick := range picks {
					copyRows(&b.Columns[i], &all.Columns[pick], first, b.Rows)
				}
				if err := emit(); err != nil {
					return err
				}
			}
			return nil
		}}
}

func copyRows(to, from *Column, first, rows int) {
	to.Mark = from.Mark
	if from.Kind == Text {
		copy(to.Texts, from.Texts[first:first+rows])
		return
	}
	copy(to.Numbers, from.Numbers[first:first+rows])
	if from.Kind != Int {
		return
	}
	for row, x := range to.Numbers {
		if x >= 1<<53 || x <= -1<<53 { // a float64 may have rounded it
			to.SetInteger(row, from.Integer(first+row))
		}
	}
}

func digestOf(b *Batch) string {
	h := sha256.New()
	for i := range b.Columns {
		c := &b.Columns[i]
		_, _ = fmt.Fprintf(h, "%q %s %d\n", c.Name, c.Kind, b.Rows) // a hash takes every write
		_ = binary.Write(h, binary.LittleEndian, c.Numbers)
		for _, text := range c.Texts {
			_, _ = io.WriteString(h, text+"\x00")
		}
	}
	return fmt.Sprintf("%x", h.Sum(nil))
}
