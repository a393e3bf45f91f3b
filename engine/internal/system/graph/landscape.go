package graph

import (
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/internal/suggest"
)

// Landscape is what a network may have besides its own edges.
type Landscape struct {
	// Layers holds further networks on the same nodes, and Data numbers for each node, both by name.
	Layers map[string]*Network
	Data   map[string][]float64
	// Seed decides the values that are drawn for the nodes.
	Seed uint64
	// Wired, if not nil, is a network with the same edges in all layers, whose compiled code serves this one too.
	Wired *Network
}

// Wiring returns the network that stands for all with these edges.
func (n *Network) Wiring() *Network {
	if n.Wired != nil {
		return n.Wired
	}
	return n
}

// Named returns this network and then some of its layers. One that it lacks is nil.
func (n *Network) Named(layers []string) []*Network {
	all := []*Network{n}
	for _, name := range layers {
		all = append(all, n.Layers[name])
	}
	return all
}

// Joint returns the parts that no edge of any of some networks joins.
func Joint(networks []*Network) [][]int {
	all := &Network{Labels: networks[0].Labels, Adjacency: Adjacency{Neighbours: make([][]int32, networks[0].Nodes())}}
	for _, n := range networks {
		for node, list := range n.Neighbours {
			all.Neighbours[node] = slices.Concat(all.Neighbours[node], list)
		}
	}
	return all.Parts()
}

// On returns the network with its nodes in the order of some labels, which must include its own.
func (n *Network) On(labels []string) (*Network, error) {
	if slices.Equal(n.Labels, labels) {
		return n, nil
	}
	place := make(map[string]int, len(labels))
	for i, label := range labels {
		place[label] = i
	}
	for _, label := range n.Labels {
		if _, known := place[label]; !known {
			return nil, fmt.Errorf("the node %q is not one of the network's%s", label, suggest.Hint(label, labels))
		}
	}
	edges, weights := Edges[Edge](n)
	for i, e := range edges {
		edges[i] = Edge{place[n.Labels[e.From]], place[n.Labels[e.To]]}
	}
	return New(labels, edges, weights, n.Directed)
}
