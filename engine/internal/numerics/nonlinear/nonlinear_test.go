package nonlinear

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// equations gives the residual, and the Jacobian by rows.
type equations func(x []float64) (residual, jacobian []float64)

// system writes them with x multiplied by some units, and time divided by a rate.
func (e equations) system(units []float64, rate float64, dynamic bool) System {
	n := len(units)
	at := func(x []float64) ([]float64, []float64) { return e(floats.DivTo(make([]float64, n), x, units)) }
	return System{
		Sizes: units, Dynamic: dynamic,
		Residual: func(x []float64) []float64 {
			residual, _ := at(x)
			floats.Scale(rate, residual)
			return floats.MulTo(residual, residual, units)
		},
		Jacobian: func(x []float64) sparse.Matrix {
			_, jacobian := at(x)
			for k := range jacobian {
				jacobian[k] *= rate * units[k/n] / units[k%n]
			}
			return sparse.FromDense(jacobian, n)
		},
	}
}

func scalar(f func(x float64) (value, slope float64)) equations {
	return func(x []float64) ([]float64, []float64) {
		value, slope := f(x[0])
		return []float64{value}, []float64{slope}
	}
}

// inAnyUnits runs the solvers in units from 1e-12 to 1e12, and shows what they find in the equations' own.
func (e equations) inAnyUnits(t *testing.T, start []float64, methods []string, check func([]float64, error) bool) {
	t.Helper()
	rng := numeric.Random(1)
	for trial := range 20 {
		units := slices.Repeat([]float64{1}, len(start)+1)
		for i := 0; i < len(units) && trial > 0; i++ {
			units[i] = math.Pow(10, 24*rng.Float64()-12)
		}
		rate, units := units[0], units[1:]
		for _, method := range methods {
			s, from := e.system(units, rate, method != "static"), floats.MulTo(slices.Clone(start), start, units)
			x, err := s.Newton(from)
			if method == "relax" {
				x, err = s.Relax(from, make([]bool, len(start)))
			}
			if err == nil {
				floats.Div(x, units)
			}
			if !check(x, err) {
				t.Errorf("%s, in the units %.2g at the rate %.2g: got %v and %v", method, units, rate, x, err)
				return
			}
		}
	}
}

var allMethods = []string{"static", "dynamic", "relax"}

func closeTo(want []float64, tolerance float64) func([]float64, error) bool {
	return func(x []float64, err error) bool {
		return err == nil && floats.Distance(x, want, math.Inf(1)) <= tolerance
	}
}

func TestRootsInAnyUnits(t *testing.T) {
	power := func(root, k float64) equations {
		return scalar(func(x float64) (float64, float64) { return -math.Pow(x-root, k), -k * math.Pow(x-root, k-1) })
	}
	for name, c := range map[string]struct {
		equations   equations
		start, want []float64
		tolerance   float64
	}{
		"Brusselator": {func(x []float64) ([]float64, []float64) {
			u, v := x[0], x[1]
			return []float64{2 - 4*u + u*u*v, 3*u - u*u*v}, []float64{2*u*v - 4, u * u, 3 - 2*u*v, -u * u}
		}, []float64{1.5, 1}, []float64{2, 1.5}, 1e-13},
		"an arctangent, which needs damping": {scalar(func(x float64) (float64, float64) {
			return -math.Atan(x - 1), -1 / (1 + (x-1)*(x-1))
		}), []float64{30}, []float64{1}, 1e-13},
		"a logarithm, whose first step leaves its domain": {scalar(func(x float64) (float64, float64) {
			return -math.Log(x), -1 / x
		}), []float64{20}, []float64{1}, 1e-13},
		"a species that dies out": {func(x []float64) ([]float64, []float64) {
			u, v := x[0], x[1]
			return []float64{u * (1 - u - v), v * (u - 2)}, []float64{1 - 2*u - v, -u, v, u - 2}
		}, []float64{0.9, 0.1}, []float64{1, 0}, 1e-13},
		"stiff": {func(x []float64) ([]float64, []float64) {
			u, v := x[0], x[1]
			return []float64{1e9 * (v*v - u), 2 - u - v}, []float64{-1e9, 2e9 * v, -1, -1}
		}, []float64{2, 2}, []float64{1, 1}, 1e-12},
		"double":         {power(1, 2), []float64{2}, []float64{1}, 1e-10},
		"triple":         {power(1, 3), []float64{2}, []float64{1}, 1e-10},
		"double at zero": {power(0, 2), []float64{1}, []float64{0}, 0},
		"triple at zero": {power(0, 3), []float64{1}, []float64{0}, 0},
		"at the edge of a plateau": {scalar(func(x float64) (float64, float64) {
			return max(0, 1-x), min(0, math.Copysign(1, x-1))
		}), []float64{0.5}, []float64{1}, 1e-12},
	} {
		t.Run(name, func(t *testing.T) { c.equations.inAnyUnits(t, c.start, allMethods, closeTo(c.want, c.tolerance)) })
	}
}

func TestNoFalseRootsInAnyUnits(t *testing.T) {
	for name, c := range map[string]struct {
		equations equations
		start     []float64
	}{
		"a parabola": {scalar(func(x float64) (float64, float64) { return 1 + x*x, 2 * x }), []float64{3}},
		"a ghost": {scalar(func(x float64) (float64, float64) {
			return 1e-12 + (x-1)*(x-1), 2 * (x - 1)
		}), []float64{0.5}},
		"a constant":   {scalar(func(float64) (float64, float64) { return 1e-20, 0 }), []float64{1}},
		"an asymptote": {scalar(func(x float64) (float64, float64) { return 1 / x, -1 / (x * x) }), []float64{1}},
		"a pole": {scalar(func(x float64) (float64, float64) {
			return 1 / (x - 1), -1 / (x - 1) / (x - 1)
		}), []float64{1 + 1e-14}},
		"a distant sine": {scalar(func(x float64) (float64, float64) {
			return 2 + math.Sin(x), math.Cos(x)
		}), []float64{1e15}},
		"a tail that underflows": {scalar(func(x float64) (float64, float64) {
			return math.Exp(-x * x), -2 * x * math.Exp(-x*x)
		}), []float64{0.001}},
		"a long tail that underflows": {scalar(func(x float64) (float64, float64) {
			return math.Exp(-x), -math.Exp(-x)
		}), []float64{700}},
		"a start on such a tail": {scalar(func(x float64) (float64, float64) {
			return math.Exp(-x), -math.Exp(-x)
		}), []float64{1e15}},
		"a tail beside a root": {func(x []float64) ([]float64, []float64) {
			tail := math.Exp(-x[0] * x[0])
			return []float64{tail, 2 - x[1]*x[1]}, []float64{-2 * x[0] * tail, 0, 0, -2 * x[1]}
		}, []float64{0.001, 1}},
		"a huge term in two equations": {func(x []float64) ([]float64, []float64) {
			const k = 1e11 // beside a much larger one, the source would pass for rounding
			exchange := k * (x[0] - x[1])
			return []float64{1 - exchange, exchange}, []float64{-k, k, k, -k}
		}, []float64{1, 1}},
		"a steep wall": {scalar(func(x float64) (float64, float64) {
			wall := math.Tanh(1e15 * (x - 1))
			return 2 + wall, 1e15 * (1 - wall*wall)
		}), []float64{1}},
		"a cusp": {scalar(func(x float64) (float64, float64) {
			root := math.Sqrt(x - 1)
			return -1 - root, -0.5 / root
		}), []float64{1 + 1e-15}},
	} {
		t.Run(name, func(t *testing.T) {
			c.equations.inAnyUnits(t, c.start, allMethods, func(_ []float64, err error) bool {
				return errors.Is(err, ErrStalls) || errors.Is(err, ErrDiverges) || errors.Is(err, ErrUndefined)
			})
		})
	}
}

// The only root has v = 1. A solver that cannot resolve the slow rate must say so.
func TestASlowLossBesideAFastExchangeIsNotTakenForRounding(t *testing.T) {
	for _, k := range []float64{1e3, 1e9, 1e10, 1e11, 1e12, 1e13} {
		e := equations(func(x []float64) ([]float64, []float64) {
			exchange := k * (x[0] - x[1])
			return []float64{1 - exchange, exchange - x[1]}, []float64{-k, k, k, -k - 1}
		})
		e.inAnyUnits(t, []float64{5, 5}, allMethods, func(x []float64, err error) bool {
			return k > 1e9 && err != nil || closeTo([]float64{1 + 1/k, 1}, 1e-13*k)(x, err)
		})
	}
}

func TestEachFailureHasItsError(t *testing.T) {
	for want, e := range map[error]equations{
		ErrUndefined: scalar(func(x float64) (float64, float64) { return math.Log(-x), 1 / x }),
		ErrStalls:    scalar(func(float64) (float64, float64) { return 1, 0 }),
		ErrDiverges:  scalar(func(x float64) (float64, float64) { return math.Exp(-x), -math.Exp(-x) }),
	} {
		if x, err := e.system([]float64{1}, 1, false).Newton([]float64{1}); x != nil || !errors.Is(err, want) {
			t.Errorf("got %v and %v, want %v", x, err, want)
		}
	}
}

// exchange conserves u + v, and rests where v = u².
func exchange(x []float64) (residual, jacobian []float64) {
	flow := x[1] - x[0]*x[0]
	return []float64{flow, -flow}, []float64{-2 * x[0], 1, 2 * x[0], -1}
}

func TestDynamicStepsKeepATotal(t *testing.T) {
	equations(exchange).inAnyUnits(t, []float64{5, 1}, []string{"dynamic", "relax"}, closeTo([]float64{2, 4}, 1e-5))
}

func TestAFamilyOfRoots(t *testing.T) {
	s := equations(exchange).system([]float64{1, 1}, 1, false)
	x, err := s.Newton([]float64{2, 3})
	if err != nil || !(math.Abs(x[1]-x[0]*x[0]) < 1e-13) {
		t.Fatalf("got %v and %v", x, err)
	}
	if family := s.Family(x); len(family) != 1 || !(math.Abs(family[0][1]/family[0][0]-2*x[0]) < 1e-12) {
		t.Errorf("the tangents at %v are %v", x, family)
	}
	if got := s.Orientation(x); got != 0 {
		t.Errorf("the orientation is %g", got)
	}
	// The shortest step lies along the gradient.
	step, err := s.Step([]float64{1, 6}, s.Residual([]float64{1, 6}))
	if err != nil || !floats.EqualApprox(step, []float64{2, -1}, 1e-13) {
		t.Errorf("the step is %v, with %v", step, err)
	}
}

func TestRelaxGoesWhereTheDynamicsDo(t *testing.T) {
	logistic := scalar(func(x float64) (float64, float64) { return x * (1 - x), 1 - 2*x })
	for _, start := range []float64{1e-9, 1e-3, 0.4, 50} {
		if x, err := logistic.system([]float64{1}, 1, true).Relax([]float64{start},
			[]bool{true}); !closeTo([]float64{1}, 1e-13)(x, err) {
			t.Errorf("from %g: got %v and %v, want 1", start, x, err)
		}
	}
}

// The source is chosen so that a known profile solves u” = u³ - source on a ring.
func TestARootOfALargeSystem(t *testing.T) {
	const n, diffusion = 400, 100
	want := make([]float64, n)
	for i := range want {
		want[i] = 2 + math.Sin(2*math.Pi*float64(i)/n)
	}
	terms := func(x []float64) []float64 {
		rates := make([]float64, n)
		for i, v := range x {
			rates[i] = diffusion*(x[(i+1)%n]+x[(i+n-1)%n]-2*v) - v*v*v
		}
		return rates
	}
	s := System{Sizes: []float64{1}, Dynamic: true}
	s.Residual = func(x []float64) []float64 { return floats.SubTo(make([]float64, n), terms(x), terms(want)) }
	s.Jacobian = func(x []float64) sparse.Matrix {
		m := make(sparse.Matrix, n)
		for i, v := range x {
			for _, j := range slices.Sorted(slices.Values([]int{i, (i + 1) % n, (i + n - 1) % n})) {
				m[i] = append(m[i], sparse.Entry{Column: int32(j), Value: diffusion})
			}
			*m.Diagonal(i) = -2*diffusion - 3*v*v
		}
		return m
	}
	start := slices.Repeat([]float64{1}, n)
	if !closeTo(want, 1e-12)(s.Newton(start)) || !closeTo(want, 1e-12)(s.Relax(start, []bool{true})) {
		t.Error("the profile is not found")
	}
	reach := slices.Repeat([]float64{1e-6}, n)
	for offset, wantErr := range map[float64]error{1e-7: nil, 1e-2: ErrStalls, math.NaN(): ErrUndefined} {
		x := slices.Clone(want)
		floats.AddConst(offset, x)
		if err := s.Within(x, reach, true); !errors.Is(err, wantErr) {
			t.Errorf("%g beside the root: got %v, want %v", offset, err, wantErr)
		}
	}
}

// On a linear problem, Anderson's method is GMRES, and so ends within the dimension even where plain iteration diverges.
func TestChordSolvesWhatPlainIterationCannot(t *testing.T) {
	for _, scale := range []float64{1e-12, 1, 1e12} {
		want, gains := []float64{scale, -2 * scale, 3 * scale}, []float64{3, 0.05, -1}
		correct := func(offset []float64) (Correction, error) {
			step := floats.SubTo(make([]float64, 3), want, offset)
			return Correction{Step: floats.MulTo(step, step, gains)}, nil
		}
		c := Chord{Target: 1e-11 * scale, Progress: 0.9, Patience: 5, MostSteps: 7, Memory: 5}
		if got, err := c.Solve(3, correct); !closeTo(want, 1e-9*scale)(got.Offset, err) {
			t.Errorf("got %+v and %v, want %v", got, err, want)
		}
		c.Memory = 1
		if _, err := c.Solve(3, correct); !errors.Is(err, ErrDiverges) {
			t.Errorf("plain iteration ends with %v", err)
		}
	}
}

func TestHowChordEnds(t *testing.T) {
	c := Chord{Target: 1e-12, Progress: 0.9, Patience: 3, MostSteps: 50, Memory: 4}
	for _, end := range []struct {
		step, noise float64
		given, want error
	}{
		{1e-6, 1e-5, nil, nil},
		{1e-6, 1e-7, nil, ErrDiverges},
		{math.NaN(), 1, nil, ErrDiverges},
		{0, 0, ErrStrays, ErrStrays},
	} {
		_, err := c.Solve(2, func([]float64) (Correction, error) {
			return Correction{[]float64{end.step, 0}, end.noise}, end.given
		})
		if !errors.Is(err, end.want) {
			t.Errorf("%+v: got %v", end, err)
		}
	}
	got, err := c.Solve(1, func(x []float64) (Correction, error) {
		return Correction{Step: []float64{math.Cos(x[0]) - x[0]}}, nil
	})
	if err != nil || got.First != 1 || !(dense.Largest([]float64{got.Offset[0] - math.Cos(got.Offset[0])}) < 1e-12) {
		t.Errorf("the fixed point of the cosine is %+v, with %v", got, err)
	}
}

func TestRootOfIsWithinItsWidth(t *testing.T) {
	const root, width = 0.3, 1e-10
	for name, c := range map[string]struct {
		f    func(x float64) float64
		most int // evaluations; bisection takes 39
	}{
		"smooth":           {func(x float64) float64 { return math.Sinh(x / 4) }, 16},
		"steep":            {func(x float64) float64 { return math.Expm1(40 * x) }, 160},
		"ninefold":         {func(x float64) float64 { return math.Pow(x, 9) }, 160},
		"flat on one side": {func(x float64) float64 { return max(x, -1e-14) }, 160},
		"a jump":           {func(x float64) float64 { return math.Copysign(1, x) }, 160},
		"fading far out":   {func(x float64) float64 { return x * math.Exp(-4*x*x) }, 160},
		"infinite far out": {func(x float64) float64 { return x * math.Exp(40*x*x) }, 160},
	} {
		for _, unit := range []float64{1e-12, 1, -1, 1e12} {
			t.Run(fmt.Sprint(name, unit), func(t *testing.T) {
				count := 0
				got := RootOf(func(x float64) float64 {
					count++
					return c.f(x/unit-root) / unit
				}, -4*unit, 6*unit, width*math.Abs(unit))
				if !(math.Abs(got/unit-root) <= width) || count > c.most {
					t.Errorf("got %v after %d evaluations", got/unit, count)
				}
			})
		}
	}
}

func TestHowRootEnds(t *testing.T) {
	type point = Point[int]
	ends, broken := Bracket[int]{point{At: 0, Value: -1}, point{At: 2, Value: 3}}, errors.New("broken")
	search := func(f func(float64) float64, noise float64, err error) (Zero[int], error) {
		return Root(ends, 0, func(at float64, _ Bracket[int]) (point, error) {
			return point{Value: f(at), Noise: noise}, err
		})
	}
	smooth, err := search(func(x float64) float64 { return x*x - 1 }, 1e-9, nil)
	if err != nil || !smooth.Resolved || !(math.Abs(smooth.Best.At-1) < 1e-9) {
		t.Errorf("a smooth function: got %+v and %v", smooth, err)
	}
	jump, err := search(func(x float64) float64 { return math.Copysign(1, x-0.7) }, 1e-9, nil)
	if err != nil || jump.Resolved || jump.B.At != 0.7 || jump.A.At != math.Nextafter(0.7, 0) {
		t.Errorf("a jump: got %+v and %v", jump, err)
	}
	if _, err := search(func(float64) float64 { return math.NaN() }, 0, nil); !errors.Is(err, ErrUndefined) {
		t.Errorf("NaN: got %v", err)
	}
	if zero, err := search(math.Sin, 0, broken); !errors.Is(err, broken) || zero.Best != nil {
		t.Errorf("a failure: got %+v and %v", zero, err)
	}
}
