package parallel

import "sync"

// A Counter adds up the progress of many workers and reports it in order.
type Counter struct {
	mu          sync.Mutex
	done, total int
	report      func(done, total int)
}

// NewCounter returns a counter that calls report, if it is not nil.
func NewCounter(total int, report func(done, total int)) *Counter {
	return &Counter{total: total, report: report}
}

// Add records n more finished items.
func (c *Counter) Add(n int) {
	if c.report == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.done += n
	c.report(c.done, c.total)
}
