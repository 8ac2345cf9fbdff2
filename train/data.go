package train

import (
	"fmt"
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/models/modelfile"
)

// Data is a table's features and answers, in memory: four bytes a feature a row.
type Data struct {
	Question
	Notes []string // columns that were left out, and why

	task    *task
	table   *datasets.Table
	digest  string
	outline modelfile.Model
	set     features.Set
	x       kernel.Matrix
	y       []float32
	facts   [][]float32 // by the task's facts; NaN where a row has none
	sites   []datasets.Site
}

// A Target names the column of any table to predict. The zero Target means the table's own task.
type Target struct {
	Column string
	Kind   string // "class" or "number"; "" tells from the values
}

// Load reads a table of scenarios or of features.
func Load(table *datasets.Table, target Target, workers int) (*Data, error) {
	if table.Rows == 0 {
		return nil, fmt.Errorf("%s: the table has no rows to train on", table.Path)
	}
	d := &Data{table: table}
	err := d.describe(target)
	if err == nil {
		d.digest, err = table.Digest()
	}
	if err != nil {
		return nil, err
	}
	d.Question = Question{d.outline.Task, d.outline.Target, d.outline.Classes}
	program := d.set.Program.For(table.Schema)
	columns := slices.Concat(program.InputNames(), d.Columns(table.Schema), table.Schema.SiteColumns())
	if err := table.Require(columns...); err != nil {
		return nil, err
	}
	width := len(program.Outputs)
	const mostValues = 8 << 30
	if table.Rows > mostValues/width {
		return nil, fmt.Errorf("%s: %d rows of %d features are over the limit of 32 GiB in memory", table.Path, table.Rows, width)
	}
	d.x = kernel.Matrix{Data: make([]float32, table.Rows*width), Row: width, Step: 1}
	d.y, d.sites = make([]float32, table.Rows), make([]datasets.Site, table.Rows)
	for range d.task.facts {
		d.facts = append(d.facts, make([]float32, table.Rows))
	}
	parts := table.Parts()
	return d, parallel.Try(workers, len(parts), func(i int) error {
		return parts[i].Scan(columns, func(b *datasets.Batch) error { return d.add(b, program) })
	})
}

func (d *Data) describe(target Target) (err error) {
	if target.Column != "" {
		d.task = tableTask()
		return d.describeTable(target)
	}
	name := d.table.Schema.Task()
	if d.set, err = features.For(name, d.table.Schema, [4]float64{}); err != nil {
		return fmt.Errorf("%s: %w; for any other table, name the column to predict with --target", d.table.Path, err)
	}
	d.task = taskNamed(name)
	d.outline, err = d.task.outline(d.table)
	d.outline.Task = name
	return err
}

func (d *Data) add(b *datasets.Batch, program *expr.Program) error {
	answers, err := d.Answers(b)
	if err != nil {
		return err
	}
	for i, y := range answers {
		d.y[b.First+i] = float32(y)
	}
	for k, fact := range d.task.facts {
		values, err := b.Optional(fact.column, fact.interval, math.NaN())
		if err != nil {
			return err
		}
		for i, x := range values {
			d.facts[k][b.First+i] = float32(x)
		}
	}
	copy(d.sites[b.First:], datasets.Sites(b))
	return program.Apply(b, d.x.From(b.First).Data, d.x.Row)
}

// fact returns a label column that the task's heads learn.
func (d *Data) fact(column string) []float32 {
	return d.facts[slices.IndexFunc(d.task.facts, func(f fact) bool { return f.column == column })]
}

// Width is the number of features that the richest variant uses.
func (d *Data) Width() int { return d.set.Variants[0].To - d.set.Variants[0].From }

// rows returns the rows of each role.
func (d *Data) rows(split datasets.Split) (rows [3][]int32) {
	for row, site := range d.sites {
		role := split.Role(site)
		rows[role] = append(rows[role], int32(row))
	}
	// A handful of rows would stop a fit at random, and are better spent on it.
	const fewest = 20
	if len(rows[datasets.Validation]) < fewest || len(rows[datasets.Training]) == 0 {
		rows[datasets.Training], rows[datasets.Validation] = append(rows[datasets.Training], rows[datasets.Validation]...), nil
	}
	return rows
}

// column returns the position of a feature, or -1.
func (d *Data) column(name string) int {
	return slices.IndexFunc(d.set.Program.Outputs, func(o expr.Output) bool { return o.Name == name })
}

// gather copies some features of some rows into a matrix of their own.
func (d *Data) gather(rows []int32, columns []int) kernel.Matrix {
	x := kernel.Matrix{Row: len(columns), Step: 1}
	for _, row := range rows {
		features := d.x.At(int(row), d.x.Row)
		for _, j := range columns {
			x.Data = append(x.Data, features[j])
		}
	}
	return x
}

// count returns from, from+1, … to-1.
func count(from, to int) []int32 {
	rows := make([]int32, to-from)
	for i := range rows {
		rows[i] = int32(from + i)
	}
	return rows
}
