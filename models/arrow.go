//go:build !noarrow

package models

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/redband-rail/redband/datasets/frame"
)

// DiagnoseRecord diagnoses each row of an Arrow record.
func (m *Model) DiagnoseRecord(record arrow.Record) ([]Diagnosis, error) {
	b, err := frame.FromArrow(record)
	if err != nil {
		return nil, err
	}
	return m.Diagnose(b)
}
