package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/redband-rail/redband/internal/atomicfile"
)

// A Result is what a finished run has to say.
type Result struct {
	Tables  string // the content of summary.txt
	Summary string // the headline figures, where the files are, and what to do next
}

// result reads a finished run's folder.
func (r *Run) result(dir string) (Result, error) {
	tables, err := os.ReadFile(filepath.Join(dir, summaryName))
	if err != nil {
		return Result{}, err
	}
	all, err := atomicfile.ReadJSON[metrics](filepath.Join(dir, metricsName))
	if err != nil {
		return Result{}, err
	}
	// place prefers the short name that stays the same from run to run.
	place := func(name string) string {
		for _, link := range []string{name, filepath.Join(latestName, name)} {
			if dir == r.latest() && exists(r.Dir, link) {
				return filepath.Join(r.Dir, link)
			}
		}
		return filepath.Join(dir, name)
	}

	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(w, format+"\n", args...) } // a strings.Builder does not fail
	line("On simulated installations that the models never saw, which does not show accuracy on a real line:")
	for _, t := range r.tasks() {
		name := t.Name()
		for _, h := range all[name].Highlights() {
			line("  %s\t%s\t%s\t%s", name, h.Value, h.Name, h.Beside)
			name = ""
		}
	}
	line("")
	line("Models\t%s", place("models"))
	line("Report\t%s", place(reportName))
	line("Tables\t%s, or add --tables", place(summaryName))
	if dir == r.latest() {
		line("Next\tredband diagnose %s YOUR-READINGS.csv", place(modelPath(r.tasks()[0].Name())))
	}
	err = w.Flush()
	return Result{string(tables), text.String()}, err
}
