package netfile

import (
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// neighbourList splits a line into a node, which may end in a colon, and its neighbours.
func neighbourList(row tabular.Row) (node string, neighbours []string) {
	return strings.TrimSuffix(row.Cells[0], ":"), slices.DeleteFunc(slices.Clone(row.Cells[1:]), func(cell string) bool { return cell == "" || cell == ":" })
}

// adjacencyReadings proposes a line for each node, with its neighbours. No node then heads two lines, and each neighbour heads one.
func (l *listing) adjacencyReadings(t *tabular.Table, rows []tabular.Row) []reading {
	const sure, possible = 30, 12
	r := reading{what: "a list of each node's neighbours", options: "format: adjacency-list", read: func() error { return l.readAdjacency(t, rows) }}
	if l.Format == "adjacency-list" {
		return []reading{r}
	}
	heads, arcs, widths, colons := map[string]bool{}, map[[2]string]bool{}, map[int]bool{}, 0
	for _, row := range rows {
		node, neighbours := neighbourList(row)
		if heads[node] || row.Tail != "" || slices.Contains(neighbours, node) || !distinct(neighbours) {
			return nil
		}
		heads[node], widths[len(neighbours)], colons = true, true, colons+len(row.Cells[0])-len(node)
		for _, neighbour := range neighbours {
			arcs[[2]string{node, neighbour}] = true
		}
	}
	closed, mutual := true, true
	for arc := range arcs {
		closed, mutual = closed && heads[arc[1]], mutual && arcs[[2]string{arc[1], arc[0]}]
	}
	switch width := widest(rows); {
	case colons == len(rows):
		r.evidence = sure
	case width < 3 || !closed || l.Weight != "":
		return nil
	case mutual || !tabular.IsNumber(rows[0].Cell(0)) || len(widths) > 2:
		r.evidence = sure
	case len(widths) > 1: // or else an edge list with weights missing
		r.evidence = possible
	default:
		return nil
	}
	return []reading{r}
}

func (l *listing) readAdjacency(t *tabular.Table, rows []tabular.Row) error {
	if l.Format = "adjacency-list"; l.Header != nil && *l.Header {
		rows = rows[1:]
	}
	for row, err := range t.From(rows) {
		if err != nil {
			return err
		}
		name, neighbours := neighbourList(row)
		if name == "" {
			return l.errorf(row.Line, "a line must begin with its node")
		}
		node := l.node(name)
		for _, neighbour := range neighbours {
			l.link(node, l.node(neighbour), row.Line, false)
		}
		if err := l.checkSize(); err != nil {
			return err
		}
	}
	l.note("each line is a node and its neighbours")
	l.sortNumericLabels()
	return nil
}
