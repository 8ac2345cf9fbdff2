// Package limits checks settings against the bounds written in their struct tags.
//
// A tag such as `in:"(0,1]"` holds for a number, or for each number of a slice.
package limits

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// A Range is the lowest and the highest value to draw.
type Range []float64

// Check returns an error naming the first setting that is out of bounds, by its TOML key below prefix.
func Check[T any](prefix string, settings T) error {
	return walk(prefix, "", reflect.ValueOf(settings))
}

func walk(key, bounds string, v reflect.Value) error {
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return walk(key, bounds, v.Elem())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			field := v.Type().Field(i)
			name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
			if err := walk(strings.Trim(key+"."+name, "."), field.Tag.Get("in"), v.Field(i)); err != nil {
				return err
			}
		}
	case v.Kind() == reflect.Slice:
		if v.Type() == reflect.TypeFor[Range]() && (v.Len() != 2 || v.Index(0).Float() > v.Index(1).Float()) {
			return fmt.Errorf("%s: %v is not a range: write [lowest, highest]", key, v)
		}
		for i := range v.Len() {
			if err := walk(key, bounds, v.Index(i)); err != nil {
				return err
			}
		}
	case v.CanFloat():
		return Within(key, v.Float(), bounds)
	case v.CanInt():
		return Within(key, float64(v.Int()), bounds)
	}
	return nil
}

// Within checks one finite number against an interval such as "[0,1)" or "(0,inf)".
func Within(name string, x float64, interval string) error {
	if err := Test(x, interval); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// Test is Within for callers that name the place themselves.
func Test(x float64, interval string) error {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return fmt.Errorf("%g is not a finite number", x)
	}
	if interval == "" {
		return nil
	}
	lo, hi := ends(interval)
	switch {
	case interval[0] == '(' && x <= lo:
		return fmt.Errorf("%g must be above %g", x, lo)
	case x < lo:
		return fmt.Errorf("%g must be at least %g", x, lo)
	case strings.HasSuffix(interval, ")") && x >= hi:
		return fmt.Errorf("%g must be below %g", x, hi)
	case x > hi:
		return fmt.Errorf("%g must be at most %g", x, hi)
	}
	return nil
}

func ends(interval string) (lo, hi float64) {
	loText, hiText, _ := strings.Cut(interval[1:len(interval)-1], ",")
	lo, _ = strconv.ParseFloat(loText, 64)
	hi, _ = strconv.ParseFloat(hiText, 64)
	return lo, hi
}

// Inside returns bounds strictly between which a number passes [Test] and fits a float32, so that a loop can skip the call.
func Inside(interval string) (lo, hi float64) {
	if interval == "" {
		return -math.MaxFloat32, math.MaxFloat32
	}
	lo, hi = ends(interval)
	return max(lo, -math.MaxFloat32), min(hi, math.MaxFloat32)
}
