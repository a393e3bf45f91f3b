package engine

import (
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Topology describes a generated network. Each kind reads only its own settings.
type Topology struct {
	// Kind is barabasi-albert, random, ring, watts-strogatz, lattice, star, complete, continuum, directed-ring, path or tree.
	Kind  string
	Nodes int
	// MeanDegree is met exactly by the first four kinds. In a directed ring it counts the arcs in and out.
	MeanDegree float64
	// Rewired is how many of a ring's edges are replaced by random ones.
	Rewired int
	// Probability is that of each edge of a Watts-Strogatz ring being rewired.
	Probability float64
	// Rows is a lattice's height; the default makes it square. Periodic joins its opposite sides.
	Rows     int
	Periodic bool
	// Length is that of a continuum, which is a periodic line.
	Length float64
	// Directed makes a ring or a path flow from each node to the next, and a tree towards its root, which is the first node.
	Directed bool
	// Branching is the number of children of a tree's nodes. The default is 2.
	Branching int
}

// Generate returns the network for a seed. It is connected and labelled from
// 1, by falling degree if it is random.
func (t Topology) Generate(seed uint64) (*Network, error) {
	return wrapNetwork(graph.Generate(spec.Topology(t), seed))
}

// Check reports settings that no network can meet.
func (t Topology) Check() error { return graph.Check(spec.Topology(t)) }
