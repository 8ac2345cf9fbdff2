package arrowfile

import (
	"errors"
	"io"

	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
)

type arrowWriter struct{ file *ipc.FileWriter }

// NewWriter writes an Arrow IPC file, which is Feather version 2.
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
