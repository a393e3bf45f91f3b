package netfile

import (
	"cmp"
	"math"
	"strconv"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// matrix is a square table without its labels.
type matrix struct {
	labels []string // nil if it has none
	rows   []tabular.Row
	// order gives the node of each column.
	order []int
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
	empty := func(text string) bool {             // a distance of zero between two patches only fills the space
		v, err := numbers.Read(text)
		return tabular.IsMissing(text) || l.Dispersal != nil && (l.Directed == nil || !*l.Directed) && err == nil && v == 0
	}
	for i := range n {
		for j := range i {
			above, below := cell(j, i), cell(i, j)
			blank = [2]bool{blank[0] && empty(above), blank[1] && empty(below)}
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
