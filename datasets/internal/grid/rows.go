package grid

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/cell"
)

// A layout says which records are data, and what the columns are called.
type layout struct {
	names      []string
	units      []string
	madeUp     bool       // the file has no header
	headerRows [][]string // a logger writes them again when it restarts
	headerLine int        // records up to this line are not data
	totalsLine int        // a last row of totals, which is not data either
	numberLed  bool       // the first column holds numbers or times, so a # there starts a comment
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
	if r.Line <= g.headerLine || r.Line == g.totalsLine {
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
	case extent > width:
		return dataRow, widthError(fmt.Sprintf("%d cells, but the header has %d: is a separator or decimal comma unquoted?", extent, width))
	case len(r.Cells) < width && !g.Ragged:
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

// isTotals reports whether a row starts with a word that spreadsheets put under a table.
func isTotals(cells []string) bool {
	first := slices.IndexFunc(cells, func(text string) bool { return text != "" })
	if first < 0 || len(cells[first]) >= 16 || cells[first][0] <= '9' {
		return false
	}
	return slices.Contains(totalsWords, strings.ToLower(strings.TrimSuffix(cells[first], ":")))
}

var totalsWords = []string{"total", "totals", "grand total", "sum", "summe", "合计", "总计", "итого"}
