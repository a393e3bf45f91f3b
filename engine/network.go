package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
)

// maxSpectrumNodes is where the dense eigenproblem, which grows as the cube, takes minutes.
const maxSpectrumNodes = 4000

// Edge joins two nodes, which are numbered from 0.
type Edge struct{ From, To int }

// Network is an undirected network of patches. It is safe for concurrent use.
type Network struct {
	labels     []string
	neighbours [][]int32
	spectrum   func() (*stability.Spectrum, error)
	// reach bounds the size of the Laplacian's eigenvalues.
	reach float64
}

// NewNetwork returns a network with one node for each label. An edge given
// twice, in either direction, counts once. A self-loop moves nothing and is left out.
func NewNetwork(labels []string, edges []Edge) (*Network, error) {
	if len(labels) == 0 {
		return nil, errors.New("the network has no nodes")
	}
	n := &Network{labels: slices.Clone(labels), neighbours: make([][]int32, len(labels))}
	for _, e := range edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= len(labels) {
			return nil, fmt.Errorf("edge %d-%d lies outside the nodes 0 to %d", e.From, e.To, len(labels)-1)
		}
		if e.From != e.To {
			n.neighbours[e.From] = append(n.neighbours[e.From], int32(e.To))
			n.neighbours[e.To] = append(n.neighbours[e.To], int32(e.From))
		}
	}
	for i, list := range n.neighbours {
		slices.Sort(list)
		n.neighbours[i] = slices.Compact(list)
	}
	for _, e := range n.Edges() { // the bound of Anderson and Morley
		n.reach = max(n.reach, n.Degree(e.From)+n.Degree(e.To))
	}
	n.spectrum = sync.OnceValues(func() (*stability.Spectrum, error) {
		if !n.HasSpectrum() {
			return nil, fmt.Errorf("modes are worked out for up to %d nodes, and this network has %d", maxSpectrumNodes, len(labels))
		}
		return stability.NewSpectrum(n.neighbours)
	})
	return n, nil
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int { return len(n.labels) }

// HasSpectrum reports whether the network is small enough for the mode analysis.
func (n *Network) HasSpectrum() bool { return n.Nodes() <= maxSpectrumNodes }

// Label returns a node's name.
func (n *Network) Label(node int) string { return n.labels[node] }

// Degree returns the number of a node's neighbours.
func (n *Network) Degree(node int) float64 { return float64(len(n.neighbours[node])) }

// Edges returns each edge once, in order.
func (n *Network) Edges() []Edge {
	var edges []Edge
	for i, list := range n.neighbours {
		for _, j := range list {
			if i < int(j) {
				edges = append(edges, Edge{i, int(j)})
			}
		}
	}
	return edges
}

// extent returns the size of the Laplacian's most negative eigenvalue, or a bound on it.
func (n *Network) extent() float64 {
	if s, err := n.spectrum(); err == nil {
		return math.Abs(s.Values[0])
	}
	return n.reach
}
