package netfile

import (
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// How far down a header may be, below titles.
const mostTitleRows = 10

// readTable tells an edge list from a matrix from a table of patches.
func (l *listing) readTable(t *tabular.Table) error {
	if l.separator = t.Separator; len(t.Rows) == 0 {
		return l.errorf(0, "the file holds no network")
	}
	rows := t.Rows
	for i, row := range rows[:min(len(rows), mostTitleRows)] {
		if l.Header != nil && !*l.Header {
			break
		}
		if _, _, ok := endColumns(row, rows[i+1:]); ok && (l.Format == "edge-list" || l.Format == "" && !labelledMatrix(rows[i:])) {
			return l.readEdgeList(t, &row, l.skipTitles(rows, i)[1:])
		}
		if _, ok := coordinateColumns(row); ok && (l.Format == "patches" || l.Format == "" && !labelledMatrix(rows[i:])) {
			return l.readPatches(l.skipTitles(rows, i))
		}
	}
	if l.Format == "patches" {
		return l.errorf(rows[0].Line, "a table of patches needs a header with x and y, or longitude and latitude")
	}
	rows = l.skipTitles(rows, countTitles(rows, t.Separator))
	if l.Format != "edge-list" {
		if m, err := l.recogniseMatrix(rows); err != nil {
			return err
		} else if m != nil {
			return l.readMatrix(m)
		}
	}
	if l.Header != nil && *l.Header || l.Header == nil && looksLikeHeader(rows) {
		l.note("line %d is a header", rows[0].Line)
		return l.readEdgeList(t, &rows[0], rows[1:])
	}
	for _, cell := range rows[0].Cells {
		if name := tabular.Name(cell); l.Header == nil && len(rows) > 1 && !mentioned(cell, rows[1:]) && (name == "source" || name == "target" || name == "weight") {
			return l.errorf(rows[0].Line, "this looks like a header, but does not name both ends of an edge; set header to true or false")
		}
	}
	return l.readEdgeList(t, commentedHeader(t), rows)
}

func (l *listing) skipTitles(rows []tabular.Row, titles int) []tabular.Row {
	for _, row := range rows[:titles] {
		l.note("line %d was taken for a title: %.40q", row.Line, strings.Join(row.Cells, " "))
	}
	return rows[titles:]
}

func allNumbers(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !tabular.IsNumber(cell) })
}

// countTitles counts the first rows that are prose, and so neither edges nor lone nodes.
func countTitles(rows []tabular.Row, separator rune) (n int) {
	last := rows[len(rows)-1]
	for ; n < min(len(rows)-1, mostTitleRows); n++ {
		cells := rows[n].Cells
		lone := len(cells) == 1 && !tabular.IsNumber(cells[0]) && (strings.Contains(cells[0], " ") || tabular.IsNumber(last.Cell(0)))
		sentence := separator == ' ' && len(cells) > len(last.Cells) && len(last.Cells) > 1 && !allNumbers(cells[2:]) && rows[n].Tail == ""
		if !lone && !sentence || mentioned(cells[0], rows[n+1:]) {
			break
		}
	}
	return n
}

// mentioned reports whether a word is a node of some row.
func mentioned(word string, rows []tabular.Row) bool {
	return slices.ContainsFunc(rows, func(r tabular.Row) bool { return r.Cell(0) == word || r.Cell(1) == word })
}

// looksLikeHeader reports whether the first row has words above columns of numbers.
func looksLikeHeader(rows []tabular.Row) bool {
	first, rest := rows[0], rows[1:]
	if len(rest) == 0 || mentioned(first.Cell(0), rest) && first.Cell(0) != "" || mentioned(first.Cell(1), rest) {
		return false
	}
	heads := func(i int) bool {
		word := first.Cell(i)
		return !tabular.IsNumber(word) && !tabular.IsMissing(word) &&
			slices.ContainsFunc(rest, func(r tabular.Row) bool { return len(r.Cells) > 1 && tabular.IsNumber(r.Cell(i)) }) &&
			!slices.ContainsFunc(rest, func(r tabular.Row) bool {
				return len(r.Cells) > 1 && !tabular.IsNumber(r.Cell(i)) && !tabular.IsMissing(r.Cell(i))
			})
	}
	// pandas writes 0,1,2 over columns that have no names.
	counting := slices.Equal(first.Cells, []string{"0", "1", "2"}[:min(3, len(first.Cells))]) && !tabular.IsNumber(rest[0].Cell(0))
	return first.Cell(0) == "" || counting || heads(0) && heads(1) || len(first.Cells) > 2 && heads(2) && !tabular.IsNumber(first.Cell(0))
}

// commentedHeader returns the last comment, if it names the columns.
func commentedHeader(t *tabular.Table) *tabular.Row {
	if len(t.Comments) == 0 {
		return nil
	}
	cells, _ := tabular.SplitLine(strings.TrimLeft(t.Comments[len(t.Comments)-1], "#%/ \t"), t.Separator)
	header := tabular.Row{Cells: cells}
	if _, _, ok := endColumns(header, nil); ok && len(cells) == len(t.Rows[0].Cells) {
		return &header
	}
	return nil
}
