package simulate_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/run/simulate"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/lanes"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/spec"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// units are the factors on the two species, and on all rates.
type units struct{ u, v, rate float64 }

func inAnyUnits(t *testing.T, test func(t *testing.T, in units)) {
	t.Helper()
	for _, in := range []units{{1, 1, 1}, {1e-12, 1e-12, 1e12}, {1e12, 1e12, 1e-12}, {1e-12, 1e12, 1}} {
		t.Run(fmt.Sprint(in), func(t *testing.T) { test(t, in) })
	}
}

// run takes a model in U, V and the time T, as "rate of U; rate of V; their diffusion", on two linked nodes.
func (in units) run(t *testing.T, text string, integration spec.Integration, start ...float64) (*simulate.Result, error) {
	t.Helper()
	parts := strings.Split(strings.ReplaceAll(text, "T", fmt.Sprintf("(t*%g)", in.rate)), "; ")
	times := func(factor float64, part int) string { return fmt.Sprintf("%g*(%s)", factor, parts[part]) }
	system, err := model.New(model.Equations{
		Species:   []string{"u", "v"},
		Define:    map[string]string{"U": fmt.Sprint("u/", in.u), "V": fmt.Sprint("v/", in.v)},
		Rates:     map[string]string{"u": times(in.rate*in.u, 0), "v": times(in.rate*in.v, 1)},
		Diffusion: map[string]string{"u": times(in.rate, 2), "v": times(in.rate, 3)},
	})
	must(t, err)
	pair, err := graph.New([]string{"a", "b"}, []struct{ From, To int }{{0, 1}}, nil, false)
	must(t, err)
	method := ode.NewRK4(system)
	values := []float64{start[0] * in.u, start[1] * in.v, start[2] * in.u, start[3] * in.v}
	setup, err := simulate.NewSetup(simulate.Run{
		Whole: whole.New(system, linear.NewBranch(system.Patch), nil), Method: method, Network: pair,
		Start: spec.Start{Kind: spec.GivenStart, Values: values}, Integration: integration,
	}, nil)
	if err != nil {
		return nil, err
	}
	pool, simulation := lanes.NewPool(kernel.Available()[0], method), simulate.New(0, setup, nil)
	defer pool.Close()
	pool.Add(simulation)
	for simulation.Result() == nil {
		_, err := pool.Advance(time.Second)
		must(t, err)
	}
	return simulation.Result(), simulation.Result().Err
}

// settles checks the kind of end state, and that the error of its exponent covers the true one.
func (in units) settles(t *testing.T, text string, kind attractor.Kind, exponent float64,
	start ...float64) *simulate.Result {
	t.Helper()
	r, err := in.run(t, text, spec.Integration{}, start...)
	must(t, err)
	v := r.Verdict
	if v == nil || v.Doubt != "" || v.Attractor != kind {
		t.Fatalf("got %+v %s", v, r.Divergence)
	}
	if got, bar := v.Exponent/in.rate, v.ExponentError/in.rate; !(math.Abs(got-exponent) <= bar &&
		bar < 0.05*math.Abs(exponent)) {
		t.Errorf("the exponent is %.12g ± %.2g, want %.12g", got, bar, exponent)
	}
	return r
}

// The pattern has U = ±1/2 and V = U/4. Its uniform mode has the matrix [0 -1; 1 -1], and the other [-1/4 -1; 1 -4].
func TestARunEndsOnAPatternOfKnownAmplitude(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		r := in.settles(t, "0.75*U-V-U^3; U-V; 0.125; 1.5", attractor.FixedPoint, -0.5, 0.1, 0.01, -0.08, 0.02)
		want := math.Sqrt2 * math.Hypot(in.u/2, in.v/8)
		if v := r.Verdict; !(math.Abs(v.Amplitude-want) <= v.Error+1e-14*want && v.Error < 1e-6*want) ||
			v.Uniform || v.Oscillating {
			t.Errorf("got %+v, want the amplitude %v", v, want)
		}
	})
}

func TestARunEndsOnACycleOfKnownFrequency(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		r := in.settles(t, "U*(1-U^2-V^2)-3*V; V*(1-U^2-V^2)+3*U; 0.1; 0.1", attractor.Periodic, -0.2, 0.1, 0.2, 0.3, 0.1)
		if v := r.Verdict; !(math.Abs(v.Frequency/in.rate-3) < 3e-3) || !v.Uniform || !v.Oscillating {
			t.Errorf("got %+v", v)
		}
	})
}

func TestAForcedRunIsEntrained(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		r := in.settles(t, "2+sin(T)-U; (U-V)/2; 1; 1", attractor.Periodic, -0.5, 1, 1, 3, 2)
		if got := r.Verdict.Means[1] / in.v; !(math.Abs(got-2) < 1e-4) {
			t.Errorf("the mean of V is %v, want 2", got)
		}
	})
}

func TestAWeakerCompetitorDiesOut(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		r := in.settles(t, "U*(1-U-V/2); V*(0.75-U-V); 1; 1", attractor.FixedPoint, -0.25, 0.1, 0.5, 0.2, 0.4)
		if v := r.Verdict; v.Extinct[0] || !v.Extinct[1] || !(math.Abs(v.Means[0]/in.u-1) < 1e-9) {
			t.Errorf("got %+v", v)
		}
	})
}

func TestARareInvaderIsNotTakenForExtinct(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		r := in.settles(t, "U*(1-U); V*(U-0.75-V); 1; 1", attractor.FixedPoint, -0.25, 1, 1e-30, 1, 2e-30)
		if v := r.Verdict; v.Extinct[1] || !(math.Abs(v.Means[1]/in.v-0.25) < 1e-9) {
			t.Errorf("got %+v", v)
		}
	})
}

func TestAStiffRunComesToRest(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		r := in.settles(t, "1e6*(V^2-U); 2-V-V^2; 1; 1", attractor.FixedPoint, -3, 3, 2, 1, 0.5)
		if !r.Kind.Stiff() || !(math.Abs(r.Verdict.Means[0]/in.u-1) < 1e-9) {
			t.Errorf("got %+v, by steps of kind %d", r.Verdict, r.Kind)
		}
	})
}

func TestARunThatCannotEndSaysWhy(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		r, err := in.run(t, "U^2-U; U-V; 1; 1", spec.Integration{}, 2, 1, 3, 1)
		if err != nil || r.Divergence == "" || r.Verdict != nil {
			t.Errorf("a solution that blows up: got %+v and %v", r, err)
		}
		if _, err := in.run(t, "T-U; U-V; 1; 1",
			spec.Integration{}, 2, 1, 3, 1); !errors.Is(err, simulate.ErrNeverSettles) {
			t.Errorf("a source that keeps growing: got %v", err)
		}
		// RK4 is stable on the real axis down to -2.785, and diffusion alone has the rate -4.
		_, err = in.run(t, "1-U; 1-V; 1; 2", spec.Integration{Step: 1 / in.rate}, 2, 1, 3, 1)
		if unstable, ok := errors.AsType[*simulate.StepError](err); !ok || !(unstable.Largest*in.rate <= 2.786/4) {
			t.Errorf("too long a step: got %v", err)
		}
	})
}
