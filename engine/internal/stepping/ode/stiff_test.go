package ode

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

const everyKind = 1<<Kinds - 1

// flow takes steps of a kind in lane 0, from time 0.
func flow(b *driven, c Choice, x []float64, dt float64, steps int) []float64 {
	b.SetParameters(0, nil)
	b.SetState(0, x)
	b.SetClock(0, kernel.Clock{Step: dt, High: math.Inf(1)})
	b.stepper.SetStep(0, dt)
	b.stepper.SetRadius(0, c.Radius)
	b.stepper.Step(c.Kind, steps)
	return b.State(0, nil)
}

// x0 is logistic with a season, 1/x0 = 1 + exp(cos t - 1 - t), and x1 diffuses as well as it decays.
func TestTheStiffMethodsHaveTheirOrders(t *testing.T) {
	s := system(t, []string{"(1 + sin(t))*x0*(1 - x0)", "-x1", "x0*x1"}, []string{"0", "1", "0"}).Scheme(everyKind)
	eachBackend(t, s, [][]int32{{1}, {0}}, func(t *testing.T, b *driven) {
		for c, order := range map[Choice]float64{{Chebyshev, 1, 0}: 2, {Chebyshev, 1e5, 0}: 2, {Rosenbrock, 0, 0}: 3} {
			var errors [2]float64
			for k := range errors {
				steps := 64 << k
				c.Radius *= float64(1 + k) // for the same stages
				x := flow(b, c, []float64{0.5, 1, 0, 0.5, 0, 0}, 2/float64(steps), steps)
				errors[k] = math.Abs(x[0]-1/(1+math.Exp(math.Cos(2)-3))) + math.Abs(x[1]-(math.Exp(-2)+math.Exp(-6))/2)
			}
			if got := math.Log2(errors[0] / errors[1]); math.Abs(got-order) > 0.1 {
				t.Errorf("%v has the order %.3g, with the errors %.3g", c, got, errors)
			}
		}
	})
}

// factorOf returns what one step makes of a mode with z = λ dt. The part outside of z comes from diffusion between two nodes.
func factorOf(t *testing.T, c Choice) func(z complex128, outside float64) complex128 {
	backend := kernel.Available()[0]
	b := batch(t, backend, backend.WidthFor(1), system(t, []string{"p0*x0 - p1*x1", "p1*x0 + p0*x1"}, []string{"p2", "p2"}).Scheme(everyKind), [][]int32{{1}, {0}})
	return func(z complex128, outside float64) complex128 {
		b.SetParameters(0, []float64{real(z) + outside, imag(z), outside / 2})
		b.SetState(0, []float64{1, 0, -1, 0})
		b.stepper.SetStep(0, 1)
		b.stepper.SetRadius(0, c.Radius)
		b.stepper.Step(c.Kind, 1)
		return complex(b.Value(0, 0, 0), b.Value(0, 0, 1))
	}
}

func TestFastModesAreDampedAsFarAsTheStepsReach(t *testing.T) {
	for _, reach := range []float64{3, 50, 3000, 80000} {
		factor := factorOf(t, Choice{Chebyshev, reach, 0})
		for z := 1.0; z <= reach; z *= 1.01 {
			if got := cmplx.Abs(factor(complex(-z, 0), 0)); !(got < 2.0/3) {
				t.Fatalf("with a reach of %v, a mode at %v keeps %v of itself", reach, -z, got)
			}
		}
	}
	factor := factorOf(t, Choice{Kind: Rosenbrock})
	for z := 1.0; z < 1e12; z *= 1.5 {
		if got := cmplx.Abs(factor(complex(-z, 0), 0)); !(got < min(0.4, 4/z)) || !(cmplx.Abs(factor(complex(-z-1.5, 0), 1.5)) < 1) || !(cmplx.Abs(factor(-1.5, 1.5)) < 1) {
			t.Fatalf("a mode at %v keeps %v of itself, or grows with diffusion", -z, got)
		}
	}
}

func TestGrowthErrorBoundsWhatAStepDoesToASlowMode(t *testing.T) {
	for _, c := range []Choice{{Chebyshev, 1, 0}, {Chebyshev, 1000, 0}, {Rosenbrock, 0, 0}, {Rosenbrock, 0, 0.3}, {Rosenbrock, 0, 1}} {
		factor := factorOf(t, c)
		for _, size := range []float64{0.003, 0.03, 0.25} {
			for angle := 0.0; angle < 3.2; angle += math.Pi / 8 {
				z := cmplx.Rect(size, angle)
				if got, bound := math.Abs(math.Log(cmplx.Abs(factor(z, c.Transport)))-real(z)), c.GrowthError([]complex128{z}, 1); got > bound+1e-15 {
					t.Errorf("%v changes the rate %.3g by %.3g, above %.3g", c, z, got, bound)
				}
			}
		}
	}
}

func TestARosenbrockStepRefusesToDampWhatGrowsFast(t *testing.T) {
	eachBackend(t, system(t, []string{"100*x0"}, []string{"0"}).Scheme(everyKind), [][]int32{nil}, func(t *testing.T, b *driven) {
		b.stepper.SetFloors(0, []float64{1})
		if flow(b, Choice{Kind: Rosenbrock}, []float64{1e-100}, 1, 1); b.stepper.Error(0) < 1 {
			t.Errorf("the error is %v", b.stepper.Error(0))
		}
	})
}

func TestStiffStepsGiveTheSameBitsInAnyLaneBesideAnyOthers(t *testing.T) {
	reference, _ := kernel.Choose("portable")
	for seed := range uint64(40) {
		f, x := randomLandscape(t, seed)
		if f.System.Noise != nil {
			continue
		}
		s := NewRK4(f.System).Scheme(everyKind)
		run := func(b *driven, lane, lanes int) []float64 {
			for other := range lanes {
				b.Load(other, f)
				b.SetState(other, x)
				b.SetClock(other, kernel.Clock{Origin: 0.3, Step: 1e-3, High: 9})
				b.stepper.SetFloors(other, slices.Repeat([]float64{0.1}, b.species))
				b.stepper.SetStep(other, 1e-3)
				b.stepper.SetRadius(other, 2e4*float64(1+(other-lane+9)%3))
			}
			for _, dt := range []float64{0, 1e-3} {
				for kind := range Kinds {
					b.stepper.SetStep(lane, dt)
					if b.stepper.Step(kind, 1); lanes == 1 && dt == 0 && !slices.Equal(b.State(lane, nil), x) {
						t.Fatalf("seed %d: %v moves a lane that stands still", seed, kind)
					}
				}
			}
			b.Observe()
			return append(b.State(lane, nil), b.stepper.Error(lane), b.Extra(lane, 0), b.Extra(lane, 1))
		}
		want := run(on(t, reference, 1, s, f.Network()), 0, 1)
		for _, backend := range kernel.Available() {
			for _, width := range backend.Widths {
				if got := run(on(t, backend, width, s, f.Network()), int(seed)%width, width); !slices.Equal(got, want) {
					t.Fatalf("seed %d: %s with %d lanes gives\n%v, and the portable kernel\n%v", seed, backend.Name, width, got, want)
				}
			}
		}
	}
}
