package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stability"
)

// maxSpectrumNodes is where the dense eigenproblem, which grows as the cube, takes minutes.
const maxSpectrumNodes = 4000

// Edge joins two nodes, which are numbered from 0.
type Edge struct{ From, To int }

// Graph describes a network.
type Graph struct {
	// Labels names the nodes.
	Labels []string
	Edges  []Edge
	// Weights holds a rate factor for each edge. It is nil if all are 1.
	Weights []float64
}

// Network is a network of patches. It is safe for concurrent use.
type Network struct {
	labels   []string
	graph    kernel.Graph
	spectrum func() (*stability.Spectrum, error)
	// length is that of the periodic line which the network stands for, if it does.
	length float64
}

// NewNetwork checks a graph. An edge given twice, in either direction, counts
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
		case weight < 0 || !isFinite(weight):
			return nil, fmt.Errorf("edge %d-%d has the weight %g", e.From, e.To, weight)
		case e.From != e.To && weight > 0:
			inflows[e.To] = append(inflows[e.To], inflow{int32(e.From), weight})
			inflows[e.From] = append(inflows[e.From], inflow{int32(e.To), weight})
		}
	}
	n := &Network{labels: slices.Clone(g.Labels), graph: mergeInflows(inflows, g.Weights != nil)}
	n.spectrum = sync.OnceValues(n.diagonalise)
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

func (n *Network) diagonalise() (*stability.Spectrum, error) {
	if !n.HasSpectrum() {
		return nil, fmt.Errorf("modes are worked out for up to %d nodes, and this network has %d", maxSpectrumNodes, n.Nodes())
	}
	laplacian := mat.NewSymDense(n.Nodes(), nil)
	for i, list := range n.graph.Neighbours {
		laplacian.SetSym(i, i, -n.Degree(i))
		for k, j := range list {
			laplacian.SetSym(i, int(j), n.graph.Weight(i, k))
		}
	}
	return stability.NewSpectrum(laplacian)
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int { return len(n.labels) }

// HasSpectrum reports whether the network is small enough for the mode analysis.
func (n *Network) HasSpectrum() bool { return n.Nodes() <= maxSpectrumNodes }

// Label returns a node's name.
func (n *Network) Label(node int) string { return n.labels[node] }

// Degree returns the total weight of a node's edges.
func (n *Network) Degree(node int) float64 { return n.graph.Outflow[node] }

// Graph returns the network with each edge once, in order.
func (n *Network) Graph() Graph {
	g := Graph{Labels: slices.Clone(n.labels)}
	for i, list := range n.graph.Neighbours {
		for k, j := range list {
			if i > int(j) {
				continue
			}
			if g.Edges = append(g.Edges, Edge{i, int(j)}); n.graph.Weights != nil {
				g.Weights = append(g.Weights, n.graph.Weight(i, k))
			}
		}
	}
	return g
}

// Components returns the number of parts that no edge joins.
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

// Modes returns the Laplacian's eigenvalues, from the most negative, and the
// size of each one's unit eigenvector on each node, as in [Stability.Shape].
func (n *Network) Modes() (eigenvalues []float64, shapes [][]float64, err error) {
	s, err := n.spectrum()
	if err != nil {
		return nil, nil, err
	}
	for _, space := range s.Spaces {
		shape, _, _ := n.localise(s, space)
		shapes = append(shapes, slices.Repeat([][]float64{shape}, space.Count)...)
	}
	return slices.Clone(s.Values), shapes, nil
}

// localise returns an eigenspace's size on each node, the effective number of
// nodes that carry it, and their mean degree.
func (n *Network) localise(s *stability.Spectrum, space stability.Space) (shape []float64, participation, degree float64) {
	shape = s.Weights(space)
	for node, weight := range shape {
		participation, degree, shape[node] = participation+weight*weight, degree+weight*n.Degree(node), math.Sqrt(weight)
	}
	return shape, 1 / participation, degree
}

// extent returns the size of the Laplacian's most negative eigenvalue, or else
// the bound of Anderson and Morley on it.
func (n *Network) extent() (size float64) {
	if s, err := n.spectrum(); err == nil {
		return math.Abs(s.Values[0])
	}
	for i, list := range n.graph.Neighbours {
		for _, j := range list {
			size = max(size, n.Degree(i)+n.Degree(int(j)))
		}
	}
	return size
}
