package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stability"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// The largest network.
const (
	MaxNodes = 2_000_000
	MaxEdges = 10_000_000
)

// Edge joins two nodes, which are numbered from 0.
type Edge struct{ From, To int }

// Graph describes a network.
type Graph struct {
	// Labels names the nodes.
	Labels []string
	Edges  []Edge
	// Weights holds a rate factor for each edge. It is nil if all are 1.
	Weights []float64
	// Directed makes each edge carry individuals only from From to To.
	Directed bool
}

// Network is a network of patches. It is safe for concurrent use.
type Network struct {
	labels                        []string
	graph                         kernel.Graph
	directed, symmetric, balanced bool
	spectrum                      func() (*stability.Spectrum, error)
	lowest                        func() float64
	// length is that of the periodic line which the network stands for, if it does.
	length float64
}

// NewNetwork checks a graph. An edge given twice (undirected: either way round) counts
// once, or with weights, their sum. A self-loop moves nothing and is left out.
func NewNetwork(g Graph) (*Network, error) {
	nodes := len(g.Labels)
	if nodes == 0 {
		return nil, errors.New("the network has no nodes")
	} else if g.Weights != nil && len(g.Weights) != len(g.Edges) {
		return nil, fmt.Errorf("there are %d weights for %d edges", len(g.Weights), len(g.Edges))
	}
	inflows := make([][]inflow, nodes)
	for i, e := range g.Edges {
		weight := 1.0
		if g.Weights != nil {
			weight = g.Weights[i]
		}
		switch {
		case min(e.From, e.To) < 0 || max(e.From, e.To) >= nodes:
			return nil, fmt.Errorf("edge %d-%d lies outside the nodes 0 to %d", e.From, e.To, nodes-1)
		case weight < 0 || !numeric.Finite(weight):
			return nil, fmt.Errorf("edge %d-%d has the weight %g", e.From, e.To, weight)
		case e.From != e.To && weight > 0:
			inflows[e.To] = append(inflows[e.To], inflow{int32(e.From), weight})
			if !g.Directed {
				inflows[e.From] = append(inflows[e.From], inflow{int32(e.To), weight})
			}
		}
	}
	n := &Network{labels: slices.Clone(g.Labels), graph: mergeInflows(inflows, g.Weights != nil), directed: g.Directed}
	if !numeric.Finite(n.graph.Outflow...) {
		return nil, errors.New("the weights are too large to add up")
	}
	n.classify()
	n.spectrum, n.lowest = sync.OnceValues(n.diagonalise), sync.OnceValue(n.findLowest)
	return n, nil
}

type inflow struct {
	from   int32
	weight float64
}

func mergeInflows(inflows [][]inflow, weighted bool) kernel.Graph {
	nodes, plain := len(inflows), true
	g := kernel.Graph{Neighbours: make([][]int32, nodes), Weights: make([][]float64, nodes), Outflow: make([]float64, nodes)}
	for i, list := range inflows {
		slices.SortStableFunc(list, func(a, b inflow) int { return cmp.Compare(a.from, b.from) })
		from, weights := make([]int32, 0, len(list)), make([]float64, 0, len(list))
		for k, in := range list {
			if k == 0 || in.from != list[k-1].from {
				from, weights = append(from, in.from), append(weights, in.weight)
			} else if weighted {
				weights[len(weights)-1] += in.weight
			}
		}
		for k, weight := range weights {
			g.Outflow[from[k]] += weight
			plain = plain && weight == 1
		}
		g.Neighbours[i], g.Weights[i], inflows[i] = from, weights, nil
	}
	if plain {
		g.Weights = nil
	}
	return g
}

// classify finds whether every flow has an equal one back, and whether each node gains what it loses.
func (n *Network) classify() {
	const rounding = 1e-9
	n.symmetric, n.balanced = true, true
	for i := 0; n.directed && i < n.Nodes(); i++ {
		inflow := 0.0
		for k, j := range n.graph.Neighbours[i] {
			back, found := slices.BinarySearch(n.graph.Neighbours[j], int32(i))
			inflow, n.symmetric = inflow+n.graph.Weight(i, k), n.symmetric && found && n.graph.Weight(int(j), back) == n.graph.Weight(i, k)
		}
		n.balanced = n.balanced && math.Abs(inflow-n.Degree(i)) <= rounding*inflow
	}
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int { return len(n.labels) }

// Length returns that of the periodic line which the network stands for, or 0.
func (n *Network) Length() float64 { return n.length }

// Label returns a node's name.
func (n *Network) Label(node int) string { return n.labels[node] }

// Degree returns the total weight of the edges that leave a node.
func (n *Network) Degree(node int) float64 { return n.graph.Outflow[node] }

// Graph returns the network with each edge once, in order.
func (n *Network) Graph() Graph {
	g := Graph{Labels: slices.Clone(n.labels), Directed: n.directed}
	for i, list := range n.graph.Neighbours {
		for k, j := range list {
			e := Edge{int(j), i}
			if !n.directed {
				if e = (Edge{i, int(j)}); e.From > e.To {
					continue
				}
			}
			if g.Edges = append(g.Edges, e); n.graph.Weights != nil {
				g.Weights = append(g.Weights, n.graph.Weight(i, k))
			}
		}
	}
	return g
}

// Components returns the number of parts that no edge joins, in either direction.
func (n *Network) Components() int {
	leader, count := make([]int32, n.Nodes()), n.Nodes()
	for i := range leader {
		leader[i] = int32(i)
	}
	find := func(i int32) int32 {
		for ; leader[i] != i; i = leader[i] {
			leader[i] = leader[leader[i]]
		}
		return i
	}
	for i, list := range n.graph.Neighbours {
		for _, j := range list {
			if a, b := find(int32(i)), find(j); a != b {
				leader[a], count = b, count-1
			}
		}
	}
	return count
}
