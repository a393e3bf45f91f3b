package engine

import (
	"math"
	"testing"
)

func TestABranchIsFollowedRoundASharpBend(t *testing.T) {
	// Tyson's Oregonator rests at the positive root of u² + (f + q - 1)u - q(1 + f). Near f = 1 the negative root comes close.
	oregonator := newModel(t, []string{"f", "q"}, [3]string{"u", "(u - u^2 - f*v*(u - q)/(u + q))/0.02", "0"}, [3]string{"v", "u - v", "0"})
	// The same hyperbola, moved so that no species changes its sign.
	shifted := newModel(t, []string{"f", "q"}, [3]string{"u", "q*(1 + f) - (u - 5)^2 - (f + q - 1)*(u - 5)", "0"})
	for _, q := range []float64{2e-3, 2e-4, 1e-6} {
		for offset, m := range map[float64]*Model{0: oregonator, 5: shifted} {
			m = m.Following([]float64{0.5, q})
			first, _ := m.SteadyState([]float64{0.5, q})
			side := math.Copysign(1, first[0]-offset-0.25)
			for _, f := range []float64{0.8, 1, 1.4, 3} {
				x, err := m.SteadyState([]float64{f, q})
				if err != nil {
					t.Fatal(err)
				}
				b := f + q - 1
				near(t, "the steady state", x[0], offset+(side*math.Sqrt(b*b+4*q*(1+f))-b)/2, 1e-9)
			}
		}
	}
}

func TestTheStateWithoutASpeciesTakesOverWhereThatTurnsNegative(t *testing.T) {
	// The predator's density 1 - 1/k crosses the branch without predators at k = 1.
	m := newModel(t, []string{"k"}, [3]string{"u", "u*(1 - u/k - v)", "0"}, [3]string{"v", "v*(u - 1)", "0"}).Following([]float64{3})
	for i := range 200 {
		k := 0.2 + 0.0137*float64(i)
		x, err := m.SteadyState([]float64{k})
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the predator", x[1], max(0, 1-1/k), 1e-9)
		near(t, "the prey", x[0], min(k, 1), 1e-9)
	}
}

func TestOneBranchOfSteadyStatesIsFollowed(t *testing.T) {
	// The roots are a - 1, a and a + 1, so a fixed guess lands on each in turn.
	shifted := guessed(t, "1.1", []string{"a"}, [3]string{"u", "(u - a) - (u - a)^3", "0"})
	following := shifted.Following([]float64{-3}, []float64{0})
	for _, a := range []float64{7, -5, 1, 2.1, 0} {
		x, err := following.SteadyState([]float64{a})
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the upper root", x[0], a+1, 1e-12)
	}
	near(t, "the number of states", float64(len(shifted.SteadyStates([]float64{0}))), 3, 0)

	// The upper branch of p + u - u³ folds at p = -2/√27, and that of u(p - u) crosses zero.
	folding := newModel(t, []string{"p"}, [3]string{"u", "p + u - u^3", "0"}).Following([]float64{0})
	for p, want := range map[float64]float64{-0.375: (math.Sqrt(13) - 1) / 4, -6: -2} {
		if x, err := folding.SteadyState([]float64{p}); err != nil || !(math.Abs(x[0]-want) < 1e-12) {
			t.Errorf("at p = %v got %v, %v, want %v", p, x, err, want)
		}
	}
	crossing := newModel(t, []string{"p"}, [3]string{"u", "u*(p - u)", "0"}).Following([]float64{1})
	for _, p := range []float64{1e4, 1e-3, 0, -1} {
		if x, err := crossing.SteadyState([]float64{p}); err != nil || math.Abs(x[0]-max(0, p)) > 1e-9 {
			t.Errorf("at p = %v got %v, %v", p, x, err)
		}
	}
}

func TestABranchIsNotChosenWhereTwoMeet(t *testing.T) {
	// The predator can just invade at K = 1. Above, it coexists at n = 1 and p = 2(1 - 1/K).
	m := newModel(t, []string{"K"}, [3]string{"n", "n*(1 - n/K) - n*p/(1+n)", "0"}, [3]string{"p", "2*n*p/(1+n) - p", "0"})
	x, err := m.Following([]float64{0.5}, []float64{1}, []float64{5}).SteadyState([]float64{2})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the predator", x[1], 1, 1e-12)
}
