package engine

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// The largest network.
const (
	MaxNodes = graph.MaxNodes
	MaxEdges = graph.MaxEdges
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

// Network is a network of patches. It never changes, and is safe for concurrent use.
type Network struct {
	// It is held by value, so that a weak pointer to the Network lasts as long as any run on it.
	graph graph.Network
}

// NewNetwork checks a graph, and keeps no part of it. An edge given twice (undirected: either way
// round) counts once, or with weights, their sum. A self-loop moves nothing and is left out.
func NewNetwork(g Graph) (*Network, error) {
	return wrapNetwork(graph.New(g.Labels, g.Edges, g.Weights, g.Directed))
}

func wrapNetwork(n *graph.Network, err error) (*Network, error) {
	if err != nil {
		return nil, err
	}
	return &Network{*n}, nil
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int { return n.graph.Nodes() }

// Edges returns how many [Network.Graph] would list, and whether they have directions and weights, without the memory of that.
func (n *Network) Edges() (count int, directed, weighted bool) {
	return n.graph.EdgeCount(), n.graph.Directed, n.graph.Weights != nil
}

// Length returns that of the periodic line which the network stands for, or 0.
func (n *Network) Length() float64 { return n.graph.Length }

// Label returns a node's name. The node is from 0 to Nodes() - 1.
func (n *Network) Label(node int) string { return n.graph.Labels[node] }

// Degree returns the total weight of the edges that leave a node, which is from 0 to Nodes() - 1.
func (n *Network) Degree(node int) float64 { return n.graph.Degree(node) }

// Graph returns a copy of the network, with each edge once, in order.
func (n *Network) Graph() Graph {
	edges, weights := graph.Edges[Edge](&n.graph)
	return Graph{Labels: slices.Clone(n.graph.Labels), Edges: edges, Weights: weights, Directed: n.graph.Directed}
}

// Components returns the number of parts that no edge joins, in either direction.
func (n *Network) Components() int { return n.graph.Components() }

// Balanced reports whether each node gains what it loses, so that diffusion leaves a uniform state as it is.
func (n *Network) Balanced() bool { return n.graph.Balanced }

// HasSpectrum reports whether the network is small enough for its modes to be worked out.
func (n *Network) HasSpectrum() bool { return n.graph.HasSpectrum() }

// Limitation says what the mode analysis leaves out on this network, or is empty.
func (n *Network) Limitation() string { return n.graph.Limitation() }

// LowestEigenvalue returns the Laplacian's most negative eigenvalue: for a
// directed network its real part, or NaN if that is too large for its spectrum.
func (n *Network) LowestEigenvalue() float64 { return n.graph.LowestEigenvalue() }

// Modes returns the Laplacian's eigenvalues, from the most negative, and the size of each one's unit
// eigenvector on each node, as in [Stability.Shape]. It is an error unless the network HasSpectrum.
func (n *Network) Modes() (eigenvalues []float64, shapes [][]float64, err error) {
	return n.graph.Modes()
}

// ModeShape returns one of the shapes of [Network.Modes], which on a large network is far quicker
// than all of them. The mode counts from 1, as [Stability.Mode] does.
func (n *Network) ModeShape(mode int) ([]float64, error) { return n.graph.ModeShape(mode) }

// Eigenvector returns a unit eigenvector of an undirected network's Laplacian, with its signs. The mode counts from 1,
// as [Stability.Mode] does. The vector is positive on the first node where it is not zero. Those of a repeated
// eigenvalue are one of its many orthonormal bases.
func (n *Network) Eigenvector(mode int) ([]float64, error) {
	const negligible = 1e-8 // a component that rounding may have given its sign
	spectrum, err := n.graph.Spectrum()
	switch {
	case err != nil:
		return nil, err
	case spectrum.Directed:
		return nil, errors.New("the eigenvectors of a directed network may be complex")
	case mode < 1 || mode > n.Nodes():
		return nil, fmt.Errorf("there is no mode %d; they count from 1 to %d", mode, n.Nodes())
	}
	vector := slices.Clone(spectrum.Vector(mode - 1))
	first := slices.IndexFunc(vector, func(v float64) bool { return math.Abs(v) > negligible })
	if vector[first] < 0 {
		for node, v := range vector {
			vector[node] = 0 - v // which leaves no negative zero
		}
	}
	return vector, nil
}

// Landscape is what a network may have besides its own edges.
type Landscape struct {
	// Layers holds further networks by name. Their nodes are matched by label, and one that a layer lacks has no edges there.
	Layers map[string]*Network
	// Data holds a number for each node, by name. NaN stands for none.
	Data map[string][]float64
	// Seed decides the values that a model draws for the nodes.
	Seed uint64
}

// With returns the network with a landscape, of which it keeps no lists. If that has no layers, those of this network
// stay, and runs on the two can share their compiled code.
func (n *Network) With(l Landscape) (*Network, error) {
	with := &Network{n.graph}
	g := &with.graph
	g.Seed, g.Data, g.Wired = l.Seed, map[string][]float64{}, n.graph.Wiring()
	for name, values := range l.Data {
		if g.Data[name] = slices.Clone(values); len(values) != n.Nodes() {
			return nil, fmt.Errorf("%s has %d values for %d nodes", name, len(values), n.Nodes())
		}
	}
	if len(l.Layers) > 0 {
		g.Layers, g.Wired = map[string]*graph.Network{}, nil
	}
	for _, name := range slices.Sorted(maps.Keys(l.Layers)) {
		var err error
		if g.Layers[name], err = l.Layers[name].graph.On(n.graph.Labels); err != nil {
			return nil, fmt.Errorf("in the layer %s, %w", name, err)
		}
	}
	return with, nil
}
