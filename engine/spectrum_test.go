package engine

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

func describedNetwork(t *testing.T, nodes int, g Graph) *Network {
	t.Helper()
	g.Labels = make([]string, nodes)
	n, err := NewNetwork(g)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestAnUnbalancedNetworkIsSimulatedWithoutModes(t *testing.T) {
	m := newModel(t, nil, [3]string{"u", "0", "1"})
	n := describedNetwork(t, 4, Graph{Edges: []Edge{{0, 3}, {1, 3}, {2, 3}}, Weights: []float64{1, 1, 2}, Directed: true})
	for _, backend := range kernel.Available() {
		r := integrateAll(t, m, backend.Name, []Run{{Network: n, Start: values(1, 1, 1, 0), Integration: until(1, 0)}})[0]
		near(t, "a source", r.Final[0], math.Exp(-1), 1e-9)
		near(t, "the sink", r.Final[3], 3-2*math.Exp(-1)-math.Exp(-2), 1e-9)
	}
	// The total is conserved, and the slowest of the rest is a source that drains at rate 1.
	s, err := Analyse(m, nil, n)
	if err != nil || s.Mode != 0 {
		t.Fatalf("got %+v and %v", s, err)
	}
	near(t, "the growth rate", s.GrowthRate, -1, 1e-9)
}

func TestADirectedCycleHasComplexModes(t *testing.T) {
	const nodes, dv = 7, 6.0
	var cycle []Edge
	for i := range nodes {
		cycle = append(cycle, Edge{i, (i + 1) % nodes})
	}
	// The eigenvalues are e^(2πik/n) - 1, and each mode's rates solve a quadratic.
	best, bestEigenvalue, unstable := complex(math.Inf(-1), 0), complex128(0), 0
	for k := range nodes {
		eigenvalue := cmplx.Rect(1, 2*math.Pi*float64(k)/nodes) - 1
		a, d := 3+eigenvalue, -4+dv*eigenvalue
		rate := (a + d + cmplx.Sqrt((a-d)*(a-d)-64)) / 2
		if real(rate) > 0 {
			unstable++
		}
		if real(rate) > real(best) {
			best, bestEigenvalue = rate, eigenvalue
		}
	}
	n := describedNetwork(t, nodes, Graph{Edges: cycle, Directed: true})
	s, err := Analyse(brusselator(t), []float64{dv}, n)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the growth rate", s.GrowthRate, real(best), 1e-12)
	near(t, "the frequency", s.Frequency, math.Abs(imag(best)), 1e-12)
	near(t, "the eigenvalue's real part", s.Eigenvalue, real(bestEigenvalue), 1e-12)
	near(t, "its imaginary part", s.EigenvalueImag, math.Abs(imag(bestEigenvalue)), 1e-12)
	near(t, "the participation", s.Participation, nodes, 1e-9)
	if s.Multiplicity != 1 || s.UnstableModes != unstable || s.Instability != OscillatoryInstability {
		t.Errorf("got %+v", s)
	}
	expect(t, integrate(t, brusselator(t), Run{Network: n, Parameters: []float64{dv}, Start: Start{Kind: CriticalMode}}), OK, Oscillatory, Stationary)
}

func TestADisconnectedNetworkHasAZeroForEachPart(t *testing.T) {
	for n, want := range map[*Network][]float64{
		network(t, 7, Edge{0, 1}, Edge{1, 2}, Edge{2, 0}, Edge{3, 4}, Edge{4, 5}, Edge{5, 3}): {-3, -3, -3, -3, 0, 0, 0},
		network(t, 2, Edge{0, 1}, Edge{1, 0}):                                                 {-2, 0},
		network(t, 1):                                                                         {0},
	} {
		got, _, _ := n.Modes()
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }) {
			t.Errorf("got %v, want %v", got, want)
		}
		near(t, "the lowest eigenvalue", n.LowestEigenvalue(), want[0], 1e-13)
		r := integrate(t, brusselator(t), Run{Network: n, Parameters: []float64{2}})
		if expect(t, r, OK, Uniform); !numeric.Finite(slices.Concat(r.Final, r.NodeAmplitudes, []float64{r.Amplitude, r.AmplitudeError})...) {
			t.Errorf("got %+v", r)
		}
	}
}

func TestModeValuesDoNotDependOnTheOrderOfNodes(t *testing.T) {
	// A star's leaves share the eigenvalue -1, and the solver may pick any basis for it.
	for hub := range 5 {
		var edges []Edge
		for leaf := range 5 {
			edges = append(edges, Edge{hub, leaf})
		}
		s, _ := Analyse(brusselator(t), []float64{4.01}, network(t, 5, edges...))
		for node, size := range s.Shape {
			near(t, "the mode's size", size, map[bool]float64{true: 0, false: 0.5}[node == hub], 1e-12)
		}
	}
}

func TestALargeNetworkGetsTheContinuousThreshold(t *testing.T) {
	n, _ := Topology{Kind: "lattice", Nodes: 72 * 72}.Generate(0)
	near(t, "the lowest eigenvalue", n.LowestEigenvalue(), -8*math.Pow(math.Sin(71*math.Pi/144), 2), 1e-9)
	// The Brusselator's Turing threshold is where (1 + a/√dv)² = b.
	found, err := Thresholds(brusselator(t), n, Scan{Parameters: []float64{0}, From: 1, To: 9})
	if err != nil || len(found) != 1 || found[0].Mode != 0 || !strings.Contains(n.Limitation(), "left out") {
		t.Fatalf("got %+v, %v", found, err)
	}
	near(t, "the threshold", found[0].Value, 4, 1e-9)
	// The slowest modes of a lattice crowd, and take long to check. Those of a random network do not.
	if n, err = (Topology{Kind: "random", Nodes: 5001, MeanDegree: 10}).Generate(0); err != nil {
		t.Fatal(err)
	}
	// Two leaves on one node have the eigenvalue -1, which is the critical one.
	n = network(t, 5003, append(n.Graph().Edges, Edge{0, 5001}, Edge{0, 5002})...)
	expect(t, integrate(t, brusselator(t), Run{Network: n, Parameters: []float64{2}}), OK, Uniform)
	expect(t, integrate(t, brusselator(t), Run{Network: n, Parameters: []float64{4.01}, Start: Start{Size: 1e-9}, Integration: Integration{MaxTime: 50}}), NotConverged)
}

// Each eigenspace covers a ring evenly.
func TestTheShapeOfOneModeOfALargeRing(t *testing.T) {
	const nodes = 600
	n := ring(t, nodes)
	for _, mode := range []int{1, 2, 3, nodes} {
		shape, err := n.ModeShape(mode)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the least size", slices.Min(shape), 1/math.Sqrt(nodes), 1e-10)
		near(t, "the greatest size", slices.Max(shape), 1/math.Sqrt(nodes), 1e-10)
	}
	for _, mode := range []int{0, nodes + 1} {
		if _, err := n.ModeShape(mode); err == nil {
			t.Errorf("there is a mode %d", mode)
		}
	}
}
