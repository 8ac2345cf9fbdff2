package arrowfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
)

const Magic = "ARROW1"

// boundedAllocator refuses the huge buffers that a damaged length would ask for.
type boundedAllocator struct{ memory.Allocator }

func (a boundedAllocator) Allocate(size int) []byte {
	return a.Reallocate(size, nil)
}

func (a boundedAllocator) Reallocate(size int, b []byte) []byte {
	if size > format.MaxDecodedBytes {
		panic("a buffer is over the limit of 2 GiB") // the interface has no error; source.read recovers
	}
	return a.Allocator.Reallocate(size, b)
}

// arrowRecords visits the records of an Arrow IPC file (Feather 2) or stream, and returns their schema.
func arrowRecords(r *io.SectionReader, visit func(arrow.Record) error) (*arrow.Schema, error) {
	allocator := ipc.WithAllocator(boundedAllocator{memory.NewGoAllocator()})
	edge := make([]byte, 10)
	_, _ = r.ReadAt(edge, 0)
	start, whole := int64(0), r
	if string(edge[:6]) == Magic {
		// A file is a stream between its magic and its footer. Read as a stream,
		// every length passes through the allocator, and none comes from the footer.
		_, _ = r.ReadAt(edge, max(0, r.Size()-10))
		if string(edge[4:]) != Magic {
			return nil, fmt.Errorf("the Arrow footer, at the end of its %d bytes, is missing: is the file truncated?", r.Size())
		}
		start = 8
		for word := make([]byte, 8); start < 64; start += 8 { // the magic is padded to 8 or 64 bytes
			if _, _ = r.ReadAt(word, start); binary.LittleEndian.Uint64(word) != 0 {
				break
			}
		}
		r = io.NewSectionReader(r, 0, max(start, r.Size()-10-int64(binary.LittleEndian.Uint32(edge))))
	}
	reader, err := ipc.NewReader(io.NewSectionReader(r, start, r.Size()-start), allocator)
	if err != nil && start > 0 && strings.Contains(err.Error(), "want=Schema") {
		return recordsByFooter(whole, allocator, visit)
	}
	if err != nil {
		return nil, fmt.Errorf("damaged Arrow header: %w", err)
	}
	defer reader.Release()
	n := 1
	for ; reader.Next(); n++ {
		if err := visit(reader.Record()); err != nil {
			return nil, err
		}
	}
	if err := reader.Err(); err != nil {
		return nil, fmt.Errorf("record batch %d is damaged or truncated: %w", n, err)
	}
	return reader.Schema(), nil
}

// recordsByFooter reads a file that keeps its schema only in the footer, as Arrow's JavaScript library writes them.
func recordsByFooter(r *io.SectionReader, allocator ipc.Option, visit func(arrow.Record) error) (*arrow.Schema, error) {
	file, err := ipc.NewFileReader(r, allocator)
	if err != nil {
		return nil, fmt.Errorf("damaged Arrow footer: %w", err)
	}
	defer func() { _ = file.Close() }()
	for i := range file.NumRecords() {
		record, err := file.Record(i)
		if err != nil {
			return nil, fmt.Errorf("record batch %d is damaged: %w", i+1, err)
		}
		if err := visit(record); err != nil {
			return nil, err
		}
	}
	return file.Schema(), nil
}

func Open(src format.Source, r *io.SectionReader) (format.Part, error) {
	var p format.Part
	schema, err := arrowRecords(r, func(record arrow.Record) error {
		p.Rows += int(record.NumRows())
		return nil
	})
	if err != nil {
		return p, err
	}
	flat, positions, nested := frame.FlatColumns(schema)
	p.Schema = flat
	p.Scan = func(picks []int, b *frame.Batch, emit func() error) error {
		from := make([]int, len(picks))
		for i, pick := range picks {
			from[i] = positions[pick]
		}
		return src.Read(func(r *io.SectionReader) error {
			_, err := arrowRecords(r, func(record arrow.Record) error {
				for offset, rows := 0, int(record.NumRows()); offset < rows; offset += frame.BatchRows {
					b.Resize(min(frame.BatchRows, rows-offset))
					if err := b.FillFromArrow(record, from, offset); err != nil {
						return err
					}
					if err := emit(); err != nil {
						return err
					}
				}
				return nil
			})
			return err
		})
	}
	return p, p.SkipNested(nested)
}

type arrowWriter struct{ file *ipc.FileWriter }

func NewWriter(w io.Writer, schema frame.Schema) (format.Writer, error) {
	file, err := ipc.NewFileWriter(&tellingWriter{Writer: w}, ipc.WithSchema(frame.ArrowSchema(schema)))
	return arrowWriter{file}, err
}

func (a arrowWriter) Write(b *frame.Batch) error {
	record := b.Arrow()
	defer record.Release()
	return a.file.Write(record)
}

func (a arrowWriter) Close() error { return a.file.Close() }

// tellingWriter gives Arrow's file writer the one seek that it makes: asking for the position.
type tellingWriter struct {
	io.Writer
	position int64
}

func (t *tellingWriter) Write(p []byte) (int, error) {
	n, err := t.Writer.Write(p)
	t.position += int64(n)
	return n, err
}

func (t *tellingWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return t.position, nil
}
