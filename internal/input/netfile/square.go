package netfile

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// Whether a table is a matrix, and which of its cells are labels.

var truthValues = map[string]string{"TRUE": "1", "True": "1", "true": "1", "FALSE": "0", "False": "0", "false": "0"}

func valueLike(cell string) bool {
	return tabular.IsNumber(cell) || tabular.IsMissing(cell) || truthValues[cell] != ""
}

func withoutFirstCells(rows []tabular.Row) (first []string, rest []tabular.Row) {
	for _, row := range rows {
		first, rest = append(first, row.Cells[0]), append(rest, tabular.Row{Line: row.Line, Cells: row.Cells[1:]})
	}
	return first, rest
}

func widest(rows []tabular.Row) (width int) {
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	return width
}

// headings returns the node that each heading stands for, or nil if they are not
// the row labels. R puts an X before a number and dots for spaces, or writes V1, V2, ...
func headings(header, labels []string) []int {
	if len(header) == len(labels)+1 {
		header = header[1:]
	} else if len(header) != len(labels) {
		return nil
	}
	exact, loose := map[string]int{}, map[string]int{}
	for i, label := range labels {
		exact[label], loose[tabular.Name(label)], loose["x"+tabular.Name(label)] = i, i, i
	}
	order, seen := make([]int, len(header)), map[int]bool{}
	for i, heading := range header {
		node, ok := exact[heading]
		if !ok {
			node, ok = loose[tabular.Name(heading)]
		}
		if !ok && heading == "V"+strconv.Itoa(i+1) {
			node, ok = i, true
		}
		if !ok || seen[node] {
			return nil
		}
		order[i], seen[node] = node, true
	}
	return order
}

func labelledMatrix(rows []tabular.Row) bool {
	if n := len(rows) - 1; n < 1 || len(rows[0].Cells) < n || len(rows[0].Cells) > n+1 {
		return false
	}
	labels, rest := withoutFirstCells(rows[1:])
	// An empty corner is a sure sign. Without it, this could be a short list of edges.
	n, width := len(rest), widest(rest)
	return headings(rows[0].Cells, labels) != nil && width <= n && (rows[0].Cells[0] == "" || n > 1 && width >= min(n, max(3, n-1))) && numericRows(rest)
}

// numericRows allows for one bad cell in ten, so that it gets an error of its own.
func numericRows(rows []tabular.Row) bool {
	good, all := 0, 0
	for _, row := range rows[:min(len(rows), 50)] {
		for _, cell := range row.Cells {
			if all++; valueLike(cell) {
				good++
			}
		}
	}
	return 10*good >= 9*all
}

func counting(cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(i) && (cells[0] != "1" || cell != strconv.Itoa(i+1)) {
			return false
		}
	}
	return true
}

// matrixReadings proposes a square of numbers, with labels above it, beside it, both or neither.
func (l *listing) matrixReadings(rows []tabular.Row) []reading {
	const surely, plausible = 5, 12 // an edge list seldom has so many fields, which is this much evidence
	n, width, forced := len(rows), widest(rows), l.Format == "matrix"
	if width < n-1 && width < surely && !forced {
		return nil
	}
	first, rest := withoutFirstCells(rows)
	header, may, must := rows[0].Cells, l.Header == nil || *l.Header, l.Header != nil && *l.Header
	propose := func(m *matrix, evidence float64) []reading {
		return []reading{{evidence, fmt.Sprintf("a matrix of %d nodes", len(m.rows)), "format: matrix", func() error { return l.readMatrix(m) }}}
	}
	fail := func(evidence float64, format string, args ...any) []reading {
		return []reading{{evidence, "a matrix", "format: matrix", func() error { return l.errorf(rows[0].Line, format, args...) }}}
	}
	var m *matrix
	switch above := (&matrix{labels: header, rows: rows[1:]}); {
	case may && labelledMatrix(rows) && (!allNumbers(header) || len(header) == n-1 && n >= surely || must):
		return propose(&matrix{first[1:], rest[1:], headings(header, first[1:])}, 2*stated)
	case !must && width == n && numericRows(rows) && !slices.Contains(first, "") && (forced || !slices.ContainsFunc(first, isWord)):
		m = &matrix{rows: rows}
	case may && width == n-1 && len(header) == width && numericRows(rows[1:]) && !slices.ContainsFunc(first[1:], isWord) &&
		(!allNumbers(header) || must || forced || width >= surely-1 && (counting(header) || distinct(header) && above.evenDiagonal())):
		if m = above; header[0] == "V1" {
			m.labels = nil
		}
	case !must && width == n+1 && numericRows(rest) && (!allNumbers(first) || forced || n >= surely-1 && (counting(first) || distinct(first) && (&matrix{rows: rest}).evenDiagonal())):
		m = &matrix{labels: first, rows: rest}
	case may && n > 2 && width == n && len(header) >= n-1 && numericRows(rest[1:]) && distinct(first[1:]) && (forced || isWord(first[1]) || header[0] == ""):
		m = &matrix{labels: first[1:], rows: rest[1:]}
		return l.mismatchedMatrix(m, header[len(header)-n+1:], propose, fail)
	case forced || (width >= surely || first[0] == "" && width > 3) && width >= n/2 && numericRows(rest[1:]) && l.Weight == "" && zeroShare(rest[1:]) > 0:
		return fail(plausible, "a matrix is square, with the same labels on rows and columns, but this has %d rows of up to %d fields; "+
			"if rows and columns are different nodes, set format to incidence, and if it is an edge list, set source and target", n, width)
	default:
		return nil
	}
	if evidence, possible := m.weigh(); possible || forced {
		return propose(m, evidence)
	}
	return nil
}

// mismatchedMatrix handles a square whose headings are not its row labels.
func (l *listing) mismatchedMatrix(m *matrix, header []string, propose func(*matrix, float64) []reading, fail func(float64, string, ...any) []reading) []reading {
	const mostShown = 5
	only := func(these, others []string) []string {
		in := map[string]bool{}
		for _, label := range others {
			in[tabular.Name(label)] = true
		}
		return slices.DeleteFunc(slices.Clone(these), func(label string) bool { return in[tabular.Name(label)] })
	}
	ofRows, ofColumns := only(m.labels, header), only(header, m.labels)
	shown := fmt.Sprintf("the rows have %.40q where the columns have %.40q", ofRows[:min(len(ofRows), mostShown)], ofColumns[:min(len(ofColumns), mostShown)])
	switch {
	case 2*len(ofRows) <= len(header):
		return fail(stated, "the labels of this matrix differ: %s", shown)
	case l.Format == "matrix" && len(ofRows) == len(header):
		l.note("%s; the columns are taken in the order of the rows", shown)
		return propose(m, 0)
	case l.Format == "matrix" || m.evenDiagonal() || m.symmetric():
		evidence, _ := m.weigh()
		return fail(evidence, "%s; if they are the same nodes in the same order, set format to matrix, and if they are different nodes, to incidence", shown)
	}
	return nil
}

func isWord(cell string) bool { return !valueLike(cell) }

func distinct(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
}

func sameValue(a, b string) bool {
	if a == b {
		return true
	}
	x, xIsNumber := tabular.Number(a)
	y, yIsNumber := tabular.Number(b)
	return xIsNumber && yIsNumber && x == y
}

func (m *matrix) symmetric() bool {
	for i, row := range m.rows {
		for j := range i {
			if !sameValue(row.Cell(j), m.rows[j].Cell(i)) {
				return false
			}
		}
	}
	return true
}

// evenDiagonal reports whether it is all 0, all 1 or all blank.
func (m *matrix) evenDiagonal() bool {
	for i, row := range m.rows {
		if v, isNumber := tabular.Number(row.Cell(i)); !sameValue(row.Cell(i), m.rows[0].Cell(0)) || isNumber && v != 0 && v != 1 {
			return false
		}
	}
	return true
}

// weigh returns the evidence for a square of numbers, whose rival is a short edge list.
func (m *matrix) weigh() (evidence float64, possible bool) {
	const (
		small, square  = 5, 10 // rows below which a square may be chance, and the evidence of one
		regular, tepid = 10, 8 // for a symmetry or an even diagonal; in all, for a small one that could as well be edges
	)
	y, symmetric, even := newLayout(nil, m.rows), m.symmetric(), m.evenDiagonal()
	edgeLike := len(y.columns) > 1 && y.columns[0].numeric() && y.columns[1].numeric() && y.columns[0].fractions+y.columns[1].fractions == 0 && y.flaws(0, 1).weight() == 0
	switch {
	case len(m.rows) == 1:
		return square, m.rows[0].Cell(0) == "0" || m.labels != nil // otherwise it is one lone node
	case !even && (edgeLike && len(m.rows) < small || !symmetric && len(y.columns) > 0 && y.columns[0].counts()):
		return 0, false
	case len(m.rows) < small && !symmetric && edgeLike == even:
		return tepid, true
	}
	evidence = square
	for _, sign := range []bool{symmetric, even} {
		if sign {
			evidence += regular
		}
	}
	return evidence, true
}
