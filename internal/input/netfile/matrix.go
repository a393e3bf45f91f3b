package netfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// matrix is a square table without its labels.
type matrix struct {
	labels []string // nil if it has none
	rows   []tabular.Row
	// order gives the node of each column.
	order []int
}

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

// recogniseMatrix returns nil if the rows are not a matrix.
func (l *listing) recogniseMatrix(rows []tabular.Row) (*matrix, error) {
	const surely = 5 // an edge list seldom has so many fields
	n, width, forced := len(rows), widest(rows), l.Format == "matrix"
	if width < n-1 && width < surely && !forced {
		return nil, nil
	}
	first, rest := withoutFirstCells(rows)
	var m *matrix
	switch header := rows[0].Cells; {
	case labelledMatrix(rows) && (!allNumbers(header) || len(header) == n-1 && n >= surely):
		return &matrix{first[1:], rest[1:], headings(header, first[1:])}, nil
	case width == n && numericRows(rows) && !slices.Contains(first, ""):
		m = &matrix{rows: rows}
	case width == n-1 && len(header) == width && numericRows(rows[1:]) && (!allNumbers(header) || counting(header) && width >= surely-1):
		if m = (&matrix{labels: header, rows: rows[1:]}); header[0] == "V1" {
			m.labels = nil
		}
	case width == n+1 && numericRows(rest) && (!allNumbers(first) || counting(first) && n >= surely-1):
		m = &matrix{labels: first, rows: rest}
	case forced || (width >= surely || first[0] == "" && width > 3) && width >= n/2 && numericRows(rest[1:]) && l.Weight == "":
		return nil, l.errorf(rows[0].Line, "a matrix is square, with the same labels on rows and columns, but this has %d rows of up to %d fields; "+
			"if it is an edge list, set format to edge-list", n, width)
	default:
		return nil, nil
	}
	if forced || len(m.rows) >= surely {
		return m, nil
	}
	return l.decideSmall(m)
}

// decideSmall tells a small square of numbers from a short edge list.
func (l *listing) decideSmall(m *matrix) (*matrix, error) {
	symmetric, evenDiagonal, edgeLike, pairs := true, true, true, map[[2]string]bool{}
	for i, row := range m.rows {
		for j := range m.rows {
			symmetric = symmetric && row.Cell(j) == m.rows[j].Cell(i)
		}
		v, err := strconv.ParseFloat(strings.ReplaceAll(row.Cell(i), ",", "."), 64)
		evenDiagonal = evenDiagonal && row.Cell(i) == m.rows[0].Cell(0) && (err != nil || v == 0 || v == 1)
		pair := [2]string{row.Cell(0), row.Cell(1)}
		for _, end := range pair {
			v, err := strconv.ParseFloat(end, 64)
			edgeLike = edgeLike && err == nil && v == float64(int64(v))
		}
		edgeLike, pairs[pair] = edgeLike && pair[0] != pair[1] && !pairs[pair], true
	}
	switch {
	case len(m.rows) == 1 && m.rows[0].Cell(0) != "0" && m.labels == nil: // one lone node
		return nil, nil
	case evenDiagonal && (symmetric || !edgeLike) || !edgeLike && symmetric:
		return m, nil
	case edgeLike && !evenDiagonal:
		return nil, nil
	}
	return nil, l.errorf(m.rows[0].Line, "these %d rows could be a matrix or an edge list; set format to matrix or edge-list", len(m.rows))
}

// readMatrix takes rows as sources. A triangle whose other half is blank stands for both.
func (l *listing) readMatrix(m *matrix) error {
	l.Format = "matrix"
	n := len(m.rows)
	if m.labels == nil {
		if err := l.numbered(n, 0); err != nil {
			return err
		}
	}
	for i, label := range m.labels {
		if l.node(label) != i || label == "" {
			return l.errorf(m.rows[i].Line, "the label %q is empty or given twice", label)
		}
	}
	columnOf := make([]int, n)
	for column := range columnOf {
		node := column
		if m.order != nil {
			node = m.order[column]
		}
		columnOf[node] = column
	}
	cell := func(i, j int) string {
		text := m.rows[i].Cell(columnOf[j])
		return cmp.Or(truthValues[text], text)
	}
	return l.linkCells(n, cell, func(i int) int { return m.rows[i].Line })
}

// linkCells adds a link for each cell that is not zero.
func (l *listing) linkCells(n int, cell func(i, j int) string, line func(i int) int) error {
	all := func(yield func(string) bool) {
		for k := 0; k < n*n && yield(cell(k/n, k%n)); {
			k++
		}
	}
	numbers := tabular.InferNumbers(l.Decimal, l.separator, all)
	blank, symmetric := [2]bool{true, true}, true // above and below the diagonal
	for i := range n {
		for j := range i {
			above, below := cell(j, i), cell(i, j)
			blank = [2]bool{blank[0] && tabular.IsMissing(above), blank[1] && tabular.IsMissing(below)}
			if above != below && symmetric {
				a, errA := numbers.Read(above)
				b, errB := numbers.Read(below)
				symmetric = errA == nil && errB == nil && math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b))
			}
		}
	}
	triangle := blank[0] != blank[1]
	if symmetric = symmetric || triangle; !symmetric && l.Directed == nil {
		l.note("the matrix is not symmetric, so the network is directed, from row to column")
	}
	// A symmetric matrix lists each edge both ways, which only a directed network needs.
	once := symmetric && (l.Directed == nil || !*l.Directed)
	l.columns = []column{{}}
	for i := range n {
		for j := range n {
			text, at := cell(i, j), i
			if triangle && (j > i) == blank[0] && i != j {
				text, at = cell(j, i), j
			}
			v, err := numbers.Read(text)
			switch {
			case once && j < i, err == nil && v == 0, tabular.IsMissing(text) && (i == j || l.Dispersal != nil):
				continue
			case err == nil:
				text = strconv.FormatFloat(v, 'e', -1, 64)
			case l.Weight == "none" || !tabular.IsMissing(text):
				return l.errorf(line(at), "from %s to %s: %w", l.labels[i], l.labels[j], err)
			}
			l.link(i, j, line(at), !symmetric)
			l.set(0, text)
		}
	}
	l.Decimal = "point" // as they have just been rewritten
	return nil
}
