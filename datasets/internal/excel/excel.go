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
	"github.com/redband-rail/redband/datasets/internal/grid"
)

// Open reads the worksheet with the most cells into memory.
func Open(r io.Reader, options format.Options) (format.Part, error) {
	book, err := excelize.OpenReader(r, excelize.Options{UnzipSizeLimit: format.MaxDecodedBytes})
	if err != nil {
		return format.Part{}, fmt.Errorf("not a readable Excel workbook: %w", err)
	}
	defer func() { _ = book.Close() }()
	var sheet string
	var rows [][]string
	most, filledSheets := 0, 0
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		// Raw values: a cell's display format would round them.
		candidate, err := book.GetRows(name, excelize.Options{RawCellValue: true})
		if err != nil {
			return format.Part{}, fmt.Errorf("sheet %q: %w", name, err)
		}
		cells := 0
		for _, row := range candidate {
			cells += len(row)
		}
		filledSheets += min(cells, 1)
		if cells > most {
			sheet, rows, most = name, candidate, cells
		}
	}
	if most == 0 {
		return format.Part{}, errors.New("every sheet is empty")
	}
	if err := restoreCells(book, sheet, rows); err != nil {
		return format.Part{}, fmt.Errorf("sheet %q: %w", sheet, err)
	}
	g := &grid.Grid{Ragged: true, Records: func(visit func(int, []string) error) error {
		var cells []string
		for i, row := range rows {
			cells = append(cells[:0], row...)
			if err := visit(i+1, cells); err != nil {
				return err
			}
		}
		return nil
	}}
	if err := g.LocateHeader(); err != nil {
		return format.Part{}, fmt.Errorf("sheet %q: %w", sheet, err)
	}
	p, err := g.Open(options)
	if filledSheets > 1 {
		p.Notes = append(p.Notes, fmt.Sprintf("read sheet %q, the largest of %d", sheet, filledSheets))
	}
	return p, err
}

// restoreCells mends what raw values hide: TRUE and FALSE come as 1 and 0, and a formula never calculated as empty.
func restoreCells(book *excelize.File, sheet string, rows [][]string) error {
	for y, row := range rows {
		for x, text := range row {
			if text != "" && text != "0" && text != "1" {
				continue
			}
			name, err := excelize.CoordinatesToCellName(x+1, y+1)
			if err != nil {
				return err
			}
			kind, _ := book.GetCellType(sheet, name)
			if kind == excelize.CellTypeBool && text != "" {
				row[x] = fmt.Sprint(text == "1")
			} else if formula, _ := book.GetCellFormula(sheet, name); text == "" && formula != "" && kind != excelize.CellTypeFormula {
				return fmt.Errorf("cell %s: the formula has no stored value: open and save the workbook in a spreadsheet", name)
			}
		}
	}
	return nil
}

type excelWriter struct {
	w     io.Writer
	book  *excelize.File
	sheet *excelize.StreamWriter
	rows  int
}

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
