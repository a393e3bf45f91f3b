package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Topology describes a generated network. Each kind reads only its own settings.
type Topology struct {
	// Kind is barabasi-albert, random, ring, watts-strogatz, lattice, star, complete or continuum.
	Kind  string
	Nodes int
	// MeanDegree is met exactly by the first four kinds.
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
}

// Generate returns the network for a seed. It is connected and labelled from
// 1, by falling degree if it is random.
func (t Topology) Generate(seed uint64) (*Network, error) {
	const tries, mostEdgesTried = 1000, 2e7
	draw, random, err := t.generator()
	if err != nil {
		return nil, err
	}
	rng, tried := newRandom(seed), 0
	for work := 0; tried < tries && work < mostEdgesTried; tried++ {
		g := Graph{Labels: make([]string, t.Nodes), Edges: draw(rng)}
		for i := range g.Labels {
			g.Labels[i] = strconv.Itoa(i + 1)
		}
		if random {
			renumberByDegree(g)
		}
		length := 0.0
		if t.Kind == "continuum" { // the second difference
			length = t.Length
			spacing := t.Length / float64(t.Nodes)
			g.Weights = slices.Repeat([]float64{1 / (spacing * spacing)}, len(g.Edges))
		}
		n, err := NewNetwork(g)
		if err != nil {
			return nil, err
		}
		if n.length = length; n.Components() == 1 {
			return n, nil
		}
		work += len(g.Edges)
	}
	return nil, fmt.Errorf("none of %d %s networks with %d nodes and mean degree %g was connected; raise the mean degree",
		tried, t.Kind, t.Nodes, t.MeanDegree)
}

// Check reports settings that no network can meet.
func (t Topology) Check() error {
	_, _, err := t.generator()
	return err
}

// generator checks the settings, and returns a way to draw the edges.
func (t Topology) generator() (draw func(*rand.Rand) []Edge, random bool, err error) {
	n := t.Nodes
	if t.Kind == "complete" {
		t.MeanDegree = float64(n - 1)
	}
	if n < 1 || n > MaxNodes || float64(n)*t.MeanDegree/2 > MaxEdges {
		return nil, false, fmt.Errorf("a network has 1 to %d nodes, and up to %d edges", MaxNodes, MaxEdges)
	}
	switch t.Kind {
	case "barabasi-albert", "random":
		count, err := t.edgeCount()
		if t.Kind == "random" {
			return func(rng *rand.Rand) []Edge { return addRandomEdges(nil, n, count, rng) }, true, err
		}
		return func(rng *rand.Rand) []Edge { return preferentialAttachment(n, count, rng) }, true, err
	case "ring":
		return func(rng *rand.Rand) []Edge { return rewiredRing(n, int(t.MeanDegree)/2, t.Rewired, rng) }, t.Rewired > 0, t.checkRing()
	case "watts-strogatz":
		return func(rng *rand.Rand) []Edge { return wattsStrogatz(n, int(t.MeanDegree)/2, t.Probability, rng) }, true, t.checkRing()
	case "continuum":
		if n < 3 || t.Length <= 0 {
			err = errors.New("a continuum needs 3 or more nodes, and a length above zero")
		}
		return func(*rand.Rand) []Edge { return ringEdges(n, 1) }, false, err
	case "lattice":
		rows := cmp.Or(t.Rows, int(math.Round(math.Sqrt(float64(n)))))
		if rows < 1 || n%rows != 0 || t.Rows == 0 && rows*rows != n {
			err = fmt.Errorf("%d nodes do not fill a lattice of %d rows; give a square number, or rows that divide it", n, rows)
		}
		return func(*rand.Rand) []Edge { return latticeEdges(rows, n/rows, t.Periodic) }, false, err
	case "star":
		return func(*rand.Rand) []Edge { return completeEdges(1, n) }, false, nil
	case "complete":
		return func(*rand.Rand) []Edge { return completeEdges(n, n) }, false, nil
	}
	return nil, false, fmt.Errorf("unknown network kind %q", t.Kind)
}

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

func (t Topology) checkRing() error {
	edges := t.Nodes * int(t.MeanDegree) / 2
	switch most := min(edges, t.Nodes*(t.Nodes-1)/2-edges); {
	case t.MeanDegree < 2 || math.Mod(t.MeanDegree, 2) != 0 || t.MeanDegree >= float64(t.Nodes):
		return fmt.Errorf("a ring's mean degree is even, at least 2 and below its %d nodes, unlike %g", t.Nodes, t.MeanDegree)
	case t.Rewired < 0 || t.Rewired > most:
		return fmt.Errorf("this ring can have 0 to %d edges rewired, not %d", most, t.Rewired)
	case t.Probability < 0 || t.Probability > 1:
		return fmt.Errorf("a probability lies from 0 to 1, unlike %g", t.Probability)
	}
	return nil
}

func renumberByDegree(g Graph) {
	degrees, rank := make([]int, len(g.Labels)), make([]int, len(g.Labels))
	for _, e := range g.Edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	for place, node := range numeric.Falling(len(degrees), func(node int) int { return degrees[node] }) {
		rank[node] = place
	}
	for i, e := range g.Edges {
		g.Edges[i] = Edge{rank[e.From], rank[e.To]}
	}
}
