package stationlog

import (
	"fmt"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/station"
)

// ReadLine reads a table with a row for each section, in the normal running order.
func ReadLine(table *datasets.Table) (station.Line, error) {
	var line station.Line
	err := table.Scan(station.LineSchema().Names(), func(b *datasets.Batch) error {
		sections, err := station.Sections(b)
		line = append(line, sections...)
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := line.Check(); err != nil {
		return nil, fmt.Errorf("%s: %w", table.Path, err)
	}
	return line, nil
}
