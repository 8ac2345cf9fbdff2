package datasets

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/redband-rail/redband/datasets/internal/arrowfile"
	"github.com/redband-rail/redband/datasets/internal/excel"
	"github.com/redband-rail/redband/datasets/internal/parquetfile"
	"github.com/redband-rail/redband/datasets/internal/text"
	"github.com/redband-rail/redband/internal/atomicfile"
)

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
		return parquetfile.NewWriter(w, schema), nil
	case ".arrow", ".feather":
		return arrowfile.NewWriter(w, schema)
	case ".csv":
		return NewCSVWriter(w, schema), nil
	case ".tsv":
		return text.NewDelimitedWriter(w, schema, '\t'), nil
	case ".jsonl", ".ndjson":
		return NewJSONWriter(w, schema), nil
	case ".xlsx":
		return excel.NewWriter(w, schema)
	}
	return nil, fmt.Errorf("unknown format %q: use .parquet, .arrow, .feather, .csv, .tsv, .jsonl or .xlsx", extension)
}
