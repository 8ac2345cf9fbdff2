// Package text reads and writes CSV, its relatives, and JSON Lines.
package text

import (
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/grid"
)

// A textReader lends a text file's content as UTF-8 with \n line ends.
type textReader func(use func(io.Reader) error) error

func (read textReader) cut(c cutter, visit func(block string, line int) error) error {
	return read(func(r io.Reader) error { return c.cut(r, visit) })
}

// head returns the first lines, which are enough to tell the format and the separator.
func (read textReader) head() (head string, err error) {
	err = read.cut(cutter{}, func(block string, _ int) error {
		if head += block; strings.TrimSpace(head) == "" && len(head) < blockBytes {
			return nil
		}
		return io.EOF
	})
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// Open reads a text file through, to find its columns.
func Open(src format.Source, r *io.SectionReader, settings *format.Settings) (format.Part, error) {
	enc, note, err := detectEncoding(r, settings.Encoding)
	if err != nil {
		return format.Part{}, err
	}
	read := textReader(func(use func(io.Reader) error) error {
		return src.Read(func(r *io.SectionReader) error { return use(&lineEnds{r: decoded(r, enc)}) })
	})
	head, err := read.head()
	if err != nil {
		return format.Part{}, err
	}
	var p format.Part
	if isLines, err := isJSON(head, src.Extension); err != nil {
		return p, err
	} else if isLines {
		p, err = openJSON(read, head, settings)
		return withNote(p, note), err
	}
	separator := chooseSeparator(head, settings.Header)
	g := &grid.Grid{CommasLikely: separator == ';', Blocks: func(visit func(grid.Block) error) error {
		return read.cut(cutter{separator: separator}, func(text string, line int) error { return visit(csvBlock(text, line, separator)) })
	}}
	p, err = g.Open(settings)
	return withNote(p, note), err
}

func withNote(p format.Part, note string) format.Part {
	if note != "" {
		p.Notes = append(p.Notes, note)
	}
	return p
}

func decoded(r io.Reader, enc encoding.Encoding) io.Reader {
	if enc == encoding.Nop {
		return r
	}
	return enc.NewDecoder().Reader(r)
}

// isJSON reports whether a file that starts so is JSON Lines.
func isJSON(head, extension string) (bool, error) {
	head = strings.TrimSpace(head)
	if rest, ok := strings.CutPrefix(head, "["); ok && strings.HasPrefix(strings.TrimSpace(rest), "{") {
		return false, errors.New("a JSON array: write JSON Lines, one object a line")
	}
	return strings.HasPrefix(head, "{") || extension == ".jsonl" || extension == ".ndjson", nil
}
