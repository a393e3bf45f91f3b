package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/turingsweep/turingsweep/internal/spec"
)

// kind is a generator of networks.
type kind struct {
	name    string
	options []option
	// check reports settings that no network can meet. It may be nil. The other functions rely on it.
	check func(spec.Topology) error
	edges func(spec.Topology, *rand.Rand) []Edge
	// random, if not nil, reports whether the edges are drawn. The nodes are then labelled by falling degree.
	random func(spec.Topology) bool
	// meanDegree, if not nil, gives the mean degree of a kind that has no such option.
	meanDegree func(spec.Topology) float64
	// directed, if not nil, reports whether the edges are arcs.
	directed func(spec.Topology) bool
	// line is set if the Laplacian stands for d²/dx² on a periodic line.
	line bool
}

var kinds = []kind{
	{
		name: "barabasi-albert", options: []option{nodes, meanDegree}, check: checkEdgeCount, random: always,
		edges: func(t spec.Topology, rng *rand.Rand) []Edge {
			return preferentialAttachment(t.Nodes, edgeCount(t), rng)
		},
	},
	{
		name: "random", options: []option{nodes, meanDegree}, check: checkEdgeCount, random: always,
		edges: func(t spec.Topology, rng *rand.Rand) []Edge { return addRandomEdges(nil, t.Nodes, edgeCount(t), rng) },
	},
	{
		name: "ring", check: checkRing, directed: asked,
		options: []option{nodes, ringDegree, {
			Name: "rewired", Type: spec.Whole, Most: largestSetting, Default: spec.Fixed(0),
			Set: func(t *spec.Topology, v spec.Value) { t.Rewired = int(v[0]) },
		}, directed},
		random: func(t spec.Topology) bool { return t.Rewired > 0 },
		edges: func(t spec.Topology, rng *rand.Rand) []Edge {
			if t.Directed {
				return ringArcs(t.Nodes, int(t.MeanDegree)/2)
			}
			return rewiredRing(t.Nodes, int(t.MeanDegree)/2, t.Rewired, rng)
		},
	},
	{
		name: "directed-ring", options: []option{nodes, ringDegree}, check: checkRingDegree, directed: always,
		edges: func(t spec.Topology, _ *rand.Rand) []Edge { return ringArcs(t.Nodes, int(t.MeanDegree)/2) },
	},
	{
		name: "path", options: []option{nodes, directed}, directed: asked,
		edges: func(t spec.Topology, _ *rand.Rand) []Edge { return latticeEdges(1, t.Nodes, false) },
	},
	{
		name: "tree", check: checkTree, directed: asked,
		options: []option{nodes, {
			Name: "branching", Type: spec.Whole, Least: 1, Most: largestSetting, Default: spec.Fixed(defaultBranching),
			Set: func(t *spec.Topology, v spec.Value) { t.Branching = int(v[0]) },
		}, directed},
		edges: func(t spec.Topology, _ *rand.Rand) []Edge {
			return treeEdges(t.Nodes, cmp.Or(t.Branching, defaultBranching))
		},
	},
	{
		name: "watts-strogatz", check: checkRing, random: always,
		options: []option{nodes, meanDegree, {
			Name: "probability", Default: spec.Fixed(0.1), Set: func(t *spec.Topology, v spec.Value) { t.Probability = v[0] },
		}},
		edges: func(t spec.Topology, rng *rand.Rand) []Edge {
			return wattsStrogatz(t.Nodes, int(t.MeanDegree)/2, t.Probability, rng)
		},
	},
	{
		name: "lattice", check: checkLattice,
		options: []option{nodes, {
			Name: "rows", Type: spec.Whole, Most: largestSetting, Default: spec.Fixed(0),
			Set: func(t *spec.Topology, v spec.Value) { t.Rows = int(v[0]) },
		}, {
			Name: "periodic", Type: spec.Switch, Default: spec.Fixed(0),
			Set: func(t *spec.Topology, v spec.Value) { t.Periodic = v[0] == 1 },
		}},
		edges: func(t spec.Topology, _ *rand.Rand) []Edge { return latticeEdges(rows(t), t.Nodes/rows(t), t.Periodic) },
	},
	{
		name: "star", options: []option{nodes},
		edges: func(t spec.Topology, _ *rand.Rand) []Edge { return completeEdges(1, t.Nodes) },
	},
	{
		name: "complete", options: []option{nodes},
		meanDegree: func(t spec.Topology) float64 { return float64(t.Nodes - 1) },
		edges:      func(t spec.Topology, _ *rand.Rand) []Edge { return completeEdges(t.Nodes, t.Nodes) },
	},
	{
		name: "continuum", check: checkContinuum, line: true,
		options: []option{nodes, {Name: "length", Required: true, Set: func(t *spec.Topology, v spec.Value) { t.Length = v[0] }}},
		edges:   func(t spec.Topology, _ *rand.Rand) []Edge { return ringEdges(t.Nodes, 1) },
	},
}

func init() {
	for _, k := range kinds {
		spec.RegisterNetwork(spec.Kind[spec.Topology]{Name: k.name, Options: k.options})
	}
}

type option = spec.Option[spec.Topology]

// largestSetting keeps a whole number within an int on any machine. Check has the real limits.
const largestSetting = 1 << 30

// The options that several kinds have.
var (
	nodes = option{
		Name: "nodes", Type: spec.Whole, Most: largestSetting, Required: true,
		Set: func(t *spec.Topology, v spec.Value) { t.Nodes = int(v[0]) },
	}
	meanDegree = option{Name: "mean_degree", Required: true, Set: func(t *spec.Topology, v spec.Value) { t.MeanDegree = v[0] }}
	ringDegree = option{Name: meanDegree.Name, Default: spec.Fixed(2), Set: meanDegree.Set}
	// directed has no default, so that it is absent from the resolved form of a ring that was stored without it.
	directed = option{Name: "directed", Type: spec.Switch, Set: func(t *spec.Topology, v spec.Value) { t.Directed = v[0] == 1 }}
)

const defaultBranching = 2

func always(spec.Topology) bool  { return true }
func asked(t spec.Topology) bool { return t.Directed }

func edgeCount(t spec.Topology) int { return int(math.Round(float64(t.Nodes) * t.MeanDegree / 2)) }

func rows(t spec.Topology) int { return cmp.Or(t.Rows, int(math.Round(math.Sqrt(float64(t.Nodes))))) }

func checkEdgeCount(t spec.Topology) error {
	const typed = 1e-6 // how far a mean degree written in decimals may miss a whole number of edges
	n := float64(t.Nodes)
	edges := float64(edgeCount(t))
	switch {
	case t.Nodes < 2:
		return fmt.Errorf("a %s network needs at least 2 nodes", t.Kind)
	case edges < n-1 || t.MeanDegree > n-1:
		return fmt.Errorf("a connected network of %d nodes has a mean degree from %.6g to %d, not %g",
			t.Nodes, 2*(n-1)/n, t.Nodes-1, t.MeanDegree)
	case math.Abs(edges-n*t.MeanDegree/2) > typed:
		return fmt.Errorf("%d nodes of mean degree %g would need %g edges; the nearest mean degree is %g/%d",
			t.Nodes, t.MeanDegree, n*t.MeanDegree/2, 2*edges, t.Nodes)
	}
	return nil
}

func checkRingDegree(t spec.Topology) error {
	if t.MeanDegree < 2 || math.Mod(t.MeanDegree, 2) != 0 || t.MeanDegree >= float64(t.Nodes) {
		return fmt.Errorf("a ring's mean degree is even, at least 2 and below its %d nodes, unlike %g", t.Nodes, t.MeanDegree)
	}
	return nil
}

func checkRing(t spec.Topology) error {
	if err := checkRingDegree(t); err != nil {
		return err
	}
	edges := t.Nodes * int(t.MeanDegree) / 2
	switch most := min(edges, t.Nodes*(t.Nodes-1)/2-edges); {
	case t.Kind == "ring" && t.Directed && t.Rewired != 0:
		return errors.New("a directed ring cannot be rewired; leave out directed or rewired")
	case t.Rewired < 0 || t.Rewired > most:
		return fmt.Errorf("this ring can have 0 to %d edges rewired, not %d", most, t.Rewired)
	case t.Probability < 0 || t.Probability > 1:
		return fmt.Errorf("a probability lies from 0 to 1, unlike %g", t.Probability)
	}
	return nil
}

func checkTree(t spec.Topology) error {
	if t.Branching < 0 {
		return fmt.Errorf("a tree's branching is at least 1, unlike %d", t.Branching)
	}
	return nil
}

func checkLattice(t spec.Topology) error {
	if r := rows(t); r < 1 || t.Nodes%r != 0 || t.Rows == 0 && r*r != t.Nodes {
		return fmt.Errorf("%d nodes do not fill a lattice of %d rows; give a square number, or rows that divide it", t.Nodes, r)
	}
	return nil
}

func checkContinuum(t spec.Topology) error {
	if t.Nodes < 3 || t.Length <= 0 {
		return errors.New("a continuum needs 3 or more nodes, and a length above zero")
	}
	return nil
}
