package netfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// zeroShare returns the share of cells that are zero, false or empty, among the first rows.
func zeroShare(rows []tabular.Row) float64 {
	rows = rows[:min(len(rows), 200)]
	zeros, width := 0, widest(rows)
	for _, row := range rows {
		for i := range width {
			if v, isNumber := tabular.Number(cmp.Or(truthValues[row.Cell(i)], row.Cell(i), "0")); isNumber && v == 0 {
				zeros++
			}
		}
	}
	return float64(zeros) / float64(max(1, width*len(rows)))
}

// incidenceReadings proposes a table whose rows and columns are different nodes. It is read
// only if the format says so, since a table of species by sites looks the same and is no network.
func (l *listing) incidenceReadings(t *tabular.Table, rows []tabular.Row) []reading {
	const evidence, sparse = 9, 0.2 // the share of zeros that measurements seldom have
	if l.Format == "incidence" {
		return []reading{{read: func() error { return l.readIncidence(t, rows) }}}
	}
	first, rest := withoutFirstCells(rows)
	if len(rows) < 3 || widest(rest) < 2 || !numericRows(rest[1:]) || zeroShare(rest[1:]) < sparse || !distinct(first[1:]) ||
		!isWord(first[1]) && (widest(rest) < 3 || !isWord(rows[0].Cell(1)) || zeroShare(rest[1:]) < 2*sparse) {
		return nil
	}
	return []reading{{evidence, "an incidence matrix", "format: incidence", func() error {
		return l.errorf(rows[0].Line, "this looks like an incidence matrix, whose rows and columns are different nodes; to join them so, set format to incidence")
	}}}
}

func (l *listing) readIncidence(t *tabular.Table, rows []tabular.Row) error {
	rows, err := t.Collect(rows, engine.MaxNodes)
	if err != nil {
		return err
	}
	var header, labels []string
	top := rows[0]
	if l.Header != nil && *l.Header || l.Header == nil && (top.Cell(0) == "" || slices.ContainsFunc(top.Cells[1:], isWord)) {
		header, rows = top.Cells, rows[1:]
	}
	if first, rest := withoutFirstCells(rows); slices.ContainsFunc(first, isWord) || header != nil && (header[0] == "" || len(rows) > 2 && distinct(first) && zeroShare(rest) > 0 && counting(first)) {
		labels, rows = first, rest
		if len(header) > widest(rest) {
			header = header[1:]
		}
	}
	if header != nil && widest(rows) > len(header) {
		return l.errorf(top.Line, "the header has %d names for %d columns", len(header), widest(rows))
	}
	for i := len(labels); i < len(rows); i++ {
		labels = append(labels, fmt.Sprint("row ", i+1))
	}
	for i := len(header); i < widest(rows); i++ {
		header = append(header, fmt.Sprint("column ", i+1))
	}
	for i, label := range slices.Concat(labels, header) {
		if l.node(label) != i || label == "" {
			return l.errorf(top.Line, "the label %q is empty, or given twice among the rows and columns", label)
		}
	}
	l.columns = []column{{stated: true}}
	for i, row := range rows {
		for j, cell := range row.Cells {
			cell = cmp.Or(truthValues[cell], cell, "0")
			if v, isNumber := tabular.Number(cell); !isNumber || v != 0 {
				l.link(i, len(rows)+j, row.Line, false)
				l.set(0, cell)
			}
		}
		if err := l.checkSize(); err != nil {
			return err
		}
	}
	l.note("the %d rows and the %d columns are the nodes", len(rows), len(header))
	return nil
}
