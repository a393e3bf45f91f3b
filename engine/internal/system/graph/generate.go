package graph

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Check reports settings that no network can meet.
func Check(t spec.Topology) error {
	_, err := kindOf(t)
	return err
}

func kindOf(t spec.Topology) (*kind, error) {
	at := slices.IndexFunc(kinds, func(k kind) bool { return k.name == t.Kind })
	if at < 0 {
		return nil, fmt.Errorf("unknown network kind %q", t.Kind)
	}
	k := &kinds[at]
	if k.meanDegree != nil {
		t.MeanDegree = k.meanDegree(t)
	}
	if t.Nodes < 1 || t.Nodes > MaxNodes || float64(t.Nodes)*t.MeanDegree/2 > MaxEdges {
		return nil, fmt.Errorf("a network has 1 to %d nodes, and up to %d edges", MaxNodes, MaxEdges)
	}
	if k.check == nil {
		return k, nil
	}
	return k, k.check(t)
}

// Generate returns the first connected network that a seed gives. It is labelled from 1.
func Generate(t spec.Topology, seed uint64) (*Network, error) {
	const tries, mostEdgesTried = 1000, 2e7 // either takes some seconds
	k, err := kindOf(t)
	if err != nil {
		return nil, err
	}
	labels := make([]string, t.Nodes)
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	rng, tried := numeric.Random(seed), 0
	for work := 0; tried < tries && work < mostEdgesTried; tried++ {
		edges := k.edges(t, rng)
		if k.random != nil && k.random(t) {
			renumberByDegree(edges, t.Nodes)
		}
		var weights []float64
		if k.line { // the second difference
			spacing := t.Length / float64(t.Nodes)
			weights = slices.Repeat([]float64{1 / (spacing * spacing)}, len(edges))
		}
		n, err := New(labels, edges, weights, k.directed != nil && k.directed(t))
		if err != nil {
			return nil, err
		}
		if k.line {
			n.Length = t.Length
		}
		if n.Components() == 1 {
			return n, nil
		}
		work += len(edges)
	}
	return nil, fmt.Errorf("none of %d %s networks with %d nodes and mean degree %g was connected; raise the mean degree",
		tried, t.Kind, t.Nodes, t.MeanDegree)
}

func renumberByDegree(edges []Edge, nodes int) {
	degrees, rank := make([]int, nodes), make([]int, nodes)
	for _, e := range edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	for place, node := range numeric.Falling(nodes, func(node int) int { return degrees[node] }) {
		rank[node] = place
	}
	for i, e := range edges {
		edges[i] = Edge{rank[e.From], rank[e.To]}
	}
}
