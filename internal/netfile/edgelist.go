// Package netfile reads networks from files.
package netfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/turingsweep/turingsweep/engine"
)

// ReadEdgeList reads two node labels on each line, with # or % before comments.
// Nodes go by number if all labels are numbers, and otherwise as they first appear.
func ReadEdgeList(name, text string) (*engine.Network, error) {
	var pairs [][2]string
	for i, line := range strings.Split(text, "\n") {
		fields := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
		if at := slices.IndexFunc(fields, func(f string) bool { return f[0] == '#' || f[0] == '%' }); at >= 0 {
			fields = fields[:at]
		}
		switch {
		case len(fields) == 0:
		case len(fields) != 2:
			return nil, fmt.Errorf("%s:%d: an edge is two node labels, and this line has %d fields", name, i+1, len(fields))
		case len(pairs) == 0 && isHeader(fields):
		default:
			pairs = append(pairs, [2]string{strings.Trim(fields[0], `"`), strings.Trim(fields[1], `"`)})
		}
	}
	if len(pairs) == 0 {
		return nil, fmt.Errorf("%s: the file lists no edges", name)
	}
	labels, index := orderLabels(pairs)
	edges := make([]engine.Edge, len(pairs))
	for i, pair := range pairs {
		edges[i] = engine.Edge{From: index[pair[0]], To: index[pair[1]]}
	}
	return engine.NewNetwork(engine.Graph{Labels: labels, Edges: edges})
}

func isHeader(fields []string) bool {
	joined := strings.ToLower(strings.ReplaceAll(strings.Join(fields, " "), `"`, ""))
	return joined == "source target" || joined == "from to"
}

func orderLabels(pairs [][2]string) (labels []string, index map[string]int) {
	numbers, numeric := map[string]float64{}, true
	for _, pair := range pairs {
		for _, label := range pair {
			if _, seen := numbers[label]; !seen {
				number, err := strconv.ParseFloat(label, 64)
				labels, numbers[label], numeric = append(labels, label), number, numeric && err == nil
			}
		}
	}
	if numeric {
		slices.SortStableFunc(labels, func(a, b string) int { return cmp.Compare(numbers[a], numbers[b]) })
	}
	index = map[string]int{}
	for i, label := range labels {
		index[label] = i
	}
	return labels, index
}
