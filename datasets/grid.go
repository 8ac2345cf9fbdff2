package datasets

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A grid is a table whose cells are all text: CSV, a worksheet or JSON Lines.
// One pass finds each column's kind, and later passes deliver the values.
type grid struct {
	// records calls visit with each record's line and cells, from the top of the file.
	records      func(visit func(line int, cells []string) error) error
	header       []string
	headerLine   int  // records up to this line are not data
	totalsLine   int  // a last row of totals, which is not data either
	ragged       bool // a record may stop before the last column
	keepBlank    bool // a record without values is a row all the same
	commasLikely bool // the file may come from where 1.234 means a thousand and more
}

type record struct {
	line  int
	cells []string
}

const sampleRecords = 200

var errEnough = errors.New("enough records")

// sample returns the first records that are not blank.
func (g *grid) sample() ([]record, error) {
	var top []record
	err := g.records(func(line int, cells []string) error {
		if tidy(cells) > 0 {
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

// tidy cleans cells in place and returns the extent: the position of the last filled one, plus one.
func tidy(cells []string) (extent int) {
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		if first, last := cell[0], cell[len(cell)-1]; first < '+' || first > '9' || last < '0' || last > '9' {
			cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\ufeff' })
			cell = unguard(norm.NFC.String(cell))
		}
		if cells[i] = cell; cell != "" {
			extent = i + 1
		}
	}
	return extent
}

// findHeader returns the first record that is as wide as most, which passes over titles and export details.
func findHeader(top []record) (record, bool) {
	votes := map[int]int{}
	usual := 0
	for _, r := range top {
		extent := tidy(r.cells)
		votes[extent]++
		if votes[extent] > votes[usual] || votes[extent] == votes[usual] && extent > usual {
			usual = extent
		}
	}
	for _, r := range top {
		filled := len(slices.DeleteFunc(slices.Clone(r.cells), func(c string) bool { return c == "" }))
		extent := tidy(r.cells)
		margin := slices.IndexFunc(r.cells, func(c string) bool { return c != "" })
		if extent >= usual && 2*filled > usual-margin {
			return r, true
		}
	}
	return record{}, false
}

func (g *grid) locateHeader() error {
	top, err := g.sample()
	if err != nil {
		return err
	}
	header, ok := findHeader(top)
	if !ok {
		return errors.New("no header row was found")
	}
	if !slices.ContainsFunc(header.cells, func(c string) bool { return c != "" && !LooksNumeric(c) }) {
		return fmt.Errorf("line %d: expected column names, found only numbers: the header is missing or shorter than the rows", header.line)
	}
	if len(header.cells) > maxColumns {
		return fmt.Errorf("line %d: %d columns is over the limit of %d", header.line, len(header.cells), maxColumns)
	}
	g.header, g.headerLine = header.cells[:tidy(header.cells)], header.line
	return nil
}

// rows calls visit with each data row, as wide as the header.
func (g *grid) rows(visit func(line int, cells []string) error) error {
	width, row := len(g.header), 0
	return g.records(func(line int, cells []string) error {
		extent := tidy(cells)
		if line <= g.headerLine || line == g.totalsLine || extent == 0 && !g.keepBlank {
			return nil
		}
		row++
		switch {
		case extent > width:
			return fmt.Errorf("row %d (line %d): %d cells, but the header has %d: is a separator or decimal comma unquoted?", row, line, extent, width)
		case len(cells) < width && !g.ragged:
			return fmt.Errorf("row %d (line %d): it ends before column %s, with %d of %d cells: is the file truncated?", row, line, g.header[len(cells)], len(cells), width)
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
func (g *grid) survey(p *part) ([]survey, error) {
	surveys := make([]survey, len(g.header))
	var last int
	var totals []int
	p.rows = 0
	err := g.rows(func(line int, cells []string) error {
		if p.rows, last = p.rows+1, line; len(totals) < 2 && isTotals(cells) {
			totals = append(totals, line)
		}
		for i, cell := range cells {
			surveys[i].add(cell)
		}
		return nil
	})
	if err == nil && !g.keepBlank && p.rows > 2 && slices.Equal(totals, []int{last}) {
		g.totalsLine, p.notes = last, append(p.notes, fmt.Sprintf("skipped line %d: it is a row of totals", last))
		return g.survey(p)
	}
	return surveys, err
}

func (g *grid) open(options ReadOptions) (part, error) {
	var p part
	surveys, err := g.survey(&p)
	if err != nil {
		return p, err
	}
	marks, err := g.marks(surveys, options.Decimal)
	if err != nil {
		return p, err
	}
	var positions []int
	for i, name := range g.header {
		if name == "" {
			if surveys[i].filled == 0 {
				continue
			}
			name = "Unnamed: " + strconv.Itoa(i) // as pandas calls it
		}
		positions = append(positions, i)
		p.schema = append(p.schema, Field{Name: name, Kind: surveys[i].kind(marks[i])})
	}
	p.scan = func(picks []int, b *Batch, emit func() error) error {
		from := make([]int, len(picks))
		for i, pick := range picks {
			from[i] = positions[pick]
			b.Columns[i].mark = marks[from[i]]
		}
		return g.scan(from, b, emit)
	}
	return p, nil
}

func (g *grid) marks(surveys []survey, decimal string) ([]decimalMark, error) {
	var file survey
	for _, s := range surveys {
		if s.numbers == s.filled {
			file.point += s.point
			file.comma += s.comma
			file.eitherComma += s.eitherComma
		}
	}
	marks := make([]decimalMark, len(surveys))
	for i, s := range surveys {
		switch decimal {
		case "":
			marks[i] = s.mark(file, g.commasLikely)
		case "point":
			marks[i] = pointMark
		case "comma":
			marks[i] = commaMark
		default:
			return nil, fmt.Errorf("the decimal mark %q is neither point nor comma", decimal)
		}
	}
	return marks, nil
}

func (g *grid) scan(positions []int, b *Batch, emit func() error) error {
	flush := func() error {
		if len(b.lines) == 0 {
			return nil
		}
		b.Rows = len(b.lines)
		for i := range b.Columns {
			c := &b.Columns[i]
			c.Numbers, c.Texts = c.Numbers[:min(b.Rows, len(c.Numbers))], c.Texts[:min(b.Rows, len(c.Texts))]
		}
		err := emit()
		b.lines = b.lines[:0]
		return err
	}
	err := g.rows(func(line int, cells []string) error {
		row := len(b.lines)
		if row == 0 {
			b.Resize(BatchRows)
		}
		b.lines = append(b.lines, line)
		for i, position := range positions {
			if err := b.Columns[i].setCell(row, cells[position]); err != nil {
				return fmt.Errorf("line %d, column %s: %w", line, b.Columns[i].Name, err)
			}
		}
		if len(b.lines) == BatchRows {
			return flush()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

func (c *Column) setCell(row int, cell string) (err error) {
	switch {
	case c.Kind == Text:
		c.Texts[row] = strings.Clone(cell) // or a kept label would pin its whole line
	case isMissing(cell):
		c.setMissing(row)
	case c.Kind == Bool:
		c.SetFlag(row, strings.EqualFold(cell, "true"))
	case c.Kind == Int:
		var v int64
		v, err = strconv.ParseInt(cell, 10, 64)
		c.setInteger(row, v)
	default:
		c.Numbers[row], err = c.mark.parse(cell)
	}
	return err
}
