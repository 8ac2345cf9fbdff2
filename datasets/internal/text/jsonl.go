package text

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/grid"
)

// keys are the columns of JSON Lines: one for every key that any line uses.
type keys struct {
	names    []string
	written  []string       // each name as most files write it, such as "name":
	position map[string]int // of every spelling seen
	alike    map[string]int // by frame.Key
}

func newKeys() *keys {
	return &keys{names: []string{}, position: map[string]int{}, alike: map[string]int{}}
}

// learn adds the keys of a block. Name is name spelled another way, unless one line has both.
// It passes over broken lines, which reading them reports.
func (k *keys) learn(block string) error {
	var inLine []string
	return eachLine(block, 0, func(_ int, line string) error {
		inLine = inLine[:0]
		err := members(line, func(key, _ string) error {
			inLine = append(inLine, key)
			return nil
		})
		if err != nil {
			inLine = inLine[:0]
		}
		for _, key := range inLine {
			if _, known := k.position[key]; !known {
				k.add(strings.Clone(key), inLine)
			}
			if len(k.names) > frame.MaxColumns {
				return fmt.Errorf("over the limit of %d columns", frame.MaxColumns)
			}
		}
		return nil
	})
}

func (k *keys) add(key string, inLine []string) {
	i, alike := k.alike[frame.Key(key)]
	if !alike || slices.ContainsFunc(inLine, func(other string) bool { j, known := k.position[other]; return known && j == i }) {
		i = len(k.names)
		k.names, k.written = append(k.names, key), append(k.written, string(quoteJSON(key))+":")
	}
	k.position[key], k.alike[frame.Key(key)] = i, i
}

var errNewKey = errors.New("a key that the file did not have when it was opened")

func (k *keys) block(text string, firstLine int) grid.Block {
	return func(visit func(*grid.Record) error) error {
		r := grid.Record{Cells: make([]string, len(k.names)), Stored: make([]bool, len(k.names))}
		seen := make([]bool, len(k.names))
		return eachLine(text, firstLine, func(number int, line string) error {
			r.Line, r.Err = number, k.parse(line, &r, seen)
			return visit(&r)
		})
	}
}

// parse expects the keys in their usual order, and looks up only those that are not.
func (k *keys) parse(line string, r *grid.Record, seen []bool) error {
	clear(r.Cells)
	clear(seen)
	o := object{line: line}
	for i := 0; ; i++ {
		if more, err := o.more(); !more {
			return err
		}
		if i >= len(k.written) || !o.takeKey(k.written[i]) {
			key, err := o.key()
			if err != nil {
				return err
			}
			var known bool
			if i, known = k.position[key]; !known {
				return cmp.Or(members(line, func(_, _ string) error { return nil }), errNewKey)
			}
		}
		if seen[i] {
			return fmt.Errorf("the key %q appears twice", k.names[i])
		}
		seen[i] = true
		var err error
		if r.Cells[i], r.Stored[i], err = o.value(k.names[i]); err != nil {
			return err
		}
	}
}

// openJSON takes the keys from the head, and reads the whole file for them only if a later line has another.
func openJSON(read textReader, head string, settings *format.Settings) (format.Part, error) {
	k := newKeys()
	open := func() (format.Part, error) {
		g := &grid.Grid{Keys: k.names, Blocks: func(visit func(grid.Block) error) error {
			return read.cut(cutter{}, func(text string, line int) error { return visit(k.block(text, line)) })
		}}
		return g.Open(settings)
	}
	if err := k.learn(head); err != nil {
		return format.Part{}, err
	}
	if p, err := open(); !errors.Is(err, errNewKey) {
		return p, err
	}
	if err := read.cut(cutter{}, func(text string, _ int) error { return k.learn(text) }); err != nil {
		return format.Part{}, err
	}
	return open()
}
