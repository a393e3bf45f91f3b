// Package graph holds networks: their edges, their generators and their Laplacian spectra.
package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// The largest network.
const (
	MaxNodes = 2_000_000
	MaxEdges = 10_000_000
)

// Edge joins two nodes, which are numbered from 0.
type Edge struct{ From, To int }

// Adjacency is the flows into each node.
type Adjacency struct {
	// Neighbours lists, in rising order, the nodes that each receives from.
	Neighbours [][]int32
	// Weights goes with Neighbours. It is nil if all are 1.
	Weights [][]float64
	// Outflow is the total weight that leaves each node.
	Outflow []float64
}

// Weight returns that of a node's k-th neighbour.
func (g *Adjacency) Weight(node, k int) float64 {
	if g.Weights == nil {
		return 1
	}
	return g.Weights[node][k]
}

// Network is a network of patches. It never changes, and is safe for concurrent use.
type Network struct {
	Adjacency
	Labels   []string
	Directed bool
	// Symmetric is set if every flow has an equal one back, and Balanced if each node gains what it loses.
	Symmetric, Balanced bool
	// Length is that of the periodic line which the network stands for, or 0.
	Length float64

	spectrum func() (*Spectrum, error)
	lowest   func() float64
}

// anyEdge lets callers keep their own type of edge, since a list of millions is too large to convert.
type anyEdge interface{ ~struct{ From, To int } }

// New checks a graph, and keeps none of its arguments. Nil weights are all 1. An edge given twice (undirected: either way round) counts
// once, or with weights, their sum. A self-loop moves nothing and is left out.
func New[E anyEdge](labels []string, edges []E, weights []float64, directed bool) (*Network, error) {
	nodes := len(labels)
	if nodes == 0 {
		return nil, errors.New("the network has no nodes")
	} else if weights != nil && len(weights) != len(edges) {
		return nil, fmt.Errorf("there are %d weights for %d edges", len(weights), len(edges))
	}
	inflows := make([][]inflow, nodes)
	for i, edge := range edges {
		e, weight := Edge(edge), 1.0
		if weights != nil {
			weight = weights[i]
		}
		switch {
		case min(e.From, e.To) < 0 || max(e.From, e.To) >= nodes:
			return nil, fmt.Errorf("edge %d-%d lies outside the nodes 0 to %d", e.From, e.To, nodes-1)
		case weight < 0 || !numeric.Finite(weight):
			return nil, fmt.Errorf("edge %d-%d has the weight %g", e.From, e.To, weight)
		case e.From != e.To && weight > 0:
			inflows[e.To] = append(inflows[e.To], inflow{int32(e.From), weight})
			if !directed {
				inflows[e.From] = append(inflows[e.From], inflow{int32(e.To), weight})
			}
		}
	}
	n := &Network{Adjacency: mergeInflows(inflows, weights != nil), Labels: slices.Clone(labels), Directed: directed}
	if !numeric.Finite(n.Outflow...) {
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

func mergeInflows(inflows [][]inflow, weighted bool) Adjacency {
	nodes, plain := len(inflows), true
	g := Adjacency{Neighbours: make([][]int32, nodes), Weights: make([][]float64, nodes), Outflow: make([]float64, nodes)}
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
	n.Symmetric, n.Balanced = true, true
	for i := 0; n.Directed && i < n.Nodes(); i++ {
		inflow := 0.0
		for k, j := range n.Neighbours[i] {
			back, found := slices.BinarySearch(n.Neighbours[j], int32(i))
			inflow, n.Symmetric = inflow+n.Weight(i, k), n.Symmetric && found && n.Weight(int(j), back) == n.Weight(i, k)
		}
		n.Balanced = n.Balanced && math.Abs(inflow-n.Degree(i)) <= rounding*inflow
	}
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int { return len(n.Labels) }

// Degree returns the total weight of the edges that leave a node.
func (n *Network) Degree(node int) float64 { return n.Outflow[node] }

// Edges returns each edge once, in order, with its weight unless all are 1.
func Edges[E anyEdge](n *Network) (edges []E, weights []float64) {
	for i, list := range n.Neighbours {
		for k, j := range list {
			e := Edge{int(j), i}
			if !n.Directed {
				e = Edge{i, int(j)}
				if e.From > e.To {
					continue
				}
			}
			edges = append(edges, E(e))
			if n.Weights != nil {
				weights = append(weights, n.Weight(i, k))
			}
		}
	}
	return edges, weights
}

// Components returns the number of parts that no edge joins, in either direction.
func (n *Network) Components() int {
	_, count := n.join()
	return count
}

// Parts returns the nodes of each such part.
func (n *Network) Parts() (parts [][]int) {
	find, _ := n.join()
	position := map[int32]int{}
	for node := range n.Nodes() {
		leader := find(int32(node))
		if _, known := position[leader]; !known {
			position[leader], parts = len(parts), append(parts, nil)
		}
		parts[position[leader]] = append(parts[position[leader]], node)
	}
	return parts
}

// join returns a function that gives one node for all of a part.
func (n *Network) join() (find func(int32) int32, count int) {
	leader, count := make([]int32, n.Nodes()), n.Nodes()
	for i := range leader {
		leader[i] = int32(i)
	}
	find = func(i int32) int32 {
		for ; leader[i] != i; i = leader[i] {
			leader[i] = leader[leader[i]]
		}
		return i
	}
	for i, list := range n.Neighbours {
		for _, j := range list {
			if a, b := find(int32(i)), find(j); a != b {
				leader[a], count = b, count-1
			}
		}
	}
	return find, count
}
