package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
)

// A cursor reads one column of one row group, a page at a time.
type cursor struct {
	*workspace
	leaf
	meta    chunkMeta
	convert converter
	offset  int64 // of the next page
	unread  int64 // rows in the pages to come

	dictionary frame.Batch
	page       frame.Batch
	at         int // the next row of page
}

func (c *cursor) start(shared *workspace, l leaf, group rowGroup) error {
	chunk := group.Columns[l.chunk]
	kind, convert := converterFor(l.SchemaElement)
	c.workspace, c.leaf, c.meta, c.convert, c.unread, c.at = shared, l, chunk.Meta, convert, group.Rows, 0
	for _, b := range []*frame.Batch{&c.dictionary, &c.page} {
		if b.Columns == nil {
			b.Columns = []frame.Column{{Field: frame.Field{Kind: kind}}}
		}
		b.Resize(0)
	}
	if c.offset = c.meta.DataOffset; c.meta.DictionaryOffset > 0 && (c.meta.DictionaryOffset < c.offset || c.offset == 0) {
		c.offset = c.meta.DictionaryOffset
	}
	switch {
	case chunk.OtherFile != "":
		return fmt.Errorf("its values are in another file, %.80q", chunk.OtherFile)
	case c.meta.Type != l.Type.V:
		return errors.New("damaged: the footer gives it two types")
	case c.meta.Values != group.Rows:
		return fmt.Errorf("damaged: it has %d values in a row group of %d", c.meta.Values, group.Rows)
	case c.meta.UncompressedSize > format.MaxDecodedBytes:
		return errors.New("its part of the row group is over the limit of 2 GiB")
	}
	return nil
}

// fill returns the row at which it failed.
func (c *cursor) fill(to *frame.Column, rows int) (row int, _ error) {
	for row < rows {
		if c.at == c.page.Rows {
			if err := c.nextPage(); err != nil {
				return row, err
			}
			continue
		}
		n, from := min(rows-row, c.page.Rows-c.at), &c.page.Columns[0]
		switch to.Kind {
		case frame.Text:
			copy(to.Texts[row:], from.Texts[c.at:c.at+n])
		case frame.Int:
			for i := range n {
				copyValue(to, row+i, from, c.at+i)
			}
		default:
			copy(to.Numbers[row:], from.Numbers[c.at:c.at+n])
		}
		row, c.at = row+n, c.at+n
	}
	return row, nil
}

func copyValue(to *frame.Column, row int, from *frame.Column, fromRow int) {
	switch {
	case to.Kind == frame.Text:
		to.Texts[row] = from.Texts[fromRow]
	case math.Abs(from.Numbers[fromRow]) >= 1<<53 && to.Kind == frame.Int:
		to.SetInteger(row, from.Integer(fromRow))
	default:
		to.Numbers[row] = from.Numbers[fromRow]
	}
}

// mostPageValues is far above what any writer puts in a page.
const mostPageValues = 1 << 26

func (c *cursor) nextPage() error {
	header, body, err := c.readPage(&c.offset, c.meta)
	if err != nil {
		return fmt.Errorf("damaged: %w", err)
	}
	c.page.Resize(0)
	c.at = 0
	var p page
	switch header.Type {
	case spec.DictionaryPage:
		p, err = c.dictionaryPage(header, body)
	case spec.DataPage:
		p, err = c.pageV1(header, body)
	case spec.DataPageV2:
		p, err = c.pageV2(header, body)
	default:
		err = fmt.Errorf("a page is of the unknown kind %d", header.Type)
	}
	if err != nil {
		return fmt.Errorf("damaged: %w", err)
	}
	if header.Type == spec.DictionaryPage {
		return c.decode(p, &c.dictionary)
	}
	c.unread -= int64(p.rows)
	return c.decode(p, &c.page)
}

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
	indexed, next := p.encoding == spec.RLEDictionary || p.encoding == spec.PlainDictionary, 0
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
