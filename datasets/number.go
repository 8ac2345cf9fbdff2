package datasets

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A decimalMark says how a column's numbers are written.
type decimalMark uint8

const (
	pointMark decimalMark = iota
	commaMark
	unknownMark // only numbers that read the same either way are accepted
)

// Thousands groups, by decimal mark.
var groupedNumber = [...]*regexp.Regexp{
	pointMark: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$`),
	commaMark: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$`),
}

var ungroup = [...]*strings.Replacer{
	pointMark: strings.NewReplacer(",", "", " ", "", "'", "", "’", ""),
	commaMark: strings.NewReplacer(".", "", " ", "", "'", "", "’", "", ",", "."),
}

// isMissing knows the ways in which people, pandas, R and Excel write "no value" among numbers.
func isMissing(cell string) bool {
	if len(cell) > 4 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "<na>", "nan", "null", "?":
		return true
	}
	return false
}

func (m decimalMark) parse(cell string) (float64, error) {
	if isMissing(cell) {
		return math.NaN(), nil
	}
	if m != unknownMark {
		if x, ok := m.read(cell); ok {
			return x, nil
		}
	}
	point, pointOK := pointMark.read(cell)
	comma, commaOK := commaMark.read(cell)
	switch {
	case !pointOK && !commaOK:
		return 0, fmt.Errorf("%.40q is not a number", cell)
	case pointOK && commaOK && point == comma:
		return point, nil
	case pointOK && commaOK:
		return 0, fmt.Errorf("%q is ambiguous, %g or %g: give --decimal point or --decimal comma", cell, point, comma)
	}
	return 0, fmt.Errorf("%q has another decimal mark than the numbers around it", cell)
}

func (m decimalMark) read(cell string) (float64, bool) {
	if m == pointMark {
		if x, ok := parseDecimal(cell); ok {
			return x, true
		}
	} else if !strings.Contains(cell, ".") {
		if x, ok := parseDecimal(strings.Replace(cell, ",", ".", 1)); ok {
			return x, true
		}
	}
	// Full-width digits, no-break spaces and the typographic minus.
	if plain := strings.ReplaceAll(norm.NFKC.String(cell), "−", "-"); plain != cell {
		return m.read(plain)
	}
	if groupedNumber[m].MatchString(cell) {
		return parseDecimal(ungroup[m].Replace(cell))
	}
	return 0, false
}

// parseDecimal is ParseFloat without Go's hexadecimal and underscore forms.
func parseDecimal(cell string) (float64, bool) {
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil && !strings.ContainsAny(cell, "xX_")
}

// A survey gathers what a column's cells could be.
type survey struct {
	filled, numbers, flags, integers int
	point, comma                     int // cells that are numbers only with that mark
	eitherPoint, eitherComma         int // cells like 1.234 and 1,234, which are numbers with both
	code                             bool
}

func (s *survey) add(cell string) {
	if isMissing(cell) {
		return
	}
	s.filled++
	if strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false") {
		s.flags++
		return
	}
	if s.filled > s.numbers+1 { // already known to be text
		return
	}
	point, pointOK := pointMark.read(cell)
	// A point that is not three digits from the end settles it, which spares most cells the second parse.
	if dot := strings.LastIndexByte(cell, '.'); pointOK && dot >= 0 && dot != len(cell)-4 {
		s.numbers++
		s.point++
		return
	}
	comma, commaOK := commaMark.read(cell)
	switch {
	case !pointOK && !commaOK:
		return
	case !commaOK:
		s.point++
	case !pointOK:
		s.comma++
	case point != comma && strings.Contains(cell, ","):
		s.eitherComma++
	case point != comma:
		s.eitherPoint++
	case strings.Trim(cell, "+-0123456789") == "":
		_, err := strconv.ParseInt(cell, 10, 64)
		s.integers++
		s.code = s.code || err != nil || len(cell) > 1 && cell[0] == '0' // 007 is a name
	}
	s.numbers++
}

// mark chooses a column's decimal mark from its own cells, then from the whole file's.
func (s survey) mark(file survey, commasLikely bool) decimalMark {
	switch {
	case s.comma > s.point:
		return commaMark
	case s.point > 0, s.eitherComma == 0 && !commasLikely && file.comma == 0:
		return pointMark
	case file.point == 0 && (file.comma > 0 || commasLikely && file.eitherComma > 0),
		commasLikely && file.comma > 0 && s.eitherPoint == 0:
		return commaMark
	case file.point > 0 && file.comma == 0, file.comma == 0 && file.eitherComma == 0 && !commasLikely:
		return pointMark
	}
	return unknownMark
}

func (s survey) kind(m decimalMark) Kind {
	switch {
	case s.filled == 0:
		return Float64
	case s.flags == s.filled:
		return Bool
	case s.numbers < s.filled, s.code && s.integers == s.filled,
		m != pointMark && s.point > 0, m != commaMark && s.comma > 0,
		m == unknownMark && s.eitherPoint+s.eitherComma > 0:
		return Text // Batch.Numbers names the cell, if anyone asks for numbers
	case s.integers == s.filled:
		return Int
	}
	return Float64
}

// LooksNumeric reports whether a text would be a number with either decimal mark.
func LooksNumeric(cell string) bool {
	_, point := pointMark.read(cell)
	_, comma := commaMark.read(cell)
	return point || comma
}
