// Package graph holds networks: their edges, their generators and their Laplacian spectra.
package graph

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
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

	Landscape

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
	for i, edge := range edges {
		if e := Edge(edge); min(e.From, e.To) < 0 || max(e.From, e.To) >= nodes {
			return nil, fmt.Errorf("edge %d-%d lies outside the nodes 0 to %d", e.From, e.To, nodes-1)
		} else if weights != nil && (weights[i] < 0 || !numeric.Finite(weights[i])) {
			return nil, fmt.Errorf("edge %d-%d has the weight %g", e.From, e.To, weights[i])
		}
	}
	flows := func(yield func(int, inflow) bool) {
		for i, edge := range edges {
			e, weight := Edge(edge), 1.0
			if weights != nil {
				weight = weights[i]
			}
			if e.From != e.To && weight > 0 && (!yield(e.To, inflow{int32(e.From), weight}) || !directed && !yield(e.From, inflow{int32(e.To), weight})) {
				return
			}
		}
	}
	n := &Network{Adjacency: gatherInflows(nodes, flows, weights != nil), Labels: slices.Clone(labels), Directed: directed}
	n.mergeInflows()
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

// gatherInflows counts each node's first, so that the lists take no more memory than they need.
func gatherInflows(nodes int, flows iter.Seq2[int, inflow], weighted bool) Adjacency {
	g, counts := Adjacency{Neighbours: make([][]int32, nodes), Outflow: make([]float64, nodes)}, make([]int, nodes)
	for to := range flows {
		counts[to]++
	}
	if weighted {
		g.Weights = make([][]float64, nodes)
	}
	for i, count := range counts {
		if g.Neighbours[i] = make([]int32, 0, count); weighted {
			g.Weights[i] = make([]float64, 0, count)
		}
	}
	for to, in := range flows {
		if g.Neighbours[to] = append(g.Neighbours[to], in.from); weighted {
			g.Weights[to] = append(g.Weights[to], in.weight)
		}
	}
	return g
}

// mergeInflows sorts each node's, makes one of those from the same node, and sums the outflows.
func (g *Adjacency) mergeInflows() {
	var list []inflow
	plain := true
	for i, from := range g.Neighbours {
		list = list[:0]
		for k, j := range from {
			list = append(list, inflow{j, g.Weight(i, k)})
		}
		slices.SortStableFunc(list, func(a, b inflow) int { return cmp.Compare(a.from, b.from) })
		kept := 0
		for _, in := range list {
			if kept == 0 || in.from != list[kept-1].from {
				list[kept], kept = in, kept+1
			} else if g.Weights != nil {
				list[kept-1].weight += in.weight
			}
		}
		if g.Neighbours[i] = from[:kept]; g.Weights != nil {
			g.Weights[i] = g.Weights[i][:kept]
		}
		for k, in := range list[:kept] {
			if from[k], plain = in.from, plain && in.weight == 1; g.Weights != nil {
				g.Weights[i][k] = in.weight
			}
			g.Outflow[in.from] += in.weight
		}
	}
	if plain {
		g.Weights = nil
	}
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

// EdgeCount returns the number of edges, or of arcs.
func (n *Network) EdgeCount() (count int) {
	for _, list := range n.Neighbours {
		count += len(list)
	}
	if !n.Directed {
		count /= 2
	}
	return count
}

// Edges returns each edge once, in order, with its weight unless all are 1.
func Edges[E anyEdge](n *Network) (edges []E, weights []float64) {
	count := n.EdgeCount()
	if edges = slices.Grow(edges, count); n.Weights != nil {
		weights = slices.Grow(weights, count)
	}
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
