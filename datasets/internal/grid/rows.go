package grid

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/redband-rail/redband/datasets/cell"
)

// A layout says which records are data, and what the columns are called.
type layout struct {
	names      []string
	units      []string
	madeUp     bool       // the file has no header
	headerRows [][]string // a logger writes them again when it restarts
	headerLine int        // records up to this line are not data
	totalsLine int        // the first of the rows of totals at the end, which are not data either; or 0
	numberLed  bool       // the first column holds numbers or times, so a # there starts a comment
	optional   int        // the last columns, which a row may leave out
	live       bool       // the records are a feed's, each of which gets an answer or an error
	notes      []string
}

// A role is what a record is to the table.
type role int

const (
	dataRow role = iota
	nothing
	commentRow
	repeatedHeader
	roles
)

// admit tidies a record and tells its role. It makes a data row as wide as the header, or says why it cannot.
func (g *Grid) admit(r *Record) (role, error) {
	if r.Line <= g.headerLine || g.totalsLine > 0 && r.Line >= g.totalsLine {
		return nothing, nil
	}
	if r.Err != nil {
		return dataRow, r.Err
	}
	extent, width := Tidy(r.Cells), len(g.names)
	switch {
	case g.Keys != nil:
		return dataRow, nil
	case extent == 0:
		return nothing, nil
	case isComment(r.Cells) && (g.numberLed && extent != width || !g.Ragged && (len(r.Cells) < width || extent > width)),
		g.numberLed && strings.HasPrefix(r.Cells[0], "# "):
		return commentRow, nil
	case slices.ContainsFunc(g.headerRows, func(header []string) bool { return slices.Equal(header, r.Cells[:extent]) }):
		return repeatedHeader, nil
	case extent == 1 && width > 2 && g.numberLed && !g.live && isRemark(r.Cells[0]):
		return commentRow, nil
	case g.changesUnits(r.Cells):
		return dataRow, errors.New("the units differ from those at the top: split the file here")
	case extent > width:
		return dataRow, widthError(fmt.Sprintf("%d cells, but the header has %d: is a separator or decimal comma unquoted?", extent, width))
	case len(r.Cells) < width-g.optional && !g.Ragged:
		return dataRow, widthError(fmt.Sprintf("it ends before column %s, with %d of %d cells: is the file truncated?", g.names[len(r.Cells)], len(r.Cells), width))
	}
	for len(r.Cells) < width {
		r.Cells = append(r.Cells, "")
	}
	r.Cells = r.Cells[:width]
	return dataRow, nil
}

// A widthError is a row with too many cells or too few.
type widthError string

func (e widthError) Error() string { return string(e) }

// place names the row that an error is about. row counts from 0.
func place(err error, row, line int) error {
	if _, ok := errors.AsType[widthError](err); ok {
		return fmt.Errorf("row %d (line %d): %w", row+1, line, err)
	}
	return fmt.Errorf("line %d: %w", line, err)
}

func isComment(cells []string) bool {
	return len(cells) > 0 && strings.HasPrefix(cells[0], "#") && (cells[0] == "#" || !cell.IsPlaceholder(cells[0]) && !cell.IsEmpty(cells[0]))
}

// isRemark reports whether a cell that stands alone in its row is a few words, such as "(60 rows)", and not the start of a row that was cut.
func isRemark(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	if !unicode.IsLetter(first) && !strings.ContainsRune("([<*=", first) || cell.NoValue(text) || cell.IsTime(text) {
		return false
	}
	return strings.Contains(text, " ") || len(text) >= 3 && !strings.ContainsAny(text, "0123456789")
}

// changesUnits reports whether a row is a second row of units. It is asked only of rows that do not repeat the first.
func (g *Grid) changesUnits(cells []string) bool {
	units := 0
	for i, unit := range g.units[:min(len(g.units), len(cells))] {
		if cells[i] == "" || unit == "" {
			continue
		}
		if first := cells[i][0]; first >= '+' && first <= '9' {
			return false
		}
		if _, ok := cell.ParseUnit(cells[i]); ok {
			units++
		}
	}
	return units > 1
}

// totalsWord returns the word that starts a row, if spreadsheets put it under a table. One such as
// "max" could be a label, so it counts only under numbers or times.
func (g *Grid) totalsWord(cells []string) (string, bool) {
	first := slices.IndexFunc(cells, func(text string) bool { return text != "" })
	if first < 0 || len(cells[first]) >= 20 || cells[first][0] <= '9' {
		return "", false
	}
	word := strings.ToLower(strings.TrimRight(cells[first], ":."))
	return word, slices.Contains(totalsWords, word) || first == 0 && g.numberLed && slices.Contains(summaryWords, word)
}

var (
	totalsWords  = []string{"total", "totals", "grand total", "sum", "summe", "合计", "总计", "итого"}
	summaryWords = strings.Fields("min minimum max maximum mean avg average median std stdev sd count mittelwert 最小值 最大值 平均 平均值 среднее")
)
