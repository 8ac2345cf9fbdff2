package parquetfile

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
)

func parquetFile(r *io.SectionReader) (*parquet.File, error) {
	f, err := parquet.OpenFile(r, r.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, fmt.Errorf("the Parquet footer, at the end of its %d bytes, is missing or damaged: is the file truncated? (%w)", r.Size(), err)
	}
	return f, nil
}

func Open(src format.Source, r *io.SectionReader) (format.Part, error) {
	f, err := parquetFile(r)
	if err != nil {
		return format.Part{}, err
	}
	var p format.Part
	for i, group := range f.Metadata().RowGroups {
		if group.NumRows < 0 || group.NumRows > 1<<40 {
			return p, fmt.Errorf("row group %d claims %d rows", i+1, group.NumRows)
		}
		p.Rows += int(group.NumRows)
		for _, chunk := range group.Columns {
			if meta := chunk.MetaData; meta.TotalUncompressedSize > format.MaxDecodedBytes {
				return p, fmt.Errorf("row group %d, column %s: over the limit of 2 GiB", i+1, strings.Join(meta.PathInSchema, "."))
			}
		}
	}
	var leaves []int
	var decoders []parquetDecoder
	var nested []string
	for _, column := range f.Root().Columns() {
		if !column.Leaf() || column.Repeated() {
			nested = append(nested, column.Name())
			continue
		}
		kind, decode := decoderFor(column.Type())
		doc, _ := f.Lookup(docKey + column.Name())
		p.Schema = append(p.Schema, frame.Field{Name: column.Name(), Kind: kind, Doc: doc})
		leaves, decoders = append(leaves, column.Index()), append(decoders, decode)
	}
	p.Scan = func(picks []int, b *frame.Batch, emit func() error) error {
		return src.Read(func(r *io.SectionReader) error {
			f, err := parquetFile(r)
			if err != nil {
				return err
			}
			for _, group := range f.RowGroups() {
				cursors := make([]parquetCursor, len(picks))
				for i, pick := range picks {
					cursors[i] = parquetCursor{parquet.NewColumnChunkValueReader(group.ColumnChunks()[leaves[pick]]), decoders[pick]}
				}
				if err := scanRowGroup(cursors, int(group.NumRows()), b, emit); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return p, p.SkipNested(nested)
}

type parquetCursor struct {
	values parquet.ColumnChunkValueReader
	decode parquetDecoder
}

func scanRowGroup(cursors []parquetCursor, rows int, b *frame.Batch, emit func() error) error {
	defer func() {
		for _, c := range cursors {
			_ = c.values.Close()
		}
	}()
	buffer := make([]parquet.Value, frame.BatchRows)
	for ; rows > 0; rows -= b.Rows {
		b.Resize(min(rows, frame.BatchRows))
		for i, cursor := range cursors {
			if row, err := cursor.fill(&b.Columns[i], buffer[:b.Rows]); err != nil {
				return fmt.Errorf("row %d, column %s: %w", b.First+row+1, b.Columns[i].Name, err)
			}
		}
		if err := emit(); err != nil {
			return err
		}
	}
	return nil
}

// fill decodes after every read, because the next read may reuse the bytes behind the values.
func (p parquetCursor) fill(c *frame.Column, buffer []parquet.Value) (row int, _ error) {
	for row < len(buffer) {
		n, err := p.values.ReadValues(buffer[row:])
		for end := row + n; row < end; row++ {
			if v := &buffer[row]; v.IsNull() {
				c.SetMissing(row)
			} else if c.Kind == frame.Float32 && v.Kind() == parquet.Float { // nearly all of our own data
				c.Numbers[row] = float64(v.Float())
			} else if err := p.decode(c, row, *v); err != nil {
				return row, err
			}
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return row, fmt.Errorf("damaged: %w", err)
		}
		if n == 0 {
			return row, errors.New("damaged: the column ends early")
		}
	}
	return row, nil
}
