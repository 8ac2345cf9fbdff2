package text

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// An object reads the members of one line of JSON Lines. encoding/json takes twenty times as long.
type object struct {
	line string
	at   int
}

var errNotClosed = errors.New("the JSON object is not closed: is the line truncated?")

func (o *object) skipSpace() {
	for o.at < len(o.line) && (o.line[o.at] == ' ' || o.line[o.at] == '\t') {
		o.at++
	}
}

// take passes over a byte, if it is the next one that is not a space.
func (o *object) take(c byte) bool {
	o.skipSpace()
	if o.at < len(o.line) && o.line[o.at] == c {
		o.at++
		return true
	}
	return false
}

// more passes over the brace or comma before a member, and reports whether there is one.
func (o *object) more() (bool, error) {
	first := o.at == 0
	if first && !o.take('{') {
		return false, errors.New("expected one JSON object")
	}
	if !first && o.take(',') {
		return true, nil
	}
	closed := o.take('}')
	switch o.skipSpace(); {
	case closed && o.at < len(o.line):
		return false, errors.New("text follows the JSON object")
	case !closed && o.at == len(o.line):
		return false, errNotClosed
	case !closed && !first:
		return false, fmt.Errorf("broken JSON at byte %d: expected a comma", o.at+1)
	}
	return !closed, nil
}

// takeKey passes over a key that is written exactly so, with its quotes and colon.
func (o *object) takeKey(written string) bool {
	o.skipSpace()
	if strings.HasPrefix(o.line[o.at:], written) {
		o.at += len(written)
		return true
	}
	return false
}

func (o *object) key() (string, error) {
	o.skipSpace()
	key, ok := o.text()
	if !ok || !o.take(':') {
		return "", fmt.Errorf("broken JSON at byte %d: expected a key", o.at+1)
	}
	return key, nil
}

func (o *object) text() (string, bool) {
	rest := o.line[o.at:]
	if !strings.HasPrefix(rest, `"`) {
		return "", false
	}
	end := strings.IndexByte(rest[1:], '"') + 1
	if end > 0 && strings.IndexByte(rest[:end], '\\') < 0 {
		o.at += end + 1
		return rest[1:end], true
	}
	raw, ok := o.raw()
	var text string
	ok = ok && json.Unmarshal([]byte(raw), &text) == nil
	return text, ok
}

// raw leaves a nested value, or text with escapes, to the library.
func (o *object) raw() (string, bool) {
	var value json.RawMessage
	if json.NewDecoder(strings.NewReader(o.line[o.at:])).Decode(&value) != nil {
		return "", false
	}
	o.at += len(value)
	return string(value), true
}

var inNumber = func() (table [256]bool) {
	for _, c := range "0123456789+-.eE" {
		table[c] = true
	}
	return table
}()

// literals include what Python's json module writes for numbers that JSON lacks.
var literals = []struct{ written, cell string }{
	{"null", ""}, {"true", "true"}, {"false", "false"}, {"NaN", ""}, {"Infinity", "+Inf"}, {"-Infinity", "-Inf"},
}

// value returns the next value as a cell, and whether it is a number. A nested value stays JSON text.
func (o *object) value(key string) (text string, number bool, err error) {
	o.skipSpace()
	rest, size := o.line[o.at:], 0
	for size < len(rest) && inNumber[rest[size]] {
		size++
	}
	if size > 0 && rest[size-1]-'0' <= 9 {
		o.at += size
		return rest[:size], true, nil
	}
	var ok bool
	if strings.HasPrefix(rest, `"`) {
		text, ok = o.text()
	} else {
		for _, literal := range literals {
			if strings.HasPrefix(rest, literal.written) {
				o.at += len(literal.written)
				return literal.cell, false, nil
			}
		}
		text, ok = o.raw()
	}
	if !ok {
		return "", false, fmt.Errorf("broken JSON at key %q: is the line truncated?", key)
	}
	return text, false, nil
}

// members calls visit with each key of a line and its value as a cell.
func members(line string, visit func(key, cell string) error) error {
	o := object{line: line}
	for {
		if more, err := o.more(); !more {
			return err
		}
		key, err := o.key()
		if err != nil {
			return err
		}
		text, _, err := o.value(key)
		if err != nil {
			return err
		}
		if err := visit(key, text); err != nil {
			return err
		}
	}
}

// eachLine visits the lines of a block that are not blank.
func eachLine(block string, number int, visit func(number int, line string) error) error {
	for line := range strings.SplitSeq(block, "\n") {
		if line = strings.Trim(line, " \t\ufeff"); line != "" {
			if err := visit(number, line); err != nil {
				return err
			}
		}
		number++
	}
	return nil
}
