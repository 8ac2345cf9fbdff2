package grid

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets/cell"
)

// startsWithData handles a first wide record that is no header: the file has none, or has R's, which is one cell short.
func (g *Grid) startsWithData(top Top, first int, p profile) (bool, error) {
	r, l := top[first], p.compare(top[first])
	onlyNumbers := !slices.ContainsFunc(r.Cells, func(text string) bool { return text != "" && !cell.IsNumber(text) })
	var above []string
	if first > 0 && !isComment(top[first-1].Cells) && !slices.ContainsFunc(top[first-1].Cells, cell.IsNumber) {
		above = top[first-1].Cells[:extentOf(top[first-1].Cells)]
	}
	counted := r.Cells[0] == "1" && len(top) > first+1 && top[first+1].Cells[0] == "2"
	if above != nil && len(above) == extentOf(r.Cells)-1 && (counted || len(above) > 1 && l.onlyValues()) && hasRowNames(top[first:]) {
		g.takeHeader(top[first-1:first], 0, p)
		g.allowRowNames(top[first:])
		return true, nil
	}
	if countsColumns(r.Cells) || !l.onlyValues() && !onlyNumbers {
		return false, nil
	}
	if !onlyNumbers && (p.namesTrouble(r) || l.known < l.labels && !p.amongItsColumns(r)) {
		g.notes = append(g.notes, fmt.Sprintf("took line %d for the header, though it has numbers: give --header none if it is data", r.Line))
		return false, nil
	}
	if len(above) > 1 && len(above) < extentOf(r.Cells) {
		return false, fmt.Errorf("line %d: the header has %d names, but the rows have %d cells: is a decimal comma unquoted? If it is a title, give --header none",
			top[first-1].Line, len(above), extentOf(r.Cells))
	}
	g.makeUpNames(top, first)
	g.notes = append(g.notes, fmt.Sprintf("line %d is data, not a header: the columns are called column_1 to column_%d; --columns names them", r.Line, len(g.names)))
	return true, nil
}

// namesTrouble reports whether a word such as "fault" stands over a column that never has it, and so is its name.
func (p profile) namesTrouble(r Record) bool {
	for column, text := range r.Cells[:extentOf(r.Cells)] {
		isWord := !cell.IsEmpty(text) && !cell.IsPlaceholder(text) && !p.words.HasText(text) && cell.NoValue(text)
		if isWord && p.comesAgain(r, column) == 0 && !p.amongItsColumns(r) {
			return true
		}
	}
	return false
}

// countsColumns reports whether a row is 0, 1, 2, …, as pandas names columns that have no names.
func countsColumns(cells []string) bool {
	if cells[0] == "" {
		cells = cells[1:]
	}
	counted := 0
	for counted < len(cells) && cells[counted] == strconv.Itoa(counted) {
		counted++
	}
	return counted >= 3 && !slices.ContainsFunc(cells[counted:], cell.IsNumber)
}

// hasRowNames reports whether the first column could name the rows: no cell of it comes twice.
func hasRowNames(rows Top) bool {
	seen := map[string]bool{}
	for _, r := range rows {
		name := r.Cells[0]
		if seen[name] || cell.IsNumber(name) && strings.ContainsAny(name, ".,") {
			return false
		}
		seen[name] = true
	}
	return true
}

// allowRowNames gives a header that is one cell short a first, unnamed column.
func (g *Grid) allowRowNames(rows Top) {
	if len(rows) == 0 || rows.usualExtent() != len(g.names)+1 || !hasRowNames(rows) {
		return
	}
	g.names = slices.Insert(g.names, 0, "")
	g.notes = append(g.notes, "the header is one cell short, as R writes it: the first column names the rows")
}

func (g *Grid) makeUpNames(top Top, first int) {
	for first < len(top)-1 && isComment(top[first].Cells) {
		first++
	}
	// A first row with empty cells at its end is data too.
	for first > 0 && !isComment(top[first-1].Cells) && slices.ContainsFunc(top[first-1].Cells, cell.IsNumber) &&
		(len(top[first-1].Cells) == len(top[first].Cells) || cell.IsNumber(top[first-1].Cells[0])) {
		first--
	}
	width := len(top[first].Cells)
	if g.Ragged {
		for _, r := range top[first:] {
			width = max(width, extentOf(r.Cells))
		}
	}
	g.madeUp, g.headerLine, g.names = true, top[first].Line-1, make([]string, width)
	for i := range g.names {
		g.names[i] = "column_" + strconv.Itoa(i+1)
	}
}
