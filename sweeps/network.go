package sweeps

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/document"
	"github.com/turingsweep/turingsweep/internal/netfile"
)

// network reads a generated network, a file, or the form that a file resolves to.
func (r *reader) network(n *document.Node) any {
	// On the command line, a file replaces a kind and a kind replaces a file.
	if n.Get("file").Overridden() && !n.Get("kind").Overridden() {
		n.Prune(func(string) bool { return true })
	} else if kind := n.Get("kind"); kind.Overridden() && !n.Get("file").Overridden() {
		n.Prune(func(key string) bool { return !slices.Contains(kindSettings[r.Text(kind, "")], key) })
	}
	switch {
	case n.Kind() == document.Scalar:
		r.Fail(n, "expected {file: %s} or {kind: ..., nodes: ...}", r.Text(n, ""))
	case n.Get("file").Given():
		r.Keys(n, "file")
		if path, text := r.readFile(n.Get("file")); r.Err() == nil {
			network, err := netfile.ReadEdgeList(path, text)
			return r.fixedNetwork(network, err)
		}
	case n.Get("labels").Given():
		return r.fixedNetwork(r.inlineNetwork(n))
	default:
		return r.topology(n)
	}
	return nil
}

// fixedNetwork adopts the sweep's one network. The resolved edges are a single
// text, since YAML would take a hundred times the memory for a list.
func (r *reader) fixedNetwork(network *engine.Network, err error) any {
	if !r.Keep(err) {
		return nil
	}
	if r.p.network = network; r.p.networks > 1 {
		r.Fail(r.p.root.Get("ensemble").Get("networks"), "a file holds one network; to repeat runs on it, raise ensemble.starts")
	}
	labels := make([]string, network.Nodes())
	for i := range labels {
		labels[i] = network.Label(i)
	}
	var edges strings.Builder
	for _, e := range network.Graph().Edges {
		fmt.Fprintf(&edges, "%d %d,", e.From+1, e.To+1)
	}
	return document.Object{}.With("labels", labels).With("edges", strings.TrimSuffix(edges.String(), ","))
}

func (r *reader) inlineNetwork(n *document.Node) (*engine.Network, error) {
	r.Keys(n, "labels", "edges")
	var labels []string
	seen := map[string]bool{}
	for _, item := range r.Items(n.Get("labels")) {
		label := r.Text(item, "")
		if seen[label] {
			r.Fail(item, "%q is given twice", label)
		}
		labels, seen[label] = append(labels, label), true
	}
	var edges []engine.Edge
	for pair := range strings.FieldsFuncSeq(r.Text(n.Get("edges"), ""), func(c rune) bool { return c == ',' }) {
		from, to, _ := strings.Cut(strings.TrimSpace(pair), " ")
		i, _ := strconv.Atoi(from) // what is no number comes back as 0, which is refused
		j, _ := strconv.Atoi(strings.TrimSpace(to))
		if min(i, j) < 1 || max(i, j) > len(labels) {
			return nil, n.Get("edges").Errorf("%q is not two positions in the labels, from 1 to %d", pair, len(labels))
		}
		edges = append(edges, engine.Edge{From: i - 1, To: j - 1})
	}
	network, err := engine.NewNetwork(engine.Graph{Labels: labels, Edges: edges})
	if err != nil {
		return nil, n.Errorf("%w", err)
	}
	return network, nil
}
