package whole_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// onPath returns the analyser of a model with the parameters p, K and R, and a line of nodes.
func onPath(t *testing.T, e model.Equations, nodes int) (*whole.Analyser, *graph.Network) {
	t.Helper()
	e.Parameters = []string{"p", "K", "R"}
	system, err := model.New(e)
	must(t, err)
	names, edges := []string{"0"}, []struct{ From, To int }{}
	for i := 1; i < nodes; i++ {
		names, edges = append(names, fmt.Sprint(i)), append(edges, struct{ From, To int }{i - 1, i})
	}
	network, err := graph.New(names, edges, nil, false)
	must(t, err)
	return whole.New(system, linear.NewBranch(system.Patch), nil), network
}

// inAnyUnits gives K, the size of a species, and R, that of the rates.
func inAnyUnits(t *testing.T, test func(t *testing.T, size, rate float64)) {
	t.Helper()
	for _, in := range [][2]float64{{1, 1}, {1e-12, 1e12}, {1e12, 1e-12}, {1e-12, 1e-12}} {
		t.Run(fmt.Sprint(in), func(t *testing.T) { test(t, in[0], in[1]) })
	}
}

func stability(t *testing.T, a *whole.Analyser, n *graph.Network, parameters ...float64) *whole.Stability {
	t.Helper()
	point, err := a.At(parameters, n)
	must(t, err)
	s, err := point.Stability()
	must(t, err)
	return s
}

func covers(t *testing.T, s *whole.Stability, want complex128) {
	t.Helper()
	if !(cmplx.Abs(s.Value-want) <= s.Error && s.Error < 1e-9*s.Radius) {
		t.Errorf("got %v ± %.2g, want %v", s.Value, s.Error, want)
	}
}

// The growth rates at zero are those of [p-1 1; 1 p-2.5], of which the larger is p - 1/2.
func TestASourceAndASinkPersistAboveAThreshold(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, size, rate float64) {
		a, n := onPath(t, model.Equations{
			Species: []string{"u"}, Rates: map[string]string{"u": "R*u*(p-u/K)"},
			Diffusion: map[string]string{"u": "R"}, PerNode: map[string]string{"p": "p-1.5*index"},
		}, 2)
		covers(t, stability(t, a, n, 0.2, size, rate), complex(-0.3*rate, 0))
		found, err := a.Thresholds(n, linear.Scan{Parameters: []float64{0, size, rate}, From: 0.1, To: 2, Intervals: 5})
		if err != nil || len(found) != 1 {
			t.Fatalf("found %d thresholds, with %v", len(found), err)
		}
		if !(math.Abs(found[0].Value-0.5) < 1e-10 && math.Abs(found[0].Slope/rate-1) < 1e-5) {
			t.Errorf("the threshold is %v, with the slope %v", found[0].Value, found[0].Slope)
		}
	})
}

// A line's Laplacian has the modes cos(kπ(i + 1/2)/n), with the eigenvalues 2 cos(kπ/n) - 2.
func TestTheBaseStateUnderASourceThatVaries(t *testing.T) {
	for _, nodes := range []int{5, 320} {
		inAnyUnits(t, func(t *testing.T, size, rate float64) {
			a, n := onPath(t, model.Equations{
				Species: []string{"u"}, Rates: map[string]string{"u": "R*(K*p-u)"}, Diffusion: map[string]string{"u": "R"},
				PerNode: map[string]string{"p": fmt.Sprintf("p+cos(2*pi*(index+0.5)/%d)", nodes)},
			}, nodes)
			s, wave := stability(t, a, n, 2, size, rate), 2*math.Pi/float64(nodes)
			covers(t, s, complex(-rate, 0))
			for i, got := range s.State {
				if want := 2 + math.Cos(wave*(float64(i)+0.5))/(3-2*math.Cos(wave)); !(math.Abs(got/size-want) < 1e-11) {
					t.Fatalf("node %d has %v, want %v", i, got/size, want)
				}
			}
		})
	}
}

func TestAConservedTotalIsNotTheLeadingRate(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, size, rate float64) {
		a, n := onPath(t, model.Equations{
			Species: []string{"u", "v"}, Rates: map[string]string{"u": "R*(v/K-p*u)", "v": "R*(p*u*K-v)"},
			Diffusion: map[string]string{"u": "R", "v": "R"}, Guess: map[string]string{"u": "3", "v": "0"},
		}, 6)
		s := stability(t, a, n, 2, size, rate)
		covers(t, s, complex((math.Sqrt(3)-2)*rate, 0))
		if !s.Decays() || s.Grows() || !(math.Abs(s.State[0]-1) < 1e-10 && math.Abs(s.State[1]/size-2) < 1e-10) {
			t.Errorf("the state is %v, with the growth rate %g", s.State[:2], s.Growth())
		}
	})
}

func TestALandscapeThatOnlyGainsHasNoBaseState(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, size, rate float64) {
		a, n := onPath(t, model.Equations{
			Species: []string{"u"}, Rates: map[string]string{"u": "R*K*(p-u^2/(K^2+u^2))"},
			Diffusion: map[string]string{"u": "R"}, PerNode: map[string]string{"p": "p+index"},
		}, 3)
		point, err := a.At([]float64{0.1, size, rate}, n)
		must(t, err)
		if x, err := point.Base(); err == nil {
			t.Errorf("got %v", x)
		}
	})
}
