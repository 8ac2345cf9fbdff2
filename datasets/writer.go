package datasets

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/redband-rail/redband/internal/atomicfile"
)

// A Writer takes batches whose columns are those of its schema, in order.
type Writer interface {
	Write(*Batch) error
	Close() error
}

// WriteFile writes the batches that produce emits, in the format that the
// extension of path names. The file appears whole or not at all.
func WriteFile(path string, schema Schema, produce func(emit func(*Batch) error) error) error {
	return writeAs(path, strings.ToLower(filepath.Ext(path)), schema, produce)
}

func writeAs(path, extension string, schema Schema, produce func(emit func(*Batch) error) error) error {
	return atomicfile.Write(path, func(out io.Writer) error {
		w, err := newWriter(out, extension, schema)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if err := produce(w.Write); err != nil {
			return err
		}
		return w.Close()
	})
}

func newWriter(w io.Writer, extension string, schema Schema) (Writer, error) {
	switch extension {
	case ".parquet":
		return newParquetWriter(w, schema), nil
	case ".arrow", ".feather":
		return newArrowWriter(w, schema)
	case ".csv":
		return NewCSVWriter(w, schema), nil
	case ".tsv":
		return newDelimitedWriter(w, schema, '\t'), nil
	case ".jsonl", ".ndjson":
		return NewJSONWriter(w, schema), nil
	case ".xlsx":
		return newExcelWriter(w, schema)
	}
	return nil, fmt.Errorf("unknown format %q: use .parquet, .arrow, .feather, .csv, .tsv, .jsonl or .xlsx", extension)
}
