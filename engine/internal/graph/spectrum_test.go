package graph

import (
	"math"
	"slices"
	"testing"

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
