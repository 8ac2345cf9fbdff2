package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/arrowfile"
	"github.com/redband-rail/redband/datasets/internal/excel"
	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/parquetfile"
	"github.com/redband-rail/redband/datasets/internal/text"
	"github.com/redband-rail/redband/internal/atomicfile"
)

// A Table is an opened file or dataset folder. It holds no open files.
type Table struct {
	Path     string
	Schema   Schema
	Rows     int
	Notes    []string  // what was skipped or assumed, for the user to see
	Manifest *Manifest // nil unless redband wrote the folder

	parts []format.Part
	first int
}

// Open finds the format, columns and row count of a file or folder.
func Open(path string, options ReadOptions) (*Table, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	if info.IsDir() {
		return openFolder(path)
	}
	if info.Mode().IsRegular() {
		return openSource(format.Source{Path: path}, options)
	}
	pipe, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	defer func() { _ = pipe.Close() }()
	return OpenReader(path, pipe, options)
}

// OpenReader is [Open] for what can be read only once, which it holds in memory. name stands for it in messages.
func OpenReader(name string, r io.Reader, options ReadOptions) (*Table, error) {
	content, err := io.ReadAll(io.LimitReader(r, format.MaxDecodedBytes+1))
	if len(content) > format.MaxDecodedBytes {
		err = errors.New("over the limit of 2 GiB for a pipe: save it as a file")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return openSource(format.Source{Path: name, Content: content}, options)
}

func openSource(s format.Source, options ReadOptions) (*Table, error) {
	p, err := openFile(s, options)
	if err != nil {
		return nil, err
	}
	return &Table{Path: s.Path, Schema: p.Schema, Rows: p.Rows, Notes: p.Notes, parts: []format.Part{p}}, nil
}

func openFile(src format.Source, options ReadOptions) (format.Part, error) {
	var p format.Part
	err := src.Read(func(r *io.SectionReader) (err error) {
		head := make([]byte, 8)
		n, _ := r.ReadAt(head, 0)
		is := func(magic string) bool { return bytes.HasPrefix(head[:n], []byte(magic)) }
		extension := strings.ToLower(filepath.Ext(src.Path))
		switch {
		case n == 0:
			return errors.New("the file is empty")
		case is("PAR1") || extension == ".parquet":
			p, err = parquetfile.Open(src, r)
		case is(arrowfile.Magic) || is("\xff\xff\xff\xff"):
			p, err = arrowfile.Open(src, r)
		case is("PK\x03\x04"):
			p, err = excel.Open(r, options)
		case is("\xd0\xcf\x11\xe0"):
			return errors.New("an old .xls or password-protected workbook: save it as .xlsx or CSV")
		case is("\x1f\x8b"), is("\x28\xb5\x2f\xfd"):
			return errors.New("a compressed file: unpack it first")
		case is("FEA1"):
			return errors.New("a Feather version 1 file: save it as version 2")
		default:
			p, err = text.Open(src, r, options)
		}
		return err
	})
	if err == nil {
		err = p.Schema.Check()
	}
	if err != nil {
		return p, fmt.Errorf("%s: %w", src.Path, err)
	}
	p.Source = src
	return p, nil
}

// Parts splits the table into its files, which can be scanned side by side.
func (t *Table) Parts() []*Table {
	tables := make([]*Table, len(t.parts))
	first := t.first
	for i, p := range t.parts {
		tables[i] = &Table{Path: t.Path, Schema: t.Schema, Rows: p.Rows, parts: []format.Part{p}, first: first}
		first += p.Rows
	}
	return tables
}

// Head returns the table's first files: as few as hold the given number of rows.
func (t *Table) Head(rows int) *Table {
	head := *t
	head.Rows, head.parts = 0, nil
	for _, p := range t.parts {
		if head.Rows < rows {
			head.Rows, head.parts = head.Rows+p.Rows, append(head.parts, p)
		}
	}
	return &head
}

// Require returns an error naming the columns that the table lacks.
func (t *Table) Require(columns ...string) error {
	return frame.MissingColumns(t.Path, t.Schema, columns)
}

// Scan calls visit with the named columns, or all if nil, batch by batch. The
// batch is reused: visit must copy what it keeps.
func (t *Table) Scan(columns []string, visit func(*Batch) error) error {
	if columns == nil {
		columns = t.Schema.Names()
	}
	if err := t.Require(columns...); err != nil {
		return err
	}
	first := t.first
	for _, p := range t.parts {
		var picks []int
		var schema Schema
		for _, name := range columns {
			if i := p.Schema.Index(name); !slices.Contains(picks, i) {
				picks, schema = append(picks, i), append(schema, p.Schema[i])
			}
		}
		b := NewBatch(schema, 0)
		b.Source, b.First = t.Path, first
		var visitErr error
		err := p.Scan(picks, b, func() error {
			if b.First+b.Rows > first+p.Rows {
				return errRowCount
			}
			visitErr = visit(b)
			b.First += b.Rows
			return visitErr
		})
		first += p.Rows
		switch {
		case visitErr != nil:
			return visitErr
		case err != nil:
			return fmt.Errorf("%s: %w", p.Source.Path, err)
		case b.First != first:
			return fmt.Errorf("%s: %w", p.Source.Path, errRowCount)
		}
	}
	return nil
}

// Sample returns, as one batch, the first of the rows that pick lists; a nil pick takes every row.
func (t *Table) Sample(columns []string, rows int, pick func(*Batch) []int) (*Batch, error) {
	var sample *Batch
	err := t.Scan(columns, func(b *Batch) error {
		picked := make([]int, b.Rows)
		for i := range picked {
			picked[i] = i
		}
		if pick != nil {
			picked = pick(b)
		}
		if sample == nil {
			sample = b.Take(nil)
		}
		if sample.Append(b, picked[:min(len(picked), rows-sample.Rows)]); sample.Rows == rows {
			return errEnough
		}
		return nil
	})
	if sample == nil {
		sample = NewBatch(t.Schema, 0)
	}
	if errors.Is(err, errEnough) {
		err = nil
	}
	return sample, err
}

var errEnough = errors.New("enough rows")

var errRowCount = errors.New("the number of rows is not what it was on opening: the file is damaged or being written")
