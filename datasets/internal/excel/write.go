package excel

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/xuri/excelize/v2"

	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/internal/format"
)

type excelWriter struct {
	w     io.Writer
	book  *excelize.File
	sheet *excelize.StreamWriter
	rows  int
}

// NewWriter writes a workbook of one sheet.
func NewWriter(w io.Writer, schema frame.Schema) (format.Writer, error) {
	e := &excelWriter{w: w, book: excelize.NewFile()}
	var err error
	if e.sheet, err = e.book.NewStreamWriter("Sheet1"); err != nil {
		return nil, err
	}
	header := make([]any, len(schema))
	for i, f := range schema {
		header[i] = f.Name
	}
	return e, e.add(header)
}

func (e *excelWriter) add(cells []any) error {
	if e.rows++; e.rows > excelize.TotalRows {
		return fmt.Errorf("a worksheet holds at most %d rows", excelize.TotalRows)
	}
	return e.sheet.SetRow(fmt.Sprint("A", e.rows), cells)
}

func (e *excelWriter) Write(b *frame.Batch) error {
	for row := range b.Rows {
		cells := make([]any, len(b.Columns))
		for i := range b.Columns {
			c := &b.Columns[i]
			wide := c.Kind == frame.Int && math.Abs(c.Numbers[row]) >= 1e15 // a cell holds 15 digits
			switch text := c.Cell(row); {
			case text == "":
			case c.Kind == frame.Text || wide || math.IsInf(c.Numbers[row], 0):
				cells[i] = text
			case c.Kind == frame.Bool:
				cells[i] = c.Numbers[row] != 0
			default:
				cells[i], _ = cell.Point.Read(text) // a float32 keeps its short form
			}
		}
		if err := e.add(cells); err != nil {
			return err
		}
	}
	return nil
}

func (e *excelWriter) Close() error {
	return errors.Join(e.sheet.Flush(), e.book.Write(e.w), e.book.Close())
}
