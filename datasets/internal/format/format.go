// Package format is what the readers and writers of every file format share.
package format

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/internal/atomicfile"
)

// Limits on input, so that a damaged file ends in an error and not in a full memory.
const (
	MaxLineBytes    = 16 << 20 // a line of CSV or JSON Lines
	MaxDecodedBytes = 2 << 30  // a workbook, a Parquet column chunk or an Arrow buffer, decompressed
)

// Options settle what a text file does not say about itself. The zero value detects both.
type Options struct {
	Encoding string // a WHATWG name such as gb18030 or windows-1251
	Decimal  string // "point" or "comma"
}

// A Part is one file of a table.
type Part struct {
	Source Source
	Schema frame.Schema
	Rows   int
	Notes  []string
	// Scan fills b, whose columns are those at picks, and calls emit for each run of rows.
	Scan func(picks []int, b *frame.Batch, emit func() error) error
}

// A Source is a file that can be read many times.
type Source struct {
	Path    string
	Content []byte // of a pipe
}

// Read lends the content to use. The format libraries panic on some damaged files; that becomes an error here.
func (s Source) Read(use func(*io.SectionReader) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("damaged: %v", cause)
		}
	}()
	if s.Content != nil {
		return use(io.NewSectionReader(bytes.NewReader(s.Content), 0, int64(len(s.Content))))
	}
	f, err := os.Open(s.Path)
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

func (p *Part) SkipNested(names []string) error {
	switch list := strings.Join(names, ", "); {
	case len(p.Schema) == 0:
		return fmt.Errorf("no flat column to read; nested: %s", list)
	case len(names) > 0:
		p.Notes = append(p.Notes, "skipped nested columns: "+list)
	}
	return nil
}

// A Writer takes batches whose columns are those of its schema, in order.
type Writer interface {
	Write(*frame.Batch) error
	Close() error
}
