package orbit_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const coupling = 0.02

var allUnits = [][2]float64{{1, 1}, {1e-12, 1e12}}

// circle returns one period, 2π, of two Stuart-Landau oscillators in step, and a state on their cycle. The
// Floquet exponents are 0 and -2a, and twice the coupling less than those where the nodes part.
func circle(t *testing.T, a float64, units [2]float64, steps int) (orbit.Map, []float64) {
	t.Helper()
	system, err := model.New(model.Equations{
		Species: []string{"x", "y"}, Parameters: []string{"a", "D", "X", "Y"},
		Define:    map[string]string{"g": "a*(1-(x/X)^2-(y/Y)^2)"},
		Rates:     map[string]string{"x": "g*x-y*X/Y", "y": "g*y+x*Y/X"},
		Diffusion: map[string]string{"x": "D", "y": "D"},
	})
	must(t, err)
	network, err := graph.New([]string{"a", "b"}, []struct{ From, To int }{{0, 1}}, nil, false)
	must(t, err)
	f, err := field.New(system, network, []float64{a, coupling, units[0], units[1]}, 0)
	must(t, err)
	m := orbit.Map{
		Flow: flow.New(flow.Setup{Method: ode.NewRK4(system), Backend: kernel.Available()[0], Pause: func() bool {
			return true
		}}),
		Steps:  flow.Steps{Field: f, Length: 2 * math.Pi / float64(steps), Count: steps},
		Metric: scales.Metric{Units: slices.Repeat(units[:], 2)},
	}
	t.Cleanup(m.Flow.Close)
	return m, slices.Repeat([]float64{0.6 * units[0], 0.8 * units[1]}, 2)
}

func TestMonodromyHasTheFloquetMultipliers(t *testing.T) {
	const a = 0.1
	for _, units := range allUnits {
		m, x := circle(t, a, units, 500)
		mismatch, _, err := m.Mismatch(x)
		if err != nil || !(dense.Largest(mismatch) < 1e-8) {
			t.Fatalf("the cycle misses itself by %v, with %v", mismatch, err)
		}
		section, err := orbit.NewSection(x, m.Metric, m.Steps.Field.Rates)
		must(t, err)
		whole, err := orbit.WholeMonodromy(m.Derivative(x, nil))
		must(t, err)
		across, err := orbit.PartialMonodromy(m.Derivative(x, section.Normal), 10)
		must(t, err)
		exponents := []float64{-2 * a, -2 * coupling, -2*a - 2*coupling, 0}
		for count, monodromy := range map[int]*orbit.Monodromy{4: whole, 3: across} {
			values := monodromy.Matrix.Eigenvalues()
			for _, exponent := range exponents[:count] {
				want := complex(math.Exp(2*math.Pi*exponent), 0)
				if len(values) != count || !slices.ContainsFunc(values, func(v complex128) bool {
					return cmplx.Abs(v-want) < 1e-7
				}) {
					t.Errorf("in the units %v: %v is not among %v", units, want, values)
				}
			}
		}
	}
}

func TestReturnsComeOnceInEachPeriod(t *testing.T) {
	for _, units := range allUnits {
		m, x := circle(t, 1, units, 200)
		section, err := orbit.NewSection(x, m.Metric, m.Steps.Field.Rates)
		must(t, err)
		watcher, count := section.Watch(x), 0
		m.Steps.Length, m.Steps.Count = 0.03, 700
		must(t, m.Flow.Follow(x, m.Steps, 1, func(y []float64, span float64) bool {
			if r, returned := watcher.Step(y, span); returned {
				count++
				if !(math.Abs(r.Time-2*math.Pi*float64(count)) < 1e-6 && r.Distance() < 1e-6 &&
					math.Abs(r.Radius-math.Sqrt(8)) < 1e-3) {
					t.Errorf("return %d is %+v", count, r)
				}
			}
			return true
		}))
		if count != 3 {
			t.Errorf("%d returns in a time of 21", count)
		}
		if _, err := orbit.NewSection(make([]float64, 4), m.Metric, m.Steps.Field.Rates); err == nil {
			t.Error("a state at rest has a section")
		}
	}
}

func TestAFrameFindsTheExponentsInOrder(t *testing.T) {
	const a, skipped = 0.1, 60
	for _, units := range allUnits {
		m, x := circle(t, a, units, 200)
		frame := orbit.NewFrame(4, m.Metric, nil, numeric.Random(1), nil)
		for range skipped + 10 {
			_, err := m.Stretch(x, nil, frame)
			must(t, err)
		}
		for k, want := range []float64{0, -2 * coupling, -2 * a, -2*a - 2*coupling} {
			if got, _ := frame.Exponent(k, skipped, 2*math.Pi); !(math.Abs(got-want) < 1e-6) {
				t.Errorf("exponent %d is %g, want %g", k, got, want)
			}
		}
		if frame.Stretches(skipped) {
			t.Error("a stable cycle stretches a vector")
		}
	}
}

// At the origin a mode is multiplied in each step by the Taylor polynomial of exp, of degree four.
func TestHalvingChangeIsThatOfRK4(t *testing.T) {
	const a = -0.5
	m, _ := circle(t, a, allUnits[0], 20)
	rate := func(h float64) float64 {
		z := complex(a*h, h)
		return math.Log(cmplx.Abs(1+z*(1+z/2*(1+z/3*(1+z/4))))) / h
	}
	frame := orbit.NewFrame(1, m.Metric, nil, numeric.Random(1), []float64{1, 0, 1, 0})
	got, err := m.HalvingChange(make([]float64, 4), nil, frame, 0)
	if want := math.Abs(rate(m.Steps.Length) - rate(m.Steps.Length/2)); err != nil || !(math.Abs(got/want-1) < 1e-8) {
		t.Errorf("got %g and %v, want %g", got, err, want)
	}
}

func TestTheErrorOfAContractionCoversTheLeadingExponent(t *testing.T) {
	const stepError = 1e-7 // which a contraction leaves to its caller
	for _, a := range []float64{0.01, 0.025, 0.1, 5} {
		m, x := circle(t, a, allUnits[1], 1000)
		for seed := range uint64(5) {
			c, err := m.Contraction(x, false, 2, 4, numeric.Random(seed))
			want := -2 * min(a, coupling)
			if err != nil || !(math.Abs(c.Exponent-want) <= c.Error+stepError && math.Abs(c.Phase) < stepError) {
				t.Errorf("a = %g, seed %d: got %+v and %v, want %g", a, seed, c, err, want)
			}
		}
	}
}
