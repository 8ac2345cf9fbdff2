package frame

import (
	"errors"
	"time"

	"github.com/redband-rail/redband/datasets/cell"
)

// DayNumberDoc is the [Field.Doc] of a workbook's column of dates, which stay numbers.
const DayNumberDoc = "a time, as Excel's day number"

// Times returns a column of any kind as times, the zero time where a cell is empty.
// Use one clock for all batches of a column: it remembers the order of day and month.
func (b *Batch) Times(name string, clock *cell.Clock) ([]time.Time, error) {
	c, err := b.require(name)
	if err != nil {
		return nil, err
	}
	times := make([]time.Time, b.Rows)
	for row := range times {
		switch {
		case c.Missing(row):
		case c.Kind != Text:
			times[row], err = clock.Number(c.Numbers[row])
		case row > 0 && c.Texts[row] == c.Texts[row-1]: // a log has many rows a time
			times[row] = times[row-1]
		default:
			times[row], err = parseTime(clock, c.Texts[row:])
		}
		if err != nil {
			return nil, b.Errorf(row, name, "%w", err)
		}
	}
	return times, nil
}

// parseTime reads the first text. If that could have its day or its month first, a later one may tell.
func parseTime(clock *cell.Clock, texts []string) (time.Time, error) {
	t, err := clock.Parse(texts[0])
	if !errors.Is(err, cell.ErrDateOrder) {
		return t, err
	}
	for i := 1; i < len(texts) && clock.Order == cell.UnknownOrder; i++ {
		_, _ = clock.Parse(texts[i])
	}
	return clock.Parse(texts[0])
}
