package grid

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
)

// A Grid is a table whose cells are all text: CSV, a worksheet or JSON Lines.
// One pass finds each column's kind, and later passes deliver the values.
type Grid struct {
	// records calls visit with each record's line and cells, from the top of the file.
	Records      func(visit func(line int, cells []string) error) error
	Header       []string
	headerLine   int  // records up to this line are not data
	totalsLine   int  // a last row of totals, which is not data either
	Ragged       bool // a record may stop before the last column
	KeepBlank    bool // a record without values is a row all the same
	CommasLikely bool // the file may come from where 1.234 means a thousand and more
}

type record struct {
	line  int
	Cells []string
}

const sampleRecords = 200

var errEnough = errors.New("enough records")

// sample returns the first records that are not blank.
func (g *Grid) Sample() ([]record, error) {
	var top []record
	err := g.Records(func(line int, cells []string) error {
		if Tidy(cells) > 0 {
			top = append(top, record{line, slices.Clone(cells)})
		}
		if len(top) == sampleRecords {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return top, err
}

// Tidy cleans cells in place and returns the extent: the position of the last filled one, plus one.
func Tidy(cells []string) (extent int) {
	for i, text := range cells {
		if text == "" {
			continue
		}
		if first, last := text[0], text[len(text)-1]; first < '+' || first > '9' || last < '0' || last > '9' {
			text = strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\ufeff' })
			text = unguard(norm.NFC.String(text))
		}
		if cells[i] = text; text != "" {
			extent = i + 1
		}
	}
	return extent
}

// FindHeader returns the first record that is as wide as most, which passes over titles and export details.
func FindHeader(top []record) (record, bool) {
	votes := map[int]int{}
	usual := 0
	for _, r := range top {
		extent := Tidy(r.Cells)
		votes[extent]++
		if votes[extent] > votes[usual] || votes[extent] == votes[usual] && extent > usual {
			usual = extent
		}
	}
	for _, r := range top {
		filled := len(slices.DeleteFunc(slices.Clone(r.Cells), func(c string) bool { return c == "" }))
		extent := Tidy(r.Cells)
		margin := slices.IndexFunc(r.Cells, func(c string) bool { return c != "" })
		if extent >= usual && 2*filled > usual-margin {
			return r, true
		}
	}
	return record{}, false
}

func (g *Grid) LocateHeader() error {
	top, err := g.Sample()
	if err != nil {
		return err
	}
	header, ok := FindHeader(top)
	if !ok {
		return errors.New("no header row was found")
	}
	if !slices.ContainsFunc(header.Cells, func(c string) bool { return c != "" && !cell.IsNumber(c) }) {
		return fmt.Errorf("line %d: expected column names, found only numbers: the header is missing or shorter than the rows", header.line)
	}
	if len(header.Cells) > frame.MaxColumns {
		return fmt.Errorf("line %d: %d columns is over the limit of %d", header.line, len(header.Cells), frame.MaxColumns)
	}
	g.Header, g.headerLine = header.Cells[:Tidy(header.Cells)], header.line
	return nil
}

// rows calls visit with each data row, as wide as the header.
func (g *Grid) rows(visit func(line int, cells []string) error) error {
	width, row := len(g.Header), 0
	return g.Records(func(line int, cells []string) error {
		extent := Tidy(cells)
		if line <= g.headerLine || line == g.totalsLine || extent == 0 && !g.KeepBlank {
			return nil
		}
		row++
		switch {
		case extent > width:
			return fmt.Errorf("row %d (line %d): %d cells, but the header has %d: is a separator or decimal comma unquoted?", row, line, extent, width)
		case len(cells) < width && !g.Ragged:
			return fmt.Errorf("row %d (line %d): it ends before column %s, with %d of %d cells: is the file truncated?", row, line, g.Header[len(cells)], len(cells), width)
		}
		for len(cells) < width {
			cells = append(cells, "")
		}
		return visit(line, cells[:width])
	})
}

// isTotals reports whether a row starts with a word that spreadsheets put under a table.
func isTotals(cells []string) bool {
	first := slices.IndexFunc(cells, func(c string) bool { return c != "" })
	return first >= 0 && len(cells[first]) < 16 &&
		slices.Contains([]string{"total", "totals", "grand total", "sum", "summe", "合计", "总计", "итого"}, strings.ToLower(strings.TrimSuffix(cells[first], ":")))
}

// survey counts the rows and looks at every cell. If only the last row is one of totals, it starts again without it.
func (g *Grid) survey(p *format.Part) ([]survey, error) {
	surveys := make([]survey, len(g.Header))
	var last int
	var totals []int
	p.Rows = 0
	err := g.rows(func(line int, cells []string) error {
		if p.Rows, last = p.Rows+1, line; len(totals) < 2 && isTotals(cells) {
			totals = append(totals, line)
		}
		for i, text := range cells {
			surveys[i].add(text)
		}
		return nil
	})
	if err == nil && !g.KeepBlank && p.Rows > 2 && slices.Equal(totals, []int{last}) {
		g.totalsLine, p.Notes = last, append(p.Notes, fmt.Sprintf("skipped line %d: it is a row of totals", last))
		return g.survey(p)
	}
	return surveys, err
}

func (g *Grid) Open(options format.Options) (format.Part, error) {
	var p format.Part
	surveys, err := g.survey(&p)
	if err != nil {
		return p, err
	}
	marks, err := g.marks(surveys, options.Decimal)
	if err != nil {
		return p, err
	}
	var positions []int
	for i, name := range g.Header {
		if name == "" {
			if surveys[i].filled == 0 {
				continue
			}
			name = "Unnamed: " + strconv.Itoa(i) // as pandas calls it
		}
		positions = append(positions, i)
		p.Schema = append(p.Schema, frame.Field{Name: name, Kind: surveys[i].kind(marks[i])})
	}
	p.Scan = func(picks []int, b *frame.Batch, emit func() error) error {
		from := make([]int, len(picks))
		for i, pick := range picks {
			from[i] = positions[pick]
			b.Columns[i].Mark = marks[from[i]]
		}
		return g.scan(from, b, emit)
	}
	return p, nil
}

func (g *Grid) marks(surveys []survey, decimal string) ([]cell.Mark, error) {
	var file survey
	for _, s := range surveys {
		if s.numbers == s.filled {
			file.point += s.point
			file.comma += s.comma
			file.eitherComma += s.eitherComma
		}
	}
	marks := make([]cell.Mark, len(surveys))
	for i, s := range surveys {
		switch decimal {
		case "":
			marks[i] = s.mark(file, g.CommasLikely)
		case "point":
			marks[i] = cell.Point
		case "comma":
			marks[i] = cell.Comma
		default:
			return nil, fmt.Errorf("the decimal mark %q is neither point nor comma", decimal)
		}
	}
	return marks, nil
}

func (g *Grid) scan(positions []int, b *frame.Batch, emit func() error) error {
	flush := func() error {
		if len(b.Lines) == 0 {
			return nil
		}
		b.Rows = len(b.Lines)
		for i := range b.Columns {
			c := &b.Columns[i]
			c.Numbers, c.Texts = c.Numbers[:min(b.Rows, len(c.Numbers))], c.Texts[:min(b.Rows, len(c.Texts))]
		}
		err := emit()
		b.Lines = b.Lines[:0]
		return err
	}
	err := g.rows(func(line int, cells []string) error {
		row := len(b.Lines)
		if row == 0 {
			b.Resize(frame.BatchRows)
		}
		b.Lines = append(b.Lines, line)
		for i, position := range positions {
			if err := b.Columns[i].SetCell(row, cells[position]); err != nil {
				return fmt.Errorf("line %d, column %s: %w", line, b.Columns[i].Name, err)
			}
		}
		if len(b.Lines) == frame.BatchRows {
			return flush()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// formulaStarts are the characters with which a spreadsheet would run a cell.
const formulaStarts = "=+-@\t\r"

// Guard keeps text from being run as a formula when a CSV file is opened, by a leading apostrophe.
func Guard(text string) string {
	if rest := strings.TrimLeft(text, "'"); rest != "" && strings.IndexByte(formulaStarts, rest[0]) >= 0 && !cell.IsNumber(text) {
		return "'" + text
	}
	return text
}

func unguard(text string) string {
	if rest, ok := strings.CutPrefix(text, "'"); ok && Guard(rest) == text {
		return rest
	}
	return text
}

// A survey gathers what a column's cells could be.
type survey struct {
	filled, numbers, flags, integers int
	point, comma                     int // cells that are numbers only with that mark
	eitherPoint, eitherComma         int // cells like 1.234 and 1,234, which are numbers with both
	code                             bool
}

func (s *survey) add(text string) {
	if cell.IsEmpty(text) {
		return
	}
	s.filled++
	if strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		s.flags++
		return
	}
	if s.filled > s.numbers+1 { // already known to be text
		return
	}
	point, pointOK := cell.Point.Read(text)
	// A point that is not three digits from the end settles it, which spares most cells the second parse.
	if dot := strings.LastIndexByte(text, '.'); pointOK && dot >= 0 && dot != len(text)-4 {
		s.numbers++
		s.point++
		return
	}
	comma, commaOK := cell.Comma.Read(text)
	switch {
	case !pointOK && !commaOK:
		return
	case !commaOK:
		s.point++
	case !pointOK:
		s.comma++
	case point != comma && strings.Contains(text, ","):
		s.eitherComma++
	case point != comma:
		s.eitherPoint++
	case strings.Trim(text, "+-0123456789") == "":
		_, err := strconv.ParseInt(text, 10, 64)
		s.integers++
		s.code = s.code || err != nil || len(text) > 1 && text[0] == '0' // 007 is a name
	}
	s.numbers++
}

// mark chooses a column's decimal mark from its own cells, then from the whole file's.
func (s survey) mark(file survey, commasLikely bool) cell.Mark {
	switch {
	case s.comma > s.point:
		return cell.Comma
	case s.point > 0, s.eitherComma == 0 && !commasLikely && file.comma == 0:
		return cell.Point
	case file.point == 0 && (file.comma > 0 || commasLikely && file.eitherComma > 0),
		commasLikely && file.comma > 0 && s.eitherPoint == 0:
		return cell.Comma
	case file.point > 0 && file.comma == 0, file.comma == 0 && file.eitherComma == 0 && !commasLikely:
		return cell.Point
	}
	return cell.UnknownMark
}

func (s survey) kind(m cell.Mark) frame.Kind {
	switch {
	case s.filled == 0:
		return frame.Float64
	case s.flags == s.filled:
		return frame.Bool
	case s.numbers < s.filled, s.code && s.integers == s.filled,
		m != cell.Point && s.point > 0, m != cell.Comma && s.comma > 0,
		m == cell.UnknownMark && s.eitherPoint+s.eitherComma > 0:
		return frame.Text // frame.Batch.Numbers names the cell, if anyone asks for numbers
	case s.integers == s.filled:
		return frame.Int
	}
	return frame.Float64
}
