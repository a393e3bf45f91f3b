package linear_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, want %.15g ± %.2g", what, got, want, tolerance)
	}
}

// units are the factors on the two species, on all rates and on the parameter.
type units struct{ u, v, rate, p float64 }

func inAnyUnits(t *testing.T, test func(t *testing.T, in units)) {
	t.Helper()
	for _, in := range []units{
		{1, 1, 1, 1}, {1e-12, 1e-12, 1, 1e12}, {1e12, 1e12, 1e-12, 1}, {1e-12, 1e12, 1e12, 1e-12}, {1e9, 1e-6, 1e-6, 1e3},
	} {
		t.Run(fmt.Sprint(in), func(t *testing.T) { test(t, in) })
	}
}

// branch takes a model in U, V and P, as "rate of U; rate of V; their diffusion; their guesses, if any",
// and writes it in some units.
func (in units) branch(t *testing.T, text string) *linear.Branch {
	t.Helper()
	parts := strings.Split(text, "; ")
	times := func(factor float64, part int) string { return fmt.Sprintf("%g*(%s)", factor, parts[part]) }
	e := model.Equations{
		Species: []string{"u", "v"}, Parameters: []string{"p"},
		Define:    map[string]string{"U": fmt.Sprint("u/", in.u), "V": fmt.Sprint("v/", in.v), "P": fmt.Sprint("p/", in.p)},
		Rates:     map[string]string{"u": times(in.rate*in.u, 0), "v": times(in.rate*in.v, 1)},
		Diffusion: map[string]string{"u": times(in.rate, 2), "v": times(in.rate, 3)},
	}
	if len(parts) > 4 {
		e.Guess = map[string]string{"u": times(in.u, 4), "v": times(in.v, 5)}
	}
	system, err := model.New(e)
	must(t, err)
	return linear.NewBranch(system.Patch)
}

// threshold returns the only one on two linked nodes, whose Laplacian has the eigenvalues 0 and -2.
func (in units) threshold(t *testing.T, text string, from, to float64) linear.Threshold {
	t.Helper()
	pair, err := graph.New([]string{"a", "b"}, []struct{ From, To int }{{0, 1}}, nil, false)
	must(t, err)
	scan := linear.Scan{Parameters: []float64{from * in.p}, From: from * in.p, To: to * in.p, Intervals: 7}
	found, err := in.branch(t, text).Thresholds(pair, scan)
	if err != nil || len(found) != 1 {
		t.Fatalf("found %d thresholds, with %v", len(found), err)
	}
	return found[0]
}

const brusselator = "2-(P+1)*U+U^2*V; P*U-U^2*V"

func TestSteadyStatesInAnyUnits(t *testing.T) {
	for text, want := range map[string][2]float64{
		brusselator + "; 1; 1":                           {2, 1.5},
		"U*(1-U/P)-U*V/(1+U); V*(U/(1+U)-0.5); 1; 1":     {1, 4.0 / 3},
		"P-exp(U); U-V^3; 1; 1":                          {math.Log(3), math.Cbrt(math.Log(3))},
		"V-U^2; U^2-V; 1; 1; 5; 1":                       {2, 4},
		"1-1e8*(U-V); 1e8*(U-V)-V/P; 1; 1":               {3 + 1e-8, 3},
		"U*(1-U-V); V*(U-P); 1; 1; 0.9; 0.01":            {1, 0},
		"(P-U)*exp(-(U-P)^2); U-V; 1; 1; 3.7071; 3.7071": {3, 3},
	} {
		t.Run(text, func(t *testing.T) {
			inAnyUnits(t, func(t *testing.T, in units) {
				x, err := in.branch(t, text).SteadyState([]float64{3 * in.p})
				must(t, err)
				tolerance := 1e-12
				if strings.Contains(text, "1e8") { // the condition of its Jacobian times rounding
					tolerance = 1e-6
				}
				near(t, "U", x[0]/in.u, want[0], tolerance)
				near(t, "V", x[1]/in.v, want[1], tolerance)
			})
		})
	}
}

func TestModelsWithNoSteadyState(t *testing.T) {
	for _, rates := range []string{
		"P+U^2; -V", "exp(-U^2); 1-V", "2+sin(U); U-V", "1-1e9*(U-V); 1e9*(U-V)", "1/(1+U^2); -V",
	} {
		t.Run(rates, func(t *testing.T) {
			inAnyUnits(t, func(t *testing.T, in units) {
				if x, err := in.branch(t, rates+"; 1; 1").SteadyState([]float64{in.p}); !errors.Is(err,
					linear.ErrNoSteadyState) {
					t.Errorf("got %v and %v", x, err)
				}
			})
		})
	}
}

func TestThresholdsOfTheBrusselatorInAnyUnits(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		hopf := in.threshold(t, brusselator+"; 1; 1", 1, 6)
		near(t, "Hopf's threshold", hopf.Value/in.p, 5, 1e-11)
		near(t, "its slope", hopf.GrowthSlope*in.p/in.rate, 0.5, 1e-6)
		near(t, "its frequency", imag(hopf.Dispersion.Rates[hopf.Dispersion.Fastest])/in.rate, 2, 1e-9)
		if !hopf.Supercritical || hopf.Subcritical {
			t.Error("Hopf's bifurcation is not supercritical")
		}
		// The determinant of J - 2D is (P - 1.5)(-20) + 4P, and the medium's threshold is (1 + 2√(Du/Dv))².
		turing := in.threshold(t, brusselator+"; 0.25; 8", 1, 4)
		near(t, "Turing's threshold", turing.Value/in.p, 1.875, 1e-11)
		near(t, "that of the medium", turing.Continuous.Value/in.p, math.Pow(1+2*math.Sqrt(0.25/8), 2), 1e-8)
	})
}

func TestNormalFormsInAnyUnits(t *testing.T) {
	for rates, supercritical := range map[string]bool{
		"P*U-V-U*(U^2+V^2); U+P*V-V*(U^2+V^2)": true,
		"P*U-V+U*(U^2+V^2); U+P*V+V*(U^2+V^2)": false,
		// By Guckenheimer and Holmes's formula, 16 times the cubic coefficient is f_uuu + f_uv f_uu.
		"P*U-V+U^2+U*V-0.34*U^3; U+P*V": true,
		"P*U-V+U^2+U*V-0.33*U^3; U+P*V": false,
		// On the centre manifold V = U², which adds U³ to the first rate.
		"P*U+U*V-1.01*U^3; U^2-V": true,
		"P*U+U*V-0.99*U^3; U^2-V": false,
	} {
		t.Run(rates, func(t *testing.T) {
			inAnyUnits(t, func(t *testing.T, in units) {
				got := in.threshold(t, rates+"; 1; 1; 0; 0", -0.3, 0.2)
				near(t, "the threshold", got.Value/in.p, 0, 1e-11)
				if got.Supercritical != supercritical || got.Subcritical == supercritical {
					t.Errorf("supercritical is %v, and subcritical %v", got.Supercritical, got.Subcritical)
				}
			})
		})
	}
}

// With opposite values on the two nodes, V = U/4 and U² = P - 1/2. The amplitude is the length of that pattern.
func TestTheAmplitudeOfAPitchforkInAnyUnits(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		got := in.threshold(t, "P*U-V-U^3; U-V; 0.125; 1.5; 0; 0", 0.1, 0.8)
		near(t, "the threshold", got.Value/in.p, 0.5, 1e-11)
		want := math.Sqrt2 * math.Hypot(in.u, in.v/4) / math.Sqrt(in.p)
		near(t, "the coefficient over its closed form", got.AmplitudeCoefficient/want, 1, 1e-6)
	})
}

func TestFollowKeepsToItsBranchUntilTheFold(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		system, sizes := in.branch(t, "P+U-U^3; U-V; 1; 1").System, []float64{in.u, in.v}
		follow := func(to float64) []float64 {
			return linear.Follow(func(s float64) linear.Field {
				return linear.NewField(system, []float64{(-6 + s*(to+6)) * in.p}, sizes)
			}, []float64{-2 * in.u, -2 * in.v})
		}
		for _, want := range []float64{-1, -0.6, -0.578} { // the fold is at -1/√3
			x := follow(want*want*want - want)
			if x == nil {
				t.Fatalf("the branch is lost before %g", want)
			}
			near(t, "U", x[0]/in.u, want, 1e-10)
		}
		for _, beyond := range []float64{0.385, 6} {
			if x := follow(beyond); x != nil {
				t.Errorf("at %g, beyond the fold, it has leapt to %v", beyond, x)
			}
		}
	})
}

// The upper state of U' = P + 3(U - 2) - (U - 2)³ ends at P = -2, and the lower one at 2.
func TestFoldsInAnyUnits(t *testing.T) {
	inAnyUnits(t, func(t *testing.T, in units) {
		for guess, ends := range map[string][3]float64{"4.2; 4.2": {3, -2.9, -2}, "-0.2; -0.2": {-3, 2.9, 2}} {
			pair, err := graph.New([]string{"a", "b"}, []struct{ From, To int }{{0, 1}}, nil, false)
			must(t, err)
			first := []float64{ends[0] * in.p}
			branch := in.branch(t, "P+3*(U-2)-(U-2)^3; U-V; 1; 1; "+guess).Following(first)
			found, err := branch.Thresholds(pair, linear.Scan{Parameters: first, From: first[0], To: ends[1] * in.p, Intervals: 7})
			if err != nil || len(found) != 1 || !math.IsInf(found[0].GrowthSlope, int(ends[2])) || !found[0].Subcritical {
				t.Fatalf("found %v, with %v", found, err)
			}
			near(t, "the fold", found[0].Value/in.p, ends[2], 1e-9)
		}
	})
}

// growth is a rate of a system whose own are of order one.
type growth float64

func (g growth) Leading() (float64, float64) { return float64(g), 1e-14 }

func (growth) Rate() float64 { return 1 }

func cross(f func(float64) float64, a, b float64) (linear.Crossing[growth], error) {
	trial := func(value float64) linear.Trial[growth] {
		return linear.Trial[growth]{Value: value, At: growth(f(value))}
	}
	return linear.Cross(trial(a), trial(b), func(value float64) (growth, error) { return growth(f(value)), nil })
}

func TestCrossFindsTheZeroAndItsSlope(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"smooth":        math.Expm1,
		"with a kink":   func(x float64) float64 { return max(x, -1e-3) },
		"neutral below": func(x float64) float64 { return max(x, 0) },
	} {
		for _, unit := range []float64{1e-12, 1, -1, 1e12} {
			for _, zero := range []float64{0, 0.3, 1000} {
				t.Run(fmt.Sprint(name, unit, zero), func(t *testing.T) {
					got, err := cross(func(p float64) float64 { return f(p/unit - zero) }, (zero-1)*unit, (zero+2)*unit)
					must(t, err)
					near(t, "the zero", got.Value/unit, zero, 1e-14*max(1, zero))
					near(t, "the slope", got.Slope*unit, 1, 1e-4)
				})
			}
		}
	}
	if got, err := cross(func(p float64) float64 { return math.Copysign(0.1, p-0.3) }, 0, 1); err == nil {
		t.Errorf("a jump crosses at %v", got.Value)
	}
}
