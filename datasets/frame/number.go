package frame

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A DecimalMark says how a column's numbers are written.
type DecimalMark uint8

const (
	PointMark DecimalMark = iota
	CommaMark
	UnknownMark // only numbers that read the same either way are accepted
)

// Thousands groups, by decimal mark.
var groupedNumber = [...]*regexp.Regexp{
	PointMark: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$`),
	CommaMark: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$`),
}

var ungroup = [...]*strings.Replacer{
	PointMark: strings.NewReplacer(",", "", " ", "", "'", "", "’", ""),
	CommaMark: strings.NewReplacer(".", "", " ", "", "'", "", "’", "", ",", "."),
}

// IsMissing knows the ways in which people, pandas, R and Excel write "no value" among numbers.
func IsMissing(cell string) bool {
	if len(cell) > 4 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "<na>", "nan", "null", "?":
		return true
	}
	return false
}

func (m DecimalMark) Parse(cell string) (float64, error) {
	if IsMissing(cell) {
		return math.NaN(), nil
	}
	if m != UnknownMark {
		if x, ok := m.Read(cell); ok {
			return x, nil
		}
	}
	point, pointOK := PointMark.Read(cell)
	comma, commaOK := CommaMark.Read(cell)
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

func (m DecimalMark) Read(cell string) (float64, bool) {
	if m == PointMark {
		if x, ok := ParseDecimal(cell); ok {
			return x, true
		}
	} else if !strings.Contains(cell, ".") {
		if x, ok := ParseDecimal(strings.Replace(cell, ",", ".", 1)); ok {
			return x, true
		}
	}
	// Full-width digits, no-break spaces and the typographic minus.
	if plain := strings.ReplaceAll(norm.NFKC.String(cell), "−", "-"); plain != cell {
		return m.Read(plain)
	}
	if groupedNumber[m].MatchString(cell) {
		return ParseDecimal(ungroup[m].Replace(cell))
	}
	return 0, false
}

// ParseDecimal is ParseFloat without Go's hexadecimal and underscore forms.
func ParseDecimal(cell string) (float64, bool) {
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil && !strings.ContainsAny(cell, "xX_")
}

// LooksNumeric reports whether a text would be a number with either decimal mark.
func LooksNumeric(cell string) bool {
	_, point := PointMark.Read(cell)
	_, comma := CommaMark.Read(cell)
	return point || comma
}
