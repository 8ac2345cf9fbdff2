// Package progress tells the user what is going on: with bars on a terminal, and plain lines otherwise.
package progress

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A Log writes to standard error.
type Log struct {
	w        io.Writer
	terminal bool
	bar      *progressbar.ProgressBar
}

// New returns a log on w.
func New(w io.Writer) *Log {
	f, isFile := w.(*os.File)
	return &Log{w: w, terminal: isFile && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"}
}

// Printf writes a line, in place of the bar if there is one.
func (l *Log) Printf(format string, args ...any) {
	if l.bar != nil {
		_ = l.bar.Clear()
		l.bar = nil
	}
	_, _ = fmt.Fprintf(l.w, format+"\n", args...)
}

// Stage returns the function that a piece of work reports to. Calls must not overlap.
func (l *Log) Stage(name string) func(done, total int) {
	start := time.Now()
	told := start
	var bar *progressbar.ProgressBar
	return func(done, total int) {
		switch {
		case done >= total:
			l.Printf("  %s: %.1f s", name, time.Since(start).Seconds())
		case l.terminal:
			if bar == nil {
				bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(l.w), progressbar.OptionSetDescription("  "+name),
					progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(24), progressbar.OptionUseANSICodes(true))
			}
			l.bar = bar
			_ = bar.Set(done)
		case time.Since(told) > 10*time.Second:
			told = time.Now()
			l.Printf("  %s: %d %%", name, 100*done/total)
		}
	}
}

// Resumed says that a fit goes on from a checkpoint.
func (l *Log) Resumed(stage string, epochs int) {
	l.Printf("%s: resuming after epoch %d", stage, epochs)
}
