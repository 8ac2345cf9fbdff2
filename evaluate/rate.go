package evaluate

import (
	"fmt"
	"strings"

	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/internal/stats"
)

// A Rate is a count among rows, with its 95 % Wilson interval. Rows of one installation
// are not quite independent, so the interval is a little narrow.
type Rate struct {
	Count int     `json:"count"`
	Rows  int     `json:"rows"`
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// NewRate returns the rate of k in n.
func NewRate(k, n int) Rate {
	r := Rate{Count: k, Rows: n, Value: float64(k) / float64(max(n, 1))}
	r.Low, r.High = stats.Wilson(k, n)
	return r
}

// rateOf counts the outcomes for which is holds, among those for which among does (all, if nil).
func rateOf(outcomes []outcome, among, is func(*outcome) bool) Rate {
	var k, n int
	for i := range outcomes {
		if o := &outcomes[i]; among == nil || among(o) {
			if n++; is(o) {
				k++
			}
		}
	}
	return NewRate(k, n)
}

func correct(o *outcome) bool { return o.class == o.truth }

func (r Rate) String() string {
	if r.Rows == 0 {
		return ""
	}
	return sheet.Percent(r.Value)
}

func (r Rate) interval() string {
	if r.Rows == 0 {
		return ""
	}
	return strings.TrimSuffix(sheet.Percent(r.Low), " %") + " – " + strings.TrimSuffix(sheet.Percent(r.High), " %")
}

// Bound is the value of an error rate, or where no error was seen, its 95 % upper bound: never zero.
func (r Rate) Bound() float64 {
	if r.Count == 0 {
		return stats.UpperBound(0, r.Rows)
	}
	return r.Value
}

// errorRate formats scale times an error rate, as a bound if no error was seen.
func (r Rate) errorRate(scale float64) string {
	if r.Rows == 0 {
		return ""
	}
	return bounded(scale*r.Bound(), r.Count == 0)
}

func bounded(x float64, isBound bool) string {
	text := fmt.Sprintf("%.3g", x)
	if x >= 100 {
		text = fmt.Sprintf("%.0f", x)
	}
	if isBound {
		return "< " + text
	}
	return text
}
