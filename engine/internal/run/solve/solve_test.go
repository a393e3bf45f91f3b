package solve_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/run/solve"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// units are the factors on the species, and on all rates.
type units struct {
	sizes [3]float64
	rate  float64
}

func inAnyUnits(t *testing.T, test func(t *testing.T, in units)) {
	t.Helper()
	for _, in := range []units{
		{[3]float64{1, 1, 1}, 1}, {[3]float64{1e-12, 1e12, 1}, 1e-12}, {[3]float64{1e9, 1e-6, 1e-12}, 1e12},
	} {
		t.Run(fmt.Sprint(in), func(t *testing.T) { test(t, in) })
	}
}

// run is a model on a line of nodes, which all have one state. Its rates are those of X, Y and Z, parted by "; ".
type run struct {
	rates           string
	nodes           int
	diffusion, step float64
	state           []float64
}

// examine asks its question in some units, and returns the exponent in the model's own.
func (r run) examine(t *testing.T, in units, q attractor.Question) attractor.Finding {
	t.Helper()
	e := model.Equations{Define: map[string]string{}, Rates: map[string]string{}, Diffusion: map[string]string{}}
	var patch, diffusion []float64
	for i, rate := range strings.Split(r.rates, "; ") {
		name := "xyz"[i : i+1]
		e.Species = append(e.Species, name)
		e.Define[strings.ToUpper(name)] = fmt.Sprint(name, "/", in.sizes[i])
		e.Rates[name] = fmt.Sprintf("%g*(%s)", in.rate*in.sizes[i], rate)
		e.Diffusion[name] = fmt.Sprint(r.diffusion * in.rate)
		patch, diffusion = append(patch, r.state[i]*in.sizes[i]), append(diffusion, r.diffusion*in.rate)
	}
	system, err := model.New(e)
	must(t, err)
	names, edges := []string{"0"}, []struct{ From, To int }{}
	for i := 1; i < r.nodes; i++ {
		names, edges = append(names, fmt.Sprint(i)), append(edges, struct{ From, To int }{i - 1, i})
	}
	network, err := graph.New(names, edges, nil, false)
	must(t, err)
	f, err := field.New(system, network, nil, 0)
	must(t, err)
	branch := linear.NewBranch(system.Patch).Near(patch)
	q.Period, q.Trace, q.Longest, q.Accuracy = q.Period/in.rate, q.Trace/in.rate, q.Longest/in.rate, q.Accuracy*in.rate
	found, err := solve.Examine(&solve.Problem{
		Field: f, Scales: branch.Scales(nil), Laws: branch.Laws(nil), Densities: branch.Densities(nil),
		Totals: conserve.New(branch.Laws(nil), diffusion, network),
		Method: ode.NewRK4(system), Backend: kernel.Available()[0], Step: r.step / in.rate, Tolerance: 0.01,
		State: slices.Repeat(patch, r.nodes), Largest: state.Sizes(patch, len(patch)), Extinct: make([]bool, len(patch)),
		Pause: func() bool { return true },
	}, q)
	must(t, err)
	found.Exponent, found.ExponentError = found.Exponent/in.rate, found.ExponentError/in.rate
	return found
}

// covers checks the kind, that the error covers the true exponent, and that it is no larger than some limit.
func covers(t *testing.T, f attractor.Finding, kind attractor.Kind, want, limit float64) {
	t.Helper()
	if f.Kind != kind || !(math.Abs(f.Exponent-want) <= f.ExponentError && f.ExponentError <= limit) {
		t.Fatalf("got kind %d with the exponent %.12g ± %.2g, want kind %d with %.12g. %s",
			f.Kind, f.Exponent, f.ExponentError, kind, want, f.Reason)
	}
}

func TestFixedPointsAndTheirExponents(t *testing.T) {
	for name, c := range map[string]struct {
		run
		first, exponent, limit float64
	}{
		"a focus":      {run{"2-5*X+X^2*Y; 4*X-X^2*Y", 3, 1, 0.05, []float64{2.01, 1.99}}, 2, -0.5, 1e-6},
		"a large one":  {run{"2-5*X+X^2*Y; 4*X-X^2*Y", 170, 1, 0.05, []float64{2.01, 1.99}}, 2, -0.5, 1e-2},
		"a saddle":     {run{"X-1; 1-Y", 2, 1, 0.05, []float64{1 + 1e-9, 1}}, 1, 1, 1e-6},
		"defective":    {run{"Y-1; 3-X-2*Y", 2, 1, 0.05, []float64{1.01, 1}}, 1, -1, 1e-4},
		"with a total": {run{"Y-X^2; X^2-Y", 2, 0.25, 0.05, []float64{2.01, 3.99}}, 2, -0.5, 1e-6},
		"a slow decay": {run{"1e-5*(1-X); X-Y", 2, 1, 0.05, []float64{1.01, 1.01}}, 1, -1e-5, 1e-9},
	} {
		t.Run(name, func(t *testing.T) {
			inAnyUnits(t, func(t *testing.T, in units) {
				found := c.examine(t, in, attractor.Question{Rest: true})
				covers(t, found, attractor.FixedPoint, c.exponent, c.limit)
				if got := found.Solution.State[0] / in.sizes[0]; !(math.Abs(got-c.first) < 1e-9) ||
					found.Unstable != (c.exponent > 0) {
					t.Errorf("X is %v, want %v, and unstable is %v", got, c.first, found.Unstable)
				}
			})
		})
	}
}

func TestAGhostOfAFoldIsNoFixedPoint(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		found := run{"1e-8+(X-1)^2; X-Y", 2, 1, 0.05, []float64{0.999, 0.999}}.examine(t, in,
			attractor.Question{Rest: true})
		if found.Kind != attractor.Unknown || found.Solution != nil || found.Reason == "" {
			t.Errorf("got %+v", found)
		}
	})
}

// Stuart-Landau oscillators in step have the period 2π. Their exponents are -2a, and the coupling times Λ.
func TestCyclesAndTheirExponents(t *testing.T) {
	for _, c := range []struct {
		a, diffusion float64
		nodes        int
	}{{0.05, 1, 2}, {1, 0.05, 2}, {3, 4, 2}, {1, 1, 30}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			inAnyUnits(t, func(t *testing.T, in units) {
				rates := fmt.Sprintf("%[1]g*X*(1-X^2-Y^2)-Y; %[1]g*Y*(1-X^2-Y^2)+X", c.a)
				found := run{rates, c.nodes, c.diffusion, 0.05, []float64{0.601, 0.8}}.examine(t, in,
					attractor.Question{Period: 6.2})
				want := max(-2*c.a, c.diffusion*(2*math.Cos(math.Pi/float64(c.nodes))-2))
				covers(t, found, attractor.Periodic, want, 0.05*math.Abs(want))
				if got := found.Solution.Period * in.rate; !(math.Abs(got-2*math.Pi) < 1e-4) || found.Unstable {
					t.Errorf("the period is %v, and unstable is %v", got, found.Unstable)
				}
			})
		})
	}
}

// The leading exponent of Lorenz's attractor is 0.9056.
func TestLorenzIsChaotic(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		lorenz := run{"10*(Y-X); X*(28-Z)-Y; X*Y-8/3*Z", 2, 2, 0.01, []float64{-5.7, -8.5, 19}}
		found := lorenz.examine(t, in, attractor.Question{Trace: 400, Longest: 400, Accuracy: 0.05, Steps: 1e6})
		covers(t, found, attractor.Chaotic, 0.9056, 0.15)
	})
}
