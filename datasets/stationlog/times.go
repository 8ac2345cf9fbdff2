package stationlog

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/frame"
)

// A Timer reads the times of a log: dates in their usual spellings, or a count of seconds.
// The zero Timer finds out which from the first rows.
type Timer struct {
	Clock   cell.Clock
	decided bool
	counts  bool // seconds from some start, which is taken to be 1970
}

// Times reads a column, with the day from another if dateColumn is not "". An empty cell is an error.
func (r *Timer) Times(b *frame.Batch, column, dateColumn string) (times []time.Time, err error) {
	if !r.decided && b.Rows > 0 {
		r.decided, r.counts = true, dateColumn == "" && isCount(b, column)
	}
	switch {
	case r.counts:
		times, err = counted(b, column)
	case dateColumn != "":
		times, err = r.joined(b, column, dateColumn)
	default:
		times, err = b.Times(column, &r.Clock)
	}
	if errors.Is(err, cell.ErrDateOrder) {
		return nil, fmt.Errorf("%w: say which with --dates", err)
	}
	for row, t := range times {
		if t.IsZero() {
			return nil, b.Errorf(row, column, "the cell is empty")
		}
		if t.Year() < 1900 || t.Year() > 2200 {
			return nil, b.Errorf(row, column, "the year %d cannot be right", t.Year())
		}
	}
	return times, err
}

// isCount tells seconds from Excel's day numbers, which start at 19,000 and have fractions, and from dates written as numbers.
func isCount(b *frame.Batch, column string) bool {
	const firstDay, firstDate = 19_000, 19_000_000
	c := b.Column(column)
	if c == nil || c.Doc == frame.DayNumberDoc || c.Kind == frame.Text && !cell.IsNumber(c.Texts[0]) {
		return false
	}
	numbers, err := b.Numbers(column)
	if err != nil {
		return false
	}
	hasFraction := slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Trunc(x) })
	return numbers[0] < firstDay || numbers[0] < firstDate && (!hasFraction || numbers[0] > 80_000)
}

func counted(b *frame.Batch, column string) ([]time.Time, error) {
	numbers, err := b.Within(column, "[-1e9,7e9]")
	times := make([]time.Time, len(numbers))
	for row, x := range numbers {
		times[row] = time.UnixMicro(int64(math.Round(x * 1e6))).UTC()
	}
	return times, err
}

func (r *Timer) joined(b *frame.Batch, column, dateColumn string) ([]time.Time, error) {
	if whole, err := b.Times(column, &r.Clock); err == nil { // the date is there twice
		return whole, nil
	}
	times, err := b.Times(dateColumn, &r.Clock)
	if err != nil {
		return nil, err
	}
	c := b.Column(column)
	for row, date := range times {
		switch {
		case date.IsZero() || c.Missing(row):
			times[row] = time.Time{}
		case c.Kind != frame.Text && c.Numbers[row] >= 0 && c.Numbers[row] < 1: // a workbook's share of a day
			times[row] = date.Add(time.Duration(c.Numbers[row] * float64(24*time.Hour)).Round(time.Millisecond))
		default:
			if times[row], err = r.Clock.Parse(date.Format(time.DateOnly) + " " + c.Cell(row)); err != nil {
				return nil, b.Errorf(row, column, "%q is not a time of day", c.Cell(row))
			}
		}
	}
	return times, nil
}
