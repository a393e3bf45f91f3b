package engine

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"
)

func components(n *Network) int {
	g := simple.NewUndirectedGraph()
	for i := range n.Nodes() {
		g.AddNode(simple.Node(i))
	}
	for _, e := range n.Graph().Edges {
		g.SetEdge(g.NewEdge(simple.Node(e.From), simple.Node(e.To)))
	}
	return len(topo.ConnectedComponents(g))
}

func TestRandomKindsHaveExactlyTheEdgesAskedFor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes := rapid.IntRange(2, 60).Draw(t, "nodes")
		edges, seed := rapid.IntRange(nodes-1, nodes*(nodes-1)/2).Draw(t, "edges"), rapid.Uint64().Draw(t, "seed")
		topology := Topology{Kind: "barabasi-albert", Nodes: nodes, MeanDegree: 2 * float64(edges) / float64(nodes)}
		if kind := rapid.SampledFrom([]string{"", "random", "ring", "watts-strogatz"}).Draw(t, "kind"); kind != "" && nodes >= 12 {
			topology = Topology{Kind: kind, Nodes: nodes, MeanDegree: 8, Rewired: 1 + edges%9, Probability: 0.5}
			edges = 4 * nodes
		}
		n, err := topology.Generate(seed)
		if err != nil {
			t.Fatal(err)
		}
		if again, _ := topology.Generate(seed); len(n.Graph().Edges) != edges || components(n) != 1 || n.Components() != 1 || !slices.Equal(n.Graph().Edges, again.Graph().Edges) {
			t.Fatalf("got %d edges in %d components", len(n.Graph().Edges), components(n))
		}
		for i := 1; i < nodes; i++ {
			if n.Degree(i) > n.Degree(i-1) {
				t.Fatalf("the degree rises at node %d", i)
			}
		}
	})
}

func TestBarabasiAlbertHasAPowerLawTail(t *testing.T) {
	// With m links for each new node, a share m(m+1)/(k(k+1)) of nodes have degree k or more.
	const nodes, m = 40000, 4
	n, err := Topology{Kind: "barabasi-albert", Nodes: nodes, MeanDegree: 2 * m}.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	for _, k := range []float64{5, 10, 30} {
		count := 0
		for n.Degree(count) >= k {
			count++
		}
		want := m * (m + 1) / (k * (k + 1))
		near(t, "the share of high degrees", float64(count)/nodes, want, want/12)
	}
}

func TestImpossibleMeanDegreesAreRefused(t *testing.T) {
	for _, degree := range []float64{1, 3, 11} { // too few to connect, half an edge, and more than complete
		if _, err := (Topology{Kind: "barabasi-albert", Nodes: 11, MeanDegree: degree}).Generate(1); err == nil {
			t.Errorf("11 nodes of mean degree %v were accepted", degree)
		}
	}
}

func TestRegularKindsHaveTheirKnownSpectra(t *testing.T) {
	for topology, want := range map[Topology][2]float64{ // the edges and the most negative eigenvalue
		{Kind: "star", Nodes: 9}:                          {8, -9},
		{Kind: "complete", Nodes: 7}:                      {21, -7},
		{Kind: "complete", Nodes: 1}:                      {0, 0},
		{Kind: "ring", Nodes: 8, MeanDegree: 2}:           {8, -4},
		{Kind: "ring", Nodes: 6, MeanDegree: 4}:           {12, -6},
		{Kind: "watts-strogatz", Nodes: 8, MeanDegree: 2}: {8, -4},
		{Kind: "lattice", Nodes: 9}:                       {12, -6},
		{Kind: "lattice", Nodes: 6, Rows: 2}:              {7, -5},
		{Kind: "lattice", Nodes: 16, Periodic: true}:      {32, -8},
		{Kind: "continuum", Nodes: 10, Length: 5}:         {10, -16},
	} {
		n, err := topology.Generate(1)
		if err != nil {
			t.Fatal(err)
		}
		values, _, _ := n.Modes()
		near(t, topology.Kind+"'s edges", float64(len(n.Graph().Edges)), want[0], 0)
		near(t, topology.Kind+"'s eigenvalue", values[0], want[1], 1e-12)
	}
}

func TestAHopelesslySparseNetworkFailsClearly(t *testing.T) {
	_, err := Topology{Kind: "random", Nodes: 200, MeanDegree: 2}.Generate(1)
	if err == nil || !strings.Contains(err.Error(), "none of 1000 random networks") {
		t.Errorf("got %v", err)
	}
}
