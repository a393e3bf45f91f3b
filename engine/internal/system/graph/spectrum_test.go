package graph

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestRingSpectrum(t *testing.T) {
	const n = 6
	laplacian := mat.NewSymDense(n, nil)
	for i := range n {
		laplacian.SetSym(i, i, -2)
		laplacian.SetSym(i, (i+1)%n, 1)
	}
	s, err := newSpectrum(laplacian)
	if err != nil {
		t.Fatal(err)
	}
	// The eigenvalues are 2 cos(2πk/n) - 2, and each eigenspace covers the ring evenly.
	want := []Space{{-4, 0, 0, 1}, {-3, 0, 1, 2}, {-1, 0, 3, 2}, {0, 0, 5, 1}}
	if !slices.EqualFunc(s.Spaces, want, func(a, b Space) bool {
		return math.Abs(a.Value-b.Value) < 1e-13 && a.First == b.First && a.Count == b.Count
	}) {
		t.Fatalf("got %v, want %v", s.Spaces, want)
	}
	for _, space := range s.Spaces {
		for _, w := range s.Weights(space) {
			if math.Abs(w-1.0/n) > 1e-13 {
				t.Errorf("a node has %v of the space at %v, want 1/6", w, space.Value)
			}
		}
	}
}

// With L_ij = p_j - δ_ij Σp, every vector at right angles to p has the eigenvalue -Σp. Rounding splits that into complex pairs.
func TestARepeatedEigenvalueOfADirectedNetworkKeepsItsWholeSpace(t *testing.T) {
	for n := 3; n < 60; n++ {
		p := floats.Span(make([]float64, n), 1, 2)
		laplacian := mat.NewDense(n, n, slices.Repeat(p, n))
		for i := range n {
			laplacian.Set(i, i, p[i]-floats.Sum(p))
		}
		s, err := newDirectedSpectrum(laplacian)
		if err != nil || len(s.Spaces) != 2 || s.Spaces[0].Count != n-1 {
			t.Fatalf("%d nodes: got %v, %v", n, s, err)
		}
		for i, got := range s.Weights(s.Spaces[0]) {
			if want := (1 - p[i]*p[i]/floats.Dot(p, p)) / float64(n-1); !(math.Abs(got-want) < 1e-9) {
				t.Errorf("node %d of %d has %v of the space, want %v", i, n, got, want)
				break
			}
		}
	}
}
