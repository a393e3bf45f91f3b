package linear

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestClosedFormMatchesTheGeneralSolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		n := 1 + rng.IntN(3)
		l := &Local{Diffusion: make([]float64, n), Jacobian: make([]float64, n*n)}
		for i := range l.Jacobian {
			if l.Jacobian[i] = rng.NormFloat64(); rng.IntN(4) == 0 {
				l.Jacobian[i] = float64(rng.IntN(2)) // exact zeros and repeated roots
			}
			l.Diffusion[i%n] = math.Pow(10, 4*rng.Float64()-2)
		}
		l = NewLocal(make([]float64, n), l.Jacobian, l.Diffusion, nil, slices.Repeat([]float64{1}, n))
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
