package frame

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/internal/limits"
)

func (b *Batch) require(name string) (*Column, error) {
	if c := b.Column(name); c != nil {
		return c, nil
	}
	return nil, MissingColumns(b.Source, b.Schema(), []string{name})
}

// Numbers returns a column as numbers, NaN where a cell is empty or says that it has no value.
// The caller must not change them.
func (b *Batch) Numbers(name string) ([]float64, error) {
	c, err := b.require(name)
	if err != nil {
		return nil, err
	}
	if c.Kind != Text {
		return c.Numbers, nil
	}
	numbers, unit := make([]float64, b.Rows), UnitOf(c.Name)
	named := unit.Known()
	for i, text := range c.Texts {
		if numbers[i], err = c.Mark.Parse(text); err == nil {
			continue
		}
		if numbers[i], err = ParseQuantity(text, c.Mark, &unit); err != nil {
			return nil, b.Errorf(i, name, "%w", err)
		}
		// Another batch could start with the other unit.
		if _, written, _ := cell.SplitQuantity(text); !named && written != unit {
			return nil, b.Errorf(i, name, "%q is among cells in %s: give the column its unit with --columns, in a name such as \"%s (%[2]s)\"", text, unit, name)
		}
	}
	return numbers, nil
}

// ParseQuantity reads a cell that may end in a unit, and converts it to the column's.
// A column without a unit takes that of the cell.
func ParseQuantity(text string, mark cell.Mark, unit *cell.Unit) (float64, error) {
	number, written, hasUnit := cell.SplitQuantity(text)
	x, err := mark.Parse(number)
	if err != nil || !hasUnit {
		return x, err
	}
	if !unit.Known() {
		*unit = written
	}
	return written.Convert(x, *unit)
}

// Within returns a column in which every cell holds a number in an interval such as "(0,inf)" or "[1,5]".
func (b *Batch) Within(name, interval string) ([]float64, error) {
	numbers, err := b.Numbers(name)
	if err != nil {
		return nil, err
	}
	for i, x := range numbers {
		if math.IsNaN(x) {
			return nil, b.Errorf(i, name, "the cell is empty or not available")
		}
		if err := limits.Test(x, interval); err != nil {
			return nil, b.Errorf(i, name, "%w", err)
		}
	}
	return numbers, nil
}

// Optional is Within for a column that may be absent, or empty in some rows.
func (b *Batch) Optional(name, interval string, fallback float64) ([]float64, error) {
	values := slices.Repeat([]float64{fallback}, b.Rows)
	if b.Column(name) == nil {
		return values, nil
	}
	given, err := b.Numbers(name)
	for i, x := range given {
		if math.IsNaN(x) {
			continue
		}
		if err := limits.Test(x, interval); err != nil {
			return nil, b.Errorf(i, name, "%w", err)
		}
		values[i] = x
	}
	return values, err
}

// Strings returns a column of any kind as text.
func (b *Batch) Strings(name string) ([]string, error) {
	c, err := b.require(name)
	if err != nil {
		return nil, err
	}
	if c.Kind == Text {
		return c.Texts, nil
	}
	texts := make([]string, b.Rows)
	for i := range texts {
		texts[i] = c.Cell(i)
	}
	return texts, nil
}

// Choices returns, for each row, which of the options the column names, in any case.
func (b *Batch) Choices(name string, options []string) ([]int, error) {
	texts, err := b.Strings(name)
	if err != nil {
		return nil, err
	}
	choices := make([]int, b.Rows)
	for i, text := range texts {
		if choices[i] = Choice(text, options); choices[i] < 0 {
			return nil, b.Errorf(i, name, "%q is not one of %s", text, strings.Join(options, ", "))
		}
	}
	return choices, nil
}

// Choice returns the option that text names, or -1. It prefers an exact match, then one by [LabelKey], then the same number.
func Choice(text string, options []string) int {
	if i := slices.Index(options, text); i >= 0 {
		return i
	}
	key := LabelKey(text)
	if i := slices.IndexFunc(options, func(option string) bool { return LabelKey(option) == key }); i >= 0 || !cell.IsNumber(text) {
		return i
	}
	plain := PlainName(text)
	return slices.IndexFunc(options, func(option string) bool { return PlainName(option) == plain })
}

// LabelKey is [Key] that keeps a minus sign at either end: A- is not A.
func LabelKey(label string) string {
	key := Key(label)
	if strings.HasPrefix(label, "-") {
		key = "-" + key
	}
	if strings.HasSuffix(label, "-") {
		key += "-"
	}
	return key
}

var paddedInteger = regexp.MustCompile(`^0*(\d+?)(\.0+)?$`)

// PlainName undoes what spreadsheets and people change in a name: 007 and 7.0 are 7, and S1 is s1.
func PlainName(name string) string {
	if name != "" && (name[0] == '0' || strings.HasSuffix(name, "0")) {
		name = paddedInteger.ReplaceAllString(name, "$1")
	}
	return strings.ToLower(name)
}

// Flags returns a column of true and false, or of 1 and 0.
func (b *Batch) Flags(name string) ([]bool, error) {
	choices, err := b.Choices(name, []string{"false", "true", "0", "1"})
	flags := make([]bool, len(choices))
	for i, c := range choices {
		flags[i] = c%2 == 1
	}
	return flags, err
}
