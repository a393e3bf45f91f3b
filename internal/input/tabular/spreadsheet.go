package tabular

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/turingsweep/turingsweep/internal/input/textfile"
)

// IsSpreadsheet reports whether data is a zip archive, as an .xlsx file is.
func IsSpreadsheet(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// Spreadsheet reads a sheet of an .xlsx file. The sheet need not be named if only one has content.
func Spreadsheet(name string, data []byte, sheet string) (t *Table, err error) {
	defer func() {
		if failure := recover(); failure != nil { // the library trusts a damaged file's indices
			t, err = nil, fmt.Errorf("%s: the .xlsx file is damaged: %v", name, failure)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: textfile.MaxBytes, RawCellValue: true})
	if err != nil {
		return nil, fmt.Errorf("%s: not a readable .xlsx file: %w", name, err)
	}
	defer book.Close()
	var filled []string
	for _, candidate := range book.GetSheetList() {
		if sheet != "" && !strings.EqualFold(candidate, sheet) {
			continue
		}
		read, err := readSheet(book, candidate)
		if err != nil {
			return nil, fmt.Errorf("%s, sheet %s: %w", name, candidate, err)
		} else if len(read.Rows) > 0 {
			t, filled = read, append(filled, candidate)
		}
	}
	if len(filled) == 0 {
		return nil, fmt.Errorf("%s: found no sheet %s with content; the sheets are %s", name, sheet, strings.Join(book.GetSheetList(), ", "))
	} else if len(filled) > 1 {
		return nil, fmt.Errorf("%s: several sheets have content; set sheet to one of %s", name, strings.Join(filled, ", "))
	}
	return t, nil
}

func readSheet(book *excelize.File, sheet string) (*Table, error) {
	const mostCells = 50_000_000
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	t, count := &Table{}, 0
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		} else if count += 1 + len(cells); count > mostCells {
			return nil, fmt.Errorf("it has more than the limit of %d cells", mostCells)
		}
		for i := range cells {
			cells[i] = norm.NFC.String(strings.TrimSpace(cells[i]))
		}
		if len(cells) == 0 || !strings.HasPrefix(cells[0], "# ") {
			t.add(Row{Line: line, Cells: cells})
		}
	}
	t.dropEmptyColumns()
	return t, rows.Error()
}
