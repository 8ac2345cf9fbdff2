package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/redband-rail/redband/datasets/frame"
)

// A page is decompressed, and its nulls are known.
type page struct {
	rows     int
	present  []uint64 // 1 or 0 for each row; nil if none is null
	encoding spec.Encoding
	data     []byte
}

func (c *cursor) dictionaryPage(header *spec.PageHeader, body []byte) (page, error) {
	data, err := c.decompress(c.meta.Codec, body, int(header.UncompressedPageSize))
	rows := int(header.DictionaryPageHeader.V.NumValues)
	if err == nil && (rows < 0 || rows > 8*len(data)) {
		err = fmt.Errorf("a dictionary of %d bytes claims %d values", len(data), rows)
	}
	return page{rows: rows, encoding: spec.Plain, data: data}, err
}

func (c *cursor) checkRows(rows int32) error {
	if rows < 0 || int64(rows) > min(c.unread, mostPageValues) {
		return fmt.Errorf("a page claims %d values, where %d are left", rows, c.unread)
	}
	return nil
}

func (c *cursor) pageV1(header *spec.PageHeader, body []byte) (p page, err error) {
	h := header.DataPageHeader.V
	if err := c.checkRows(h.NumValues); err != nil {
		return p, err
	}
	p = page{rows: int(h.NumValues), encoding: h.Encoding}
	if p.data, err = c.decompress(c.meta.Codec, body, int(header.UncompressedPageSize)); err != nil || c.RepetitionType.V != spec.Optional {
		return p, err
	}
	if h.DefinitionLevelEncoding == spec.BitPacked {
		p.present, p.data, err = oldBits(c.levels[:0], p.data, p.rows)
		return p, err
	}
	var levels []byte
	if levels, p.data, err = cutSized(p.data); err != nil {
		return p, err
	}
	return p, c.readLevels(&p, levels)
}

func (c *cursor) pageV2(header *spec.PageHeader, body []byte) (p page, err error) {
	h := header.DataPageHeaderV2.V
	if err := c.checkRows(h.NumValues); err != nil {
		return p, err
	}
	skipped, levels := int(h.RepetitionLevelsByteLength), int(h.DefinitionLevelsByteLength)
	if skipped < 0 || levels < 0 || skipped+levels > len(body) {
		return p, errShort
	}
	p = page{rows: int(h.NumValues), encoding: h.Encoding, data: body[skipped+levels:]}
	if (h.IsCompressed.V || !h.IsCompressed.Valid) && len(p.data) > 0 { // a page of nulls has nothing to compress
		if p.data, err = c.decompress(c.meta.Codec, p.data, int(header.UncompressedPageSize)-skipped-levels); err != nil {
			return p, err
		}
	}
	if c.RepetitionType.V != spec.Optional || levels == 0 && h.NumNulls == 0 {
		return p, nil
	}
	return p, c.readLevels(&p, body[skipped:skipped+levels])
}

func (c *cursor) readLevels(p *page, levels []byte) (err error) {
	if run, n := binary.Uvarint(levels); n > 0 && run == 2*uint64(p.rows) && len(levels) > n && levels[n] == 1 {
		return nil // one run, of values that are all there
	}
	c.levels, err = hybrid(c.levels[:0], levels, 1, p.rows)
	p.present = c.levels
	return err
}

// decode puts a page's values into a batch of one column.
func (c *cursor) decode(p page, into *frame.Batch) error {
	count := p.rows
	for _, level := range p.present {
		count -= int(1 - level)
	}
	into.Resize(p.rows)
	to := &into.Columns[0]
	if p.present == nil && p.encoding == spec.Plain && readFloats(to, c.Type.V, p.data) {
		return nil
	}
	if err := c.values.decode(p.data, p.encoding, c.SchemaElement, count); err != nil {
		return fmt.Errorf("damaged: %w", err)
	}
	indexed, next := isIndexed(p.encoding), 0
	for row := range p.rows {
		if p.present != nil && p.present[row] == 0 {
			to.SetMissing(row)
			continue
		}
		v := c.values.at(next)
		if next++; !indexed {
			if err := c.convert(to, row, v); err != nil {
				return err
			}
		} else if v.bits < uint64(c.dictionary.Rows) {
			copyValue(to, row, &c.dictionary.Columns[0], int(v.bits))
		} else {
			return errors.New("damaged: a value is not in its dictionary")
		}
	}
	return nil
}

// readFloats is the short way for plain floats without nulls, which is nearly all of our own data.
func readFloats(to *frame.Column, physical spec.Type, data []byte) bool {
	switch {
	case physical == spec.Float && to.Kind == frame.Float32 && len(data) >= 4*len(to.Numbers):
		for row := range to.Numbers {
			to.Numbers[row] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*row:])))
		}
	case physical == spec.Double && to.Kind == frame.Float64 && len(data) >= 8*len(to.Numbers):
		for row := range to.Numbers {
			to.Numbers[row] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*row:]))
		}
	default:
		return false
	}
	return true
}
