package flow_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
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

// onPair returns the flow of one species on two linked nodes, and 200 steps that last one unit of time.
func onPair(t *testing.T, rate, diffusion string, backend kernel.Backend, goesOn bool) (*flow.Flow, flow.Steps) {
	t.Helper()
	system, err := model.New(model.Equations{
		Species: []string{"u"}, Rates: map[string]string{"u": rate}, Diffusion: map[string]string{"u": diffusion},
	})
	must(t, err)
	network, err := graph.New([]string{"a", "b"}, []struct{ From, To int }{{0, 1}}, nil, false)
	must(t, err)
	f, err := field.New(system, network, nil, 0)
	must(t, err)
	made := flow.New(flow.Setup{Method: ode.NewRK4(system), Backend: backend, Pause: func() bool { return goesOn }})
	t.Cleanup(made.Close)
	return made, flow.Steps{Field: f, Choice: ode.Choice{Radius: 10, Transport: 2}, Length: 1.0 / 200, Count: 200}
}

// logistic returns the solution of du/dt = u(1 - u) after one unit of time, and its derivative by the start.
func logistic(start float64) (end, slope float64) {
	below := 1 + start*(math.E-1)
	return start * math.E / below, math.E / (below * below)
}

func TestEachKindConvergesOnTheLogisticCurveAndItsDerivative(t *testing.T) {
	x := []float64{0.1, 2}
	for kind, order := range map[ode.Kind]float64{ode.RK4: 4, ode.Chebyshev: 2, ode.Rosenbrock: 3} {
		f, steps := onPair(t, "u*(1-u)", "0", kernel.Available()[0], true)
		steps.Choice.Kind = kind
		var misses [2]float64
		for k, s := range []flow.Steps{steps, steps.Halved()} {
			v := []float64{1, 1}
			end, err := f.Tangent(x, s, [][]float64{v})
			must(t, err)
			plain, err := f.End(x, s)
			must(t, err)
			for node, start := range x {
				want, slope := logistic(start)
				misses[k] = max(misses[k], math.Abs(end[node]-want), math.Abs(plain[node]-want), math.Abs(v[node]-slope))
			}
		}
		if !(misses[0] < 10*math.Pow(steps.Length, order) && math.Log2(misses[0]/misses[1]) > order-0.2) {
			t.Errorf("kind %d misses by %g, and by %g with half the step", kind, misses[0], misses[1])
		}
	}
}

// The sum of the two nodes decays at the rate 1, and their difference at 3.
func TestManyDisplacementsOfAnySizeOnEachKernel(t *testing.T) {
	var first [][]float64
	for _, backend := range kernel.Available() {
		f, steps := onPair(t, "-u", "1", backend, true)
		var displacements [][]float64
		for k := range 2*flow.Block + 3 {
			displacements = append(displacements, []float64{math.Pow(20, float64(k-9)), 0})
		}
		_, err := f.Tangent([]float64{1, 2}, steps, displacements)
		must(t, err)
		for k, v := range displacements {
			got := floats.ScaleTo(make([]float64, 2), 2/math.Pow(20, float64(k-9)), v)
			if !floats.EqualApprox(got, []float64{math.Exp(-1) + math.Exp(-3), math.Exp(-1) - math.Exp(-3)}, 1e-9) {
				t.Errorf("%s: displacement %d becomes %v", backend.Name, k, got)
			}
		}
		if first == nil {
			first = displacements
		}
		if !slices.EqualFunc(first, displacements, slices.Equal) {
			t.Errorf("%s gives other bits than the first kernel", backend.Name)
		}
	}
}

func TestFollowShowsTheStatesOnTheWayUntilItIsStopped(t *testing.T) {
	f, steps := onPair(t, "-u", "0", kernel.Available()[0], true)
	for stop, want := range map[float64]float64{0.4: 0.6, 2: 1} {
		time := 0.0
		must(t, f.Follow([]float64{1, 1}, steps, 60, func(x []float64, span float64) bool {
			time += span
			if !(math.Abs(x[0]-math.Exp(-time)) < 1e-10) {
				t.Errorf("at %g the state is %v", time, x)
			}
			return time < stop
		}))
		if !(math.Abs(time-want) < 1e-14) {
			t.Errorf("it ends at %g, want %g", time, want)
		}
	}
}

func TestAControlCoversTheDurationAndTangentsRetraceIt(t *testing.T) {
	f, steps := onPair(t, "u*(1-u)", "0", kernel.Available()[0], true)
	steps.Choice.Kind = ode.Rosenbrock
	steps.Control = &flow.Control{Error: 1e-8, Length: steps.Length, Floors: []float64{1e-6}}
	x, v := []float64{1e4, 0.1}, []float64{1, 1}
	spans, err := f.Spans(x, steps)
	must(t, err)
	if !(math.Abs(floats.Sum(spans)-1) < 1e-12 && slices.Max(spans) > 100*spans[0]) {
		t.Errorf("the steps last %g, the first %g and the longest %g", floats.Sum(spans), spans[0], slices.Max(spans))
	}
	end, err := f.Tangent(x, steps, [][]float64{v})
	must(t, err)
	for node, start := range x {
		want, slope := logistic(start)
		if !(math.Abs(end[node]/want-1) < 1e-6 && math.Abs(v[node]/slope-1) < 1e-3) {
			t.Errorf("from %g: got %v and %v, want %v and %v", start, end[node], v[node], want, slope)
		}
	}
}

func TestEachFailureHasItsError(t *testing.T) {
	f, steps := onPair(t, "u^2", "0", kernel.Available()[0], true)
	x := []float64{5, 5}
	if _, err := f.End(x, steps); !errors.Is(err, flow.ErrOverflow) {
		t.Errorf("a state that blows up: got %v", err)
	}
	if _, err := f.Tangent(x, steps, [][]float64{{1, 0}}); !errors.Is(err, flow.ErrOverflow) {
		t.Errorf("its tangent: got %v", err)
	}
	if end, err := f.End([]float64{0.5, 0.5}, steps); err != nil || !(math.Abs(end[0]-1) < 1e-8) {
		t.Errorf("after that, a sound start gives %v and %v", end, err)
	}
	f, steps = onPair(t, "-u", "0", kernel.Available()[0], false)
	steps.Count = 1e7
	if _, err := f.End(x, steps); !errors.Is(err, flow.ErrInterrupted) || !f.Interrupted() {
		t.Errorf("work that is dropped: got %v", err)
	}
}
