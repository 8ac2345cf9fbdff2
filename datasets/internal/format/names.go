package format

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/frame"
)

// Names are the lines of a --columns file. They either list every column's name in order,
// or each give a name (or a number) of the user's, then ours, then perhaps a unit.
type Names [][]string

// A Rename is what the user calls a column, and the unit that it is written in.
type Rename struct {
	Name string
	Unit cell.Unit
}

// Lookup returns what a column, or a log's channel, is to be called.
func (n Names) Lookup(theirs string) (Rename, bool) {
	i := slices.IndexFunc(n, func(line []string) bool { return len(line) > 1 && line[0] == theirs })
	if key := frame.Key(theirs); i < 0 {
		i = slices.IndexFunc(n, func(line []string) bool { return len(line) > 1 && frame.Key(line[0]) == key })
	}
	if i < 0 {
		return Rename{}, false
	}
	rename := Rename{Name: n[i][1]}
	if len(n[i]) > 2 {
		rename.Unit, _ = cell.ParseUnit(n[i][2])
	}
	return rename, true
}

// apply returns the new name of each column, and notes.
func (n Names) apply(header []string) (renames []Rename, notes []string, err error) {
	renames = make([]Rename, len(header))
	if list := n.asList(header); list != nil {
		if len(list) != len(header) {
			return nil, nil, fmt.Errorf("--columns lists %s, but the table has %s", Count(len(list), "name"), Count(len(header), "column"))
		}
		for i, name := range list {
			renames[i].Name = name
		}
		return renames, nil, nil
	}
	matched := 0
	for i, name := range header {
		rename, ok := n.Lookup(strconv.Itoa(i + 1))
		if !ok || slices.Contains(header, strconv.Itoa(i+1)) {
			rename, ok = n.Lookup(name)
		}
		if ok && n.meansAnother(header, name) {
			ok = false
		}
		if renames[i].Name = name; ok {
			renames[i] = rename
			matched++
		}
	}
	for _, line := range n[min(1, len(n)):] { // the first line may be a header
		if len(line) < 3 {
			continue
		}
		if _, known := cell.ParseUnit(line[2]); !known {
			return nil, nil, fmt.Errorf("--columns gives %s the unknown unit %q", line[0], line[2])
		}
	}
	if len(n) > 0 && matched == 0 {
		notes = append(notes, "--columns names none of its columns, which are "+List(header))
	} else if unused := n.unused(header); unused != nil {
		notes = append(notes, "--columns renames "+List(unused)+", but the table has no such column")
	}
	return renames, notes, nil
}

// unused returns the names that match no column. The first line may be a header, unless it gives one of redband's own names.
func (n Names) unused(header []string) (names []string) {
	keys := map[string]bool{}
	for i, name := range header {
		keys[frame.Key(name)], keys[strconv.Itoa(i+1)] = true, true
	}
	for i, line := range n {
		if !keys[frame.Key(line[0])] && len(line) > 1 && (i > 0 || frame.OwnUnit(line[1]).Known()) {
			names = append(names, line[0])
		}
	}
	return names
}

// meansAnother reports whether the line that matches a name loosely is the exact name of another column, as with t and T.
func (n Names) meansAnother(header []string, name string) bool {
	if slices.ContainsFunc(n, func(line []string) bool { return line[0] == name }) {
		return false
	}
	return slices.ContainsFunc(n, func(line []string) bool {
		return frame.Key(line[0]) == frame.Key(name) && slices.Contains(header, line[0])
	})
}

// asList returns the names if the file is one name a line, or one line of names.
func (n Names) asList(header []string) []string {
	if len(n) == 0 {
		return nil
	}
	if !slices.ContainsFunc(n, func(line []string) bool { return len(line) > 1 }) {
		return slices.Concat(n...)
	}
	if len(n) > 1 {
		return nil
	}
	first := frame.Key(n[0][0])
	renamesOne := cell.IsNumber(first) || slices.ContainsFunc(header, func(name string) bool { return frame.Key(name) == first })
	if len(n[0]) == 3 {
		_, isUnit := cell.ParseUnit(n[0][2])
		renamesOne = renamesOne && isUnit
	}
	if len(n[0]) > 3 || len(n[0]) == len(header) && !renamesOne {
		return n[0]
	}
	return nil
}
