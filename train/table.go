package train

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/models/modelfile"
)

const (
	mostCategories = 256  // of a text column; one with more is taken for names or notes
	mostClasses    = 1000 // of a target
	mostCodes      = 100  // distinct whole numbers of a target that is still taken for classes
)

// A census is what one pass shows of a column.
type census struct {
	field            datasets.Field
	distinct         map[string]bool // up to mostClasses+1
	missing, numeric int
	fractional       bool
}

func (c *census) add(column *datasets.Column, rows int, listValues bool) {
	for row := range rows {
		if column.Kind != datasets.Text {
			x := column.Numbers[row]
			if math.IsNaN(x) {
				c.missing++
				continue
			}
			if c.fractional = c.fractional || x != math.Floor(x); !listValues {
				continue
			}
		}
		cell := column.Cell(row)
		switch {
		case cell == "":
			c.missing++
			continue
		case column.Kind == datasets.Text && datasets.LooksNumeric(cell) && (len(cell) < 2 || cell[0] != '0' || cell[1] < '0'):
			c.numeric++
		}
		if len(c.distinct) <= mostClasses {
			c.distinct[cell] = true
		}
	}
}

// values returns the distinct cells, numbers in their own order.
func (c *census) values() []string {
	return slices.SortedFunc(maps.Keys(c.distinct), func(a, b string) int {
		x, _ := strconv.ParseFloat(a, 64)
		y, _ := strconv.ParseFloat(b, 64)
		return cmp.Or(cmp.Compare(x, y), cmp.Compare(a, b))
	})
}

// describeTable chooses the features and classes of any table.
func (d *Data) describeTable(target Target) error {
	table, key := d.table, datasets.Key(target.Column)
	if err := table.Require(key); err != nil {
		return err
	}
	// The target comes first, and the rest by name, so that the order of the columns does not matter.
	names := []string{key}
	for _, name := range table.Schema.Names() {
		switch name := datasets.Key(name); {
		case name == key || target.Weight != "" && name == datasets.Key(target.Weight):
		case name == datasets.SiteID || datasets.IsIndex(name) || datasets.IsTruth(name):
		case slices.Contains(table.Schema.Task().Labels(), name) || table.Schema.Task() == datasets.Grounding && name == "measured_red_band":
			d.Notes = append(d.Notes, fmt.Sprintf("left out %s: it is another label of this table", name))
		default:
			names = append(names, name)
		}
	}
	slices.Sort(names[1:])
	censuses := make([]census, len(names))
	for i, name := range names {
		censuses[i] = census{field: table.Schema[table.Schema.Index(name)], distinct: map[string]bool{}}
	}
	if err := table.Scan(names, func(b *datasets.Batch) error {
		for i := range censuses {
			censuses[i].add(&b.Columns[i], b.Rows, i == 0)
		}
		return nil
	}); err != nil {
		return err
	}
	classes, err := censuses[0].classes(target.Kind, table.Rows)
	if err != nil {
		return fmt.Errorf("%s: column %s: %w", table.Path, key, err)
	}
	d.outline = modelfile.Model{Task: datasets.Generic, Target: key, Classes: classes, FixedDecision: true}
	columns := d.featureColumns(censuses[1:])
	if len(columns) == 0 {
		return fmt.Errorf("%s: no column is left to predict %s from", table.Path, key)
	}
	d.set = features.Table(columns)
	return nil
}

func (c *census) classes(kind string, rows int) ([]string, error) {
	switch kind {
	case "number":
		return nil, nil
	case "class":
	case "":
		// Text that is mostly numbers has a bad cell, which reading it as numbers will name.
		if text := c.field.Kind == datasets.Text; !text && (c.fractional || len(c.distinct) > mostCodes) ||
			text && len(c.distinct) > mostCodes && 2*c.numeric > rows {
			return nil, nil
		}
	default:
		return nil, fmt.Errorf("the kind of target, %q, is neither class nor number", kind)
	}
	if len(c.distinct) > mostClasses {
		return nil, fmt.Errorf("over the limit of %d classes", mostClasses)
	}
	return append([]string{}, c.values()...), nil
}

func (d *Data) featureColumns(censuses []census) (columns []features.Column) {
	for _, c := range censuses {
		column, filled := features.Column{Name: datasets.Key(c.field.Name), HasMissing: c.missing > 0}, d.table.Rows-c.missing
		switch {
		case filled == 0:
			d.Notes = append(d.Notes, fmt.Sprintf("left out %s: it is empty", column.Name))
			continue
		case c.field.Kind != datasets.Text || 2*c.numeric > filled: // numbers with a bad cell must not pass for categories
		case len(c.distinct) > mostCategories || len(c.distinct) == filled && filled > 20:
			d.Notes = append(d.Notes, fmt.Sprintf("left out %s: its text has too many different values to be categories", column.Name))
			continue
		default:
			column.Categories = c.values()
		}
		columns = append(columns, column)
	}
	return columns
}
