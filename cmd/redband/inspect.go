package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate/report"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/modelfile"
)

func (a *app) inspectCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "inspect DATA|MODEL", Short: "Describe a table's columns, or a model",
		Example: "  redband inspect out/features/grounding\n  redband inspect out/models/jointless.model", Args: cobra.ExactArgs(1),
	}
	format := formatFlags(c)
	return a.action(c, func(args []string) error {
		if isModel(args[0]) {
			m, err := models.Load(args[0])
			if err != nil {
				return err
			}
			d := report.Describe(m)
			return printResult(a, format(), d, d.Sheets()...)
		}
		table, err := a.open(args[0])
		if err != nil {
			return err
		}
		summary, err := summarise(table)
		if err != nil {
			return err
		}
		return printResult(a, format(), summary, summary.sheet())
	})
}

func isModel(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	head, _ := io.ReadAll(io.LimitReader(f, int64(len(modelfile.Magic))))
	return string(head) == modelfile.Magic
}

type tableSummary struct {
	Task     datasets.Task      `json:"task"`
	Rows     int                `json:"rows"`
	Columns  []columnSummary    `json:"columns"`
	Manifest *datasets.Manifest `json:"manifest,omitempty"`
}

type columnSummary struct {
	datasets.Field
	Missing int      `json:"missing"`
	Least   *float64 `json:"min,omitempty"` // of the finite values
	Most    *float64 `json:"max,omitempty"`
}

func summarise(table *datasets.Table) (tableSummary, error) {
	s := tableSummary{Task: table.Schema.Task(), Rows: table.Rows, Manifest: table.Manifest}
	for _, f := range table.Schema {
		s.Columns = append(s.Columns, columnSummary{Field: f})
	}
	return s, table.Scan(nil, func(b *datasets.Batch) error {
		for i := range b.Columns {
			s.Columns[i].add(&b.Columns[i])
		}
		return nil
	})
}

func (s *columnSummary) add(c *datasets.Column) {
	for _, text := range c.Texts {
		if text == "" {
			s.Missing++
		}
	}
	for _, x := range c.Numbers {
		switch {
		case math.IsNaN(x):
			s.Missing++
		case math.IsInf(x, 0):
		case s.Least == nil:
			s.Least, s.Most = new(x), new(x)
		default:
			*s.Least, *s.Most = min(*s.Least, x), max(*s.Most, x)
		}
	}
}

func (t tableSummary) sheet() *sheet.Sheet {
	s := sheet.New(fmt.Sprintf("%s: %d rows, %d columns", t.Task, t.Rows, len(t.Columns)), "column", "kind", "missing", "min", "max", "meaning")
	for _, c := range t.Columns {
		var least, most string
		if c.Least != nil {
			least, most = sheet.Number(*c.Least), sheet.Number(*c.Most)
		}
		s.Add(c.Name, string(c.Kind), strconv.Itoa(c.Missing), least, most, c.Doc)
	}
	if m := t.Manifest; m != nil {
		s.Note = fmt.Sprintf("Written by 'redband %s' %s with seed %d, in format %d and %d parts. --json shows the recipe.", m.Stage, m.Product, m.Seed, m.Format, len(m.Parts))
	}
	return s
}
