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

	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/suggest"
)

// ReadOptions settle what a text file does not say about itself. The zero value detects both.
type ReadOptions struct {
	Encoding string // a WHATWG name such as gb18030 or windows-1251
	Decimal  string // "point" or "comma"
}

// A Table is an opened file or dataset folder. It holds no open files.
type Table struct {
	Path     string
	Schema   Schema
	Rows     int
	Notes    []string  // what was skipped or assumed, for the user to see
	Manifest *Manifest // nil unless redband wrote the folder

	parts []part
	first int
}

// A part is one file of a table.
type part struct {
	source source
	schema Schema
	rows   int
	notes  []string
	// scan fills b, whose columns are those at picks, and calls emit for each run of rows.
	scan func(picks []int, b *Batch, emit func() error) error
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
		return source{path: path}.table(options)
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
	content, err := io.ReadAll(io.LimitReader(r, maxDecodedBytes+1))
	if len(content) > maxDecodedBytes {
		err = errors.New("over the limit of 2 GiB for a pipe: save it as a file")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return source{name, content}.table(options)
}

func (s source) table(options ReadOptions) (*Table, error) {
	p, err := openFile(s, options)
	if err != nil {
		return nil, err
	}
	return &Table{Path: s.path, Schema: p.schema, Rows: p.rows, Notes: p.notes, parts: []part{p}}, nil
}

func openFile(src source, options ReadOptions) (part, error) {
	var p part
	err := src.read(func(r *io.SectionReader) (err error) {
		head := make([]byte, 8)
		n, _ := r.ReadAt(head, 0)
		is := func(magic string) bool { return bytes.HasPrefix(head[:n], []byte(magic)) }
		extension := strings.ToLower(filepath.Ext(src.path))
		switch {
		case n == 0:
			return errors.New("the file is empty")
		case is("PAR1") || extension == ".parquet":
			p, err = openParquet(src, r)
		case is(arrowMagic) || is("\xff\xff\xff\xff"):
			p, err = openArrow(src, r)
		case is("PK\x03\x04"):
			p, err = openExcel(r, options)
		case is("\xd0\xcf\x11\xe0"):
			return errors.New("an old .xls or password-protected workbook: save it as .xlsx or CSV")
		case is("\x1f\x8b"), is("\x28\xb5\x2f\xfd"):
			return errors.New("a compressed file: unpack it first")
		case is("FEA1"):
			return errors.New("a Feather version 1 file: save it as version 2")
		default:
			p, err = openText(src, r, options)
		}
		return err
	})
	if err == nil {
		err = p.schema.check()
	}
	if err != nil {
		return p, fmt.Errorf("%s: %w", src.path, err)
	}
	p.source = src
	return p, nil
}

// Parts splits the table into its files, which can be scanned side by side.
func (t *Table) Parts() []*Table {
	tables := make([]*Table, len(t.parts))
	first := t.first
	for i, p := range t.parts {
		tables[i] = &Table{Path: t.Path, Schema: t.Schema, Rows: p.rows, parts: []part{p}, first: first}
		first += p.rows
	}
	return tables
}

// Head returns the table's first files: as few as hold the given number of rows.
func (t *Table) Head(rows int) *Table {
	head := *t
	head.Rows, head.parts = 0, nil
	for _, p := range t.parts {
		if head.Rows < rows {
			head.Rows, head.parts = head.Rows+p.rows, append(head.parts, p)
		}
	}
	return &head
}

// Require returns an error naming the columns that the table lacks.
func (t *Table) Require(columns ...string) error {
	return missingColumns(t.Path, t.Schema, columns)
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
			if i := p.schema.Index(name); !slices.Contains(picks, i) {
				picks, schema = append(picks, i), append(schema, p.schema[i])
			}
		}
		b := NewBatch(schema, 0)
		b.Source, b.First = t.Path, first
		var visitErr error
		err := p.scan(picks, b, func() error {
			if b.First+b.Rows > first+p.rows {
				return errRowCount
			}
			visitErr = visit(b)
			b.First += b.Rows
			return visitErr
		})
		first += p.rows
		switch {
		case visitErr != nil:
			return visitErr
		case err != nil:
			return fmt.Errorf("%s: %w", p.source.path, err)
		case b.First != first:
			return fmt.Errorf("%s: %w", p.source.path, errRowCount)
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

var errRowCount = errors.New("the number of rows is not what it was on opening: the file is damaged or being written")

func missingColumns(path string, schema Schema, columns []string) error {
	missing := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return schema.Has(name) })
	if len(missing) == 0 {
		return nil
	}
	if path != "" {
		path += ": "
	}
	message := "column " + missing[0] + " is missing"
	if len(missing) > 1 {
		message = "columns " + strings.Join(missing[:min(len(missing), 5)], ", ")
		if len(missing) > 5 {
			message += fmt.Sprintf(" and %d more", len(missing)-5)
		}
		message += " are missing"
	}
	unused := slices.DeleteFunc(schema.Names(), func(name string) bool { return slices.Contains(columns, Key(name)) })
	return errors.New(path + message + suggest.Hint(missing[0], unused))
}

// A source is a file that can be read many times.
type source struct {
	path    string
	content []byte // of a pipe
}

// read lends the content to use. The format libraries panic on some damaged files; that becomes an error here.
func (s source) read(use func(*io.SectionReader) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("damaged: %v", cause)
		}
	}()
	if s.content != nil {
		return use(io.NewSectionReader(bytes.NewReader(s.content), 0, int64(len(s.content))))
	}
	f, err := os.Open(s.path)
	if err != nil {
		return atomicfile.Cause(err)
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return atomicfile.Cause(err)
	}
	return use(io.NewSectionReader(f, 0, info.Size()))
}
