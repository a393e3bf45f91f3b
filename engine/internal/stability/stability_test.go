package stability

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestClosedFormMatchesTheGeneralSolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		n := 1 + rng.IntN(3)
		l := &Local{Steady: make([]float64, n), Diffusion: make([]float64, n), Jacobian: make([]float64, n*n)}
		for i := range l.Jacobian {
			if l.Jacobian[i] = rng.NormFloat64(); rng.IntN(4) == 0 {
				l.Jacobian[i] = float64(rng.IntN(2)) // exact zeros and repeated roots
			}
			l.Diffusion[i%n] = math.Pow(10, 4*rng.Float64()-2)
		}
		eigenvalue := -float64(rng.IntN(100))
		got, want := l.Leading(eigenvalue), slices.MaxFunc(l.Rates(eigenvalue), byGrowth)
		// Where a real rate ties with a complex one, either may lead.
		if tie := math.Abs(real(got-want)) < 1e-14; cmplx.Abs(got-want) > 1e-11*max(1, cmplx.Abs(want)) && !tie {
			t.Fatalf("J = %v, D = %v, Λ = %v: got %v, want %v", l.Jacobian, l.Diffusion, eigenvalue, got, want)
		}
		for _, rate := range l.Rates(0) {
			if cmplx.Abs(rate) > l.ReactionRate()*(1+1e-7)+1e-5 {
				t.Fatalf("J = %v has the rate %v, beyond the bound %v", l.Jacobian, rate, l.ReactionRate())
			}
		}
	}
}

func TestRadiusBoundIgnoresUnits(t *testing.T) {
	// The eigenvalues are ±i, whatever the factor between the species' units.
	if bound := RadiusBound([]float64{0, 1e6, -1e-6, 0}, 2, 0); bound < 1 || bound > 1.2 {
		t.Errorf("got %v, want just over 1", bound)
	}
}

func TestRingSpectrum(t *testing.T) {
	const n = 6
	laplacian := mat.NewSymDense(n, nil)
	for i := range n {
		laplacian.SetSym(i, i, -2)
		laplacian.SetSym(i, (i+1)%n, 1)
	}
	s, err := NewSpectrum(laplacian)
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
