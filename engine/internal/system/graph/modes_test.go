package graph

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestLargeSpectraAgainstClosedForms(t *testing.T) {
	const side = 24
	const n = side * side
	path := func(k, length int) float64 { return 2*math.Cos(math.Pi*float64(k)/float64(length)) - 2 }
	for name, c := range map[string]struct {
		edges func(i int) []Edge
		value func(k int) float64
	}{
		"ring": {func(i int) []Edge { return []Edge{{i, (i + 1) % n}} }, func(k int) float64 { return path(2*k, n) }},
		"star": {func(i int) []Edge { return []Edge{{7, i}} }, func(k int) float64 { return []float64{-n, 0, -1}[min(k, 2)] }},
		"lattice": {
			func(i int) []Edge { return []Edge{{i, i + min(1, side-1-i%side)}, {i, i + side*min(1, side-1-i/side)}} },
			func(k int) float64 { return path(k%side, side) + path(k/side, side) },
		},
	} {
		var edges []Edge
		var want []float64
		for i := range n {
			edges, want = append(edges, c.edges(i)...), append(want, c.value(i))
		}
		slices.Sort(want)
		network, err := New(make([]string, n), edges, nil, false)
		if err != nil {
			t.Fatal(err)
		}
		s, err := network.Spectrum()
		if err != nil || s.factored == nil {
			t.Fatalf("%s: no factored spectrum: %v", name, err)
		}
		tolerance := -1e-13 * want[0]
		if !floats.EqualFunc(s.Values, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
			t.Errorf("%s: got %v, want %v", name, s.Values, want)
		}
		if distinct := slices.CompactFunc(want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }); len(s.Spaces) != len(distinct) {
			t.Errorf("%s has %d spaces, want %d", name, len(s.Spaces), len(distinct))
		}
		residual := make([]float64, n)
		for k, value := range s.Values {
			network.Laplacian(residual, s.Vector(k))
			if floats.AddScaled(residual, -value, s.Vector(k)); !(floats.Norm(residual, 2) <= tolerance) {
				t.Errorf("%s: vector %d leaves a residual of %g", name, k, floats.Norm(residual, 2))
			}
		}
	}
}

// Whatever basis each picks, both forms of a spectrum must give the same function of the Laplacian.
func TestSuperposeAppliesTheLaplacian(t *testing.T) {
	for _, n := range []int{maxListedNodes / 4, maxListedNodes + 1} {
		var edges []Edge
		var weights, x []float64
		for i := range n {
			edges, weights, x = append(edges, Edge{i, (i*i + 1) % n}), append(weights, float64(1+i%3)), append(x, math.Sin(float64(i)))
		}
		network, _ := New(make([]string, n), edges, weights, false)
		s, err := network.Spectrum()
		if err != nil {
			t.Fatal(err)
		}
		modes, got, want := s.Project(x)[0], slices.Repeat([]float64{1}, 2*n), make([]float64, n)
		s.Superpose(got, [][]float64{modes, floats.MulTo(make([]float64, n), modes, s.Values)})
		network.Laplacian(want, x)
		for i := range n {
			if !(math.Hypot(got[2*i]-1-x[i], got[2*i+1]-1-want[i]) <= 1e-11) {
				t.Fatalf("node %d of %d: got %v, want 1 more than %v and %v", i, n, got[2*i:][:2], x[i], want[i])
			}
		}
	}
}
