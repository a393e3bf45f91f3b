package start

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// nodes is enough to know a mean to 0.02 standard deviations.
const nodes = 2500

// onPath returns a run of the species u and v, which both diffuse. The guess is its steady state.
func onPath(t *testing.T, rates, guess [2]string, start spec.Start) Run {
	t.Helper()
	system, err := model.New(model.Equations{
		Species: []string{"u", "v"}, Diffusion: map[string]string{"u": "1", "v": "1"},
		Rates: map[string]string{"u": rates[0], "v": rates[1]}, Guess: map[string]string{"u": guess[0], "v": guess[1]},
	})
	if err != nil {
		t.Fatal(err)
	}
	labels, edges := make([]string, nodes), make([]graph.Edge, nodes-1)
	for i := range labels {
		labels[i] = strconv.Itoa(i)
	}
	for i := range edges {
		edges[i] = graph.Edge{From: i, To: i + 1}
	}
	network, err := graph.New(labels, edges, nil, false)
	if err != nil {
		t.Fatal(err)
	}
	branch := linear.NewBranch(system)
	return Run{
		Start: start, Seed: 1, Branch: branch, Network: network,
		Totals:    conserve.New(branch.Laws(nil), []float64{1, 1}, network),
		Densities: func() []bool { return branch.Densities(nil) },
	}
}

// apart has the steady state u = 2, v = 3000.
func apart(t *testing.T, start spec.Start) Run {
	return onPath(t, [2]string{"2 - u", "3000 - v"}, [2]string{"2", "3000"}, start)
}

func mustStart(t *testing.T, r Run) []float64 {
	t.Helper()
	x, _, err := State(r)
	if err != nil || len(x) != 2*nodes {
		t.Fatalf("got %d values and %v", len(x), err)
	}
	return x
}

func column(x []float64, species int) (values []float64) {
	for i := species; i < len(x); i += 2 {
		values = append(values, x[i])
	}
	return values
}

func checkMoments(t *testing.T, name string, values []float64, mean, deviation float64) {
	t.Helper()
	gotMean, gotDeviation := stat.MeanStdDev(values, nil)
	allowed := 4 * deviation / math.Sqrt(nodes)
	if !(math.Abs(gotMean-mean) < allowed && math.Abs(gotDeviation-deviation) < allowed) {
		t.Errorf("%s is %v ± %v, want %v ± %v", name, gotMean, gotDeviation, mean, deviation)
	}
}

func TestNoiseIsAShareOfEachSteadyValue(t *testing.T) {
	x := mustStart(t, apart(t, spec.Start{Size: 0.01}))
	checkMoments(t, "u", column(x, 0), 2, 0.02)
	checkMoments(t, "v", column(x, 1), 3000, 30)
	if correlation := stat.Correlation(column(x, 0), column(x, 1), nil); !(math.Abs(correlation) < 4/math.Sqrt(nodes)) {
		t.Errorf("the species have the correlation %v", correlation)
	}
	checkMoments(t, "u by default", column(mustStart(t, apart(t, spec.Start{})), 0), 2, 0.002)
}

func TestAStartDependsOnlyOnItsSeed(t *testing.T) {
	for _, kind := range []string{"noise", "critical-mode", spec.LogUniformStart} {
		r := apart(t, spec.Start{Kind: kind})
		first, again := mustStart(t, r), mustStart(t, r)
		r.Seed++
		if !slices.Equal(first, again) || slices.Equal(first, mustStart(t, r)) {
			t.Errorf("%s does not follow its seed", kind)
		}
	}
}

func TestNoiseLeavesTheOriginInBothDirections(t *testing.T) {
	x := mustStart(t, onPath(t, [2]string{"u - v - u^3", "u - v"}, [2]string{"0", "0"}, spec.Start{Size: 0.01}))
	checkMoments(t, "u", column(x, 0), 0, 0.01)
	checkMoments(t, "v", column(x, 1), 0, 0.01)
}

// The predator is counted in units so small that 1e-9 of them halve the prey.
func TestAnAbsentDensityIsSeededInItsOwnUnits(t *testing.T) {
	r := onPath(t, [2]string{"1 - u - 1e9*u*v", "v*(u - 2)"}, [2]string{"1", "0"}, spec.Start{})
	absent := slices.Repeat([]float64{1, 0}, nodes)
	for kind, seeded := range map[string]bool{"noise": true, spec.ContinuedStart: true, "perturbed": false} {
		r.Start = spec.Start{Kind: kind, Values: absent}
		v := column(mustStart(t, r), 1)
		if low, high := slices.Min(v), slices.Max(v); seeded && !(1e-15 < low && high < 1e-10) || !seeded && high != 0 {
			t.Errorf("%s gives the predator %v to %v", kind, low, high)
		}
	}
}

func TestStartsKeepAConservedTotal(t *testing.T) {
	r := onPath(t, [2]string{"2*v - 6*u^2", "3*u^2 - v"}, [2]string{"1", "3"}, spec.Start{}) // u + 2v = 7
	for _, kind := range []string{"noise", spec.LogUniformStart, "perturbed", spec.ContinuedStart} {
		r.Start = spec.Start{Kind: kind, Size: 0.1, Values: slices.Repeat([]float64{5, 1}, nodes)}
		x := mustStart(t, r)
		for _, stage := range []string{"at first", "after a nudge"} {
			total := (floats.Sum(column(x, 0)) + 2*floats.Sum(column(x, 1))) / nodes
			if !(math.Abs(total-7) < 1e-11) || slices.Min(x) <= 0 || x[0] == x[2] {
				t.Errorf("%s %s has the total %v, and the least value %v", kind, stage, total, slices.Min(x))
			}
			r.Nudge(x, slices.Clone(x), 0.5, numeric.Random(2))
		}
	}
}

func TestALogUniformStartFillsItsRange(t *testing.T) {
	for _, c := range []struct {
		start spec.Start
		low   float64
		highs [2]float64
	}{
		{spec.Start{Kind: spec.LogUniformStart}, 1e-5, [2]float64{20, 30000}},
		{spec.Start{Kind: spec.LogUniformStart, Low: 0.1, High: 10}, 0.1, [2]float64{10, 10}},
	} {
		x := mustStart(t, apart(t, c.start))
		for species, high := range c.highs {
			shares := column(x, species)
			for i, v := range shares {
				shares[i] = math.Log(v/c.low) / math.Log(high/c.low)
			}
			checkMoments(t, "the place in the range", shares, 0.5, math.Sqrt(1./12))
			if slices.Min(shares) < 0 || slices.Max(shares) > 1 {
				t.Errorf("%+v leaves its range", c.start)
			}
		}
	}
}

func TestPhasesAloneStartEvenlyOnTheirCircles(t *testing.T) {
	r := apart(t, spec.Start{})
	r.Phases = []float64{2 * math.Pi, 1}
	x := mustStart(t, r)
	for species, period := range r.Phases {
		checkMoments(t, "a phase", column(x, species), period/2, period/math.Sqrt(12))
	}
}

func TestANudgeSparesAValueWithoutAScale(t *testing.T) {
	r := apart(t, spec.Start{})
	x := slices.Repeat([]float64{2, 3000}, nodes)
	r.Nudge(x, slices.Repeat([]float64{2, 0}, nodes), 0.01, numeric.Random(1))
	checkMoments(t, "u", column(x, 0), 2, 0.02)
	if v := column(x, 1); slices.Min(v) != 3000 || slices.Max(v) != 3000 {
		t.Errorf("v goes from %v to %v", slices.Min(v), slices.Max(v))
	}
}

func TestGivenValuesAreCopied(t *testing.T) {
	values := floats.Span(make([]float64, 2*nodes), -1, 1)
	x := mustStart(t, apart(t, spec.Start{Kind: spec.GivenStart, Values: values}))
	if !slices.Equal(x, values) || &x[0] == &values[0] {
		t.Error("the start is no copy of the values")
	}
}

func TestAStartThatCannotBeMadeSaysWhy(t *testing.T) {
	for want, start := range map[string]spec.Start{
		`unknown start "nosie"`:        {Kind: "nosie"},
		"3 values for 2500 nodes":      {Kind: spec.GivenStart, Values: []float64{1, 2, 3}},
		"of u cannot run from 50 to 2": {Kind: spec.LogUniformStart, Low: 50},
	} {
		if _, _, err := State(apart(t, start)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
