package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Topology describes a generated network.
type Topology struct {
	// Kind is "barabasi-albert".
	Kind       string
	Nodes      int
	MeanDegree float64
}

// Generate returns the network for a seed. It is connected, has exactly the
// mean degree asked for, and is labelled from 1 by falling degree.
func (t Topology) Generate(seed uint64) (*Network, error) {
	if t.Kind != "barabasi-albert" {
		return nil, fmt.Errorf("unknown network kind %q", t.Kind)
	}
	edges, err := t.edgeCount()
	if err != nil {
		return nil, err
	}
	return byFallingDegree(t.Nodes, preferentialAttachment(t.Nodes, edges, newRandom(seed)))
}

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x7475_7269_6e67)) }

func (t Topology) edgeCount() (int, error) {
	n := float64(t.Nodes)
	edges := math.Round(n * t.MeanDegree / 2)
	switch {
	case t.Nodes < 2:
		return 0, fmt.Errorf("a %s network needs at least 2 nodes", t.Kind)
	case edges < n-1 || t.MeanDegree > n-1:
		return 0, fmt.Errorf("a connected network of %d nodes has a mean degree from %.6g to %d, not %g",
			t.Nodes, 2*(n-1)/n, t.Nodes-1, t.MeanDegree)
	case math.Abs(edges-n*t.MeanDegree/2) > 1e-6:
		return 0, fmt.Errorf("%d nodes of mean degree %g would need %g edges; the nearest mean degree is %g/%d",
			t.Nodes, t.MeanDegree, n*t.MeanDegree/2, 2*edges, t.Nodes)
	}
	return int(edges), nil
}

// preferentialAttachment grows a network from a complete core that has about
// the final mean degree. The other nodes share the remaining edges evenly, and
// attach them with probability proportional to degree.
func preferentialAttachment(nodes, count int, rng *rand.Rand) []Edge {
	core := max(2, 2*count/nodes+1)
	edges := make([]Edge, 0, count)
	for i := range core {
		for j := range i {
			edges = append(edges, Edge{j, i})
		}
	}
	inCore := len(edges)
	linkedTo := make([]int, nodes) // the latest node that attached to each
	for node := core; node < nodes; node++ {
		earlier := edges
		for due := inCore + (count-inCore)*(node-core+1)/(nodes-core); len(edges) < due; {
			// An end of a random edge is a node drawn by its degree.
			e := earlier[rng.IntN(len(earlier))]
			if target := [2]int{e.From, e.To}[rng.IntN(2)]; linkedTo[target] != node {
				linkedTo[target] = node
				edges = append(edges, Edge{target, node})
			}
		}
	}
	return edges
}

func byFallingDegree(nodes int, edges []Edge) (*Network, error) {
	degrees, order := make([]int, nodes), make([]int, nodes)
	for _, e := range edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return degrees[j] - degrees[i] })
	rank, labels := make([]int, nodes), make([]string, nodes)
	for place, node := range order {
		rank[node], labels[place] = place, strconv.Itoa(place+1)
	}
	for i, e := range edges {
		edges[i] = Edge{rank[e.From], rank[e.To]}
	}
	return NewNetwork(labels, edges)
}
