package synchrony

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// analyser takes equations as "u: rate; v: rate", in the one parameter p.
func analyser(t *testing.T, equations string, start ...float64) *Analyser {
	t.Helper()
	e := model.Equations{Parameters: []string{"p"}, Rates: map[string]string{}}
	for equation := range strings.SplitSeq(equations, "; ") {
		name, rate, _ := strings.Cut(equation, ": ")
		e.Species, e.Rates[name] = append(e.Species, name), rate
	}
	system, err := model.New(e)
	must(t, err)
	branch := linear.NewBranch(system.Patch)
	if start != nil {
		branch = branch.Near(start)
	}
	a, err := New(whole.New(system, branch, nil))
	must(t, err)
	return a
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pair has the Laplacian eigenvalues -2 and 0.
func pair(t *testing.T) *graph.Network {
	n, err := graph.New([]string{"a", "b"}, []struct{ From, To int }{{0, 1}}, nil, false)
	must(t, err)
	return n
}

func at(t *testing.T, a *Analyser, p float64, fate Fate) *Uniform {
	t.Helper()
	u, err := a.At([]float64{p}, pair(t))
	if must(t, err); u.Fate() != fate {
		t.Fatalf("at p = %g the fate is %d, want %d", p, u.Fate(), fate)
	}
	return u
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

// exactly checks that an exponent is within its own error of the truth, and that this error is small.
func exactly(t *testing.T, u *Uniform, eigenvalue complex128, want, largestError float64) {
	t.Helper()
	e := u.Exponent(eigenvalue, false)
	near(t, fmt.Sprint("the exponent at ", eigenvalue), e.Value, want, e.Error)
	near(t, fmt.Sprint("the error at ", eigenvalue), e.Error, 0, largestError)
}

func crossings(t *testing.T, a *Analyser, values ...float64) []Crossing {
	found, err := a.Crossings([]float64{0}, 0, slices.Values(values), len(values), pair(t))
	must(t, err)
	return found
}

const (
	phaseUnstable = "u: 2 - 6.5*u + u^2*v + p*laplacian(u); v: 5.5*u - u^2*v"
	preyPredator  = "h: h*(1 - 0.3*h) - p*q*h/(1 + h) + 2^-9*laplacian(h); q: 5*q*h/(1 + h) - q + 2^-7*laplacian(q)"
)

// The values are from SciPy's DOP853 at a relative tolerance of 1e-12.
func TestCyclesMatchTheReference(t *testing.T) {
	for _, c := range []struct {
		equations string
		period    float64
		values    [][3]float64 // eigenvalue, exponent, multiplier
	}{
		{phaseUnstable, 3.9828510165900752, [][3]float64{
			{0, 0, 1}, {-0.05, 0.06946229801844028, 1.3187152725411622}, {-0.1, 0.09351215179213969, 1.4512786113839145},
			{-0.2, 0.08085109174341853, 1.3799094111809782}, {-0.5, -0.17652779935768093, 0.4950562308798312},
			{-1, -0.7241734231194223, -0.055895307076858344},
		}},
		{preyPredator, 18.48861347754041, [][3]float64{
			{0, 0, 1}, {-1, -0.0032479070392675367, 0.9417181077524754}, {-2, -0.006670947566947158, 0.8839660950514499},
			{-4, -0.013971459431709125, 0.7723535147194164}, {-6, -0.021798737721035612, 0.6682930954558604},
			{-10, -0.038828280567757986, 0.4877847427256009}, {-50, -0.22870726603344346, -0.014574523486155289},
		}},
	} {
		u := at(t, analyser(t, c.equations), 1, Periodic)
		near(t, "the period", u.Period(), c.period, 1e-7)
		for _, v := range c.values {
			exactly(t, u, complex(v[0], 0), v[1], 1e-6)
			near(t, "the multiplier's distance", cmplx.Abs(u.Exponent(complex(v[0], 0), false).Multiplier-complex(v[2], 0)), 0, 1e-6)
		}
	}
	found := crossings(t, analyser(t, phaseUnstable), 0, 0.005, 0.1, 1, 50)
	if len(found) != 1 || found[0].Slope >= 0 {
		t.Fatalf("the Brusselator's crossings are %+v", found)
	}
	near(t, "the eigenvalue of the crossing", -2*found[0].At, -0.3311369039573719, 2*found[0].Uncertainty)
	near(t, "its uncertainty", found[0].Uncertainty, 0, 1e-6)
	if found := crossings(t, analyser(t, strings.NewReplacer("p*q", "q", "2^", "p*2^").Replace(preyPredator)), 0, 0.005, 0.1, 1, 10, 50); found != nil {
		t.Errorf("prey and predator cross at %+v", found)
	}
}

// stuartLandau is z' = z - (1 + 2i)|z|² z + (1 + ip) Lz.
const stuartLandau = "x: x - (x - 2*y)*(x^2 + y^2) + laplacian(x - p*y); y: y - (y + 2*x)*(x^2 + y^2) + laplacian(y + p*x)"

// In the frame that turns with the cycle, a mode has the matrix [-2 0; -4 0] + Λ [1 -p; p 1].
func stuartLandauExponent(eigenvalue, p complex128) float64 {
	return real(eigenvalue - 1 + cmplx.Sqrt(1+4*p*eigenvalue-p*p*eigenvalue*eigenvalue))
}

func TestStuartLandauHasItsClosedForm(t *testing.T) {
	a := analyser(t, stuartLandau)
	for _, p := range []float64{0, 0.5, -2} {
		u := at(t, a, p, Periodic)
		near(t, "the period", u.Period(), math.Pi, 1e-8)
		for _, eigenvalue := range []complex128{-0.01, -0.3, -4, -0.5 + 0.866i, -0.02 + 0.2i, -2 + 30i, -150} {
			want := stuartLandauExponent(eigenvalue, complex(p, 0))
			exactly(t, u, eigenvalue, want, 1e-6*(1+math.Abs(want)))
		}
	}
	// The multiplier is far below the smallest float.
	exactly(t, at(t, a, 0, Periodic), -1e7, -1e7, 1e-4)
	// No step resolves this rotation, and damping it would give a wrong number.
	if e := at(t, a, -2, Periodic).Exponent(-1e7, false); !math.IsNaN(e.Value) {
		t.Errorf("an unresolved mode has %+v", e)
	}
	// The Benjamin-Feir instability reaches Λ = -0.2 where p² + 20p + 11 = 0.
	found := crossings(t, analyser(t, strings.ReplaceAll(stuartLandau, "laplacian", "0.1*laplacian")), 1, 0, -1, -2)
	if len(found) != 1 {
		t.Fatalf("the crossings are %+v", found)
	}
	near(t, "the threshold", found[0].At, math.Sqrt(89)-10, found[0].Uncertainty)
	near(t, "the slope", found[0].Slope, (-0.8-0.08*found[0].At)/2.4, 1e-4)
}

func TestAnExponentThatLeapsHasNoSlope(t *testing.T) {
	shear := "if(p > 0.3, 2, -2)*"
	found := crossings(t, analyser(t, strings.NewReplacer("2*", shear, "p*", "-2*", "laplacian", "0.1*laplacian").Replace(stuartLandau)), 0, 1)
	if len(found) != 1 || !math.IsInf(found[0].Slope, 1) {
		t.Fatalf("the crossings are %+v", found)
	}
	near(t, "the threshold", found[0].At, 0.3, found[0].Uncertainty)
}

// laplacian(|z|² z) adds Λ [3 0; 0 1] in the turning frame, so D varies round the cycle.
func TestDispersalThatDependsOnTheState(t *testing.T) {
	u := at(t, analyser(t, "x: x - y - x*(x^2 + y^2) + laplacian(x*(x^2 + y^2)); y: x + y - y*(x^2 + y^2) + laplacian(y*(x^2 + y^2))"), 0, Periodic)
	for _, eigenvalue := range []complex128{-0.1, -3, -1 + 1i, -100} {
		exactly(t, u, eigenvalue, real(eigenvalue), 1e-6*(1+cmplx.Abs(eigenvalue)))
	}
}

func TestChaosWithEqualDiffusion(t *testing.T) {
	const lorenz = 0.9056 // the known largest Lyapunov exponent
	a := analyser(t, "x: 10*(y - x) + p*laplacian(x); y: x*(28 - z) - y + p*laplacian(y); z: x*y - 8/3*z + p*laplacian(z)")
	u := at(t, a, 0.5, Chaotic)
	for _, eigenvalue := range []complex128{0, -1, -3 + 2i, -1e4} {
		exactly(t, u, eigenvalue, lorenz+0.5*real(eigenvalue), 0.03)
	}
	// Most values lie within the scatter of the threshold. However a line is shared out, it is found once.
	values := []float64{0.3, 0.445, 0.45, 0.455, 0.46, 0.6}
	var found []Crossing
	for i := range values {
		own, err := a.Crossings([]float64{0}, 0, slices.Values(values[i:]), 1, pair(t))
		must(t, err)
		found = append(found, own...)
	}
	if len(found) != 1 {
		t.Fatalf("the crossings are %+v", found)
	}
	near(t, "the threshold", found[0].At, lorenz/2, found[0].Uncertainty)
	near(t, "its uncertainty", found[0].Uncertainty, 0, 0.03)
}

func TestATorus(t *testing.T) {
	u := at(t, analyser(t, "x: x - y - x*(x^2 + y^2) + laplacian(x); y: x + y - y*(x^2 + y^2) + laplacian(y); "+
		"v: v - sqrt(2)*w - v*(v^2 + w^2) + p*laplacian(v); w: sqrt(2)*v + w - w*(v^2 + w^2) + p*laplacian(w)"), 0.1, QuasiPeriodic)
	exactly(t, u, -2, -0.2, 0.005)
}

// The values are from SciPy, at a relative tolerance of 1e-12.
func TestHardCycles(t *testing.T) {
	for name, c := range map[string]struct {
		equations        string
		start            []float64
		period, exponent float64 // at Λ = -1
	}{
		"relaxation":   {"x: y + 0.01*laplacian(x); y: 100*(1 - x^2)*y - x + 0.5*laplacian(y)", nil, 162.83707109, -0.01298859172},
		"deep trough":  {"h: h*(1 - 0.05*h) - q*h/(1 + h) + 0.002*laplacian(h); q: 5*q*h/(1 + h) - q + 0.008*laplacian(q)", []float64{1, 1}, 110.72119546, -0.002970605356},
		"doubled":      {"x: -y - z + 0.1*laplacian(x); y: x + 0.2*y; z: 0.2 + z*(x - 3.5)", []float64{1, 1, 1}, 11.545218288, -0.04426986964},
		"near to that": {"x: -y - z + 0.1*laplacian(x); y: x + 0.2*y; z: 0.2 + z*(x - 2.8)", []float64{1, 1, 1}, 5.767920586, -0.02402305921},
		"corner":       {"x: y + 0.3*laplacian(x); y: -x + y*(1 - abs(x))", nil, 6.4270856787, -0.1563211069},
		"fast species": {"u: 1 - 3.5*u + u^2*v; v: 2.5*u - u^2*v + 1e6*laplacian(v)", nil, 6.5772843419, 0.8519200838},
	} {
		t.Run(name, func(t *testing.T) {
			u := at(t, analyser(t, c.equations, c.start...), 0, Periodic)
			near(t, "the period", u.Period(), c.period, 1e-8*c.period)
			exactly(t, u, -1, c.exponent, 1e-6)
		})
	}
}

func TestTotalsAndAbsentSpeciesAreLeftOut(t *testing.T) {
	const cycle = "x: x - y - x*(x^2 + y^2) + laplacian(x); y: x + y - y*(x^2 + y^2) + laplacian(y); "
	const exchange = "a: 5*(b - (1 + x^2)*a) + p*laplacian(a); b: 5*((1 + x^2)*a - b) + p*laplacian(b)"
	a := analyser(t, cycle+exchange, 1, 0, 1, 2)
	exactly(t, at(t, a, 0, Periodic), -1, -1, 1e-6)
	u := at(t, a, 0.01, Periodic) // once the total moves, it is the slowest mode
	exactly(t, u, -1, -0.01, 1e-6)
	near(t, "the total", floats.Sum(u.fine[0]().end()[2:]), 3, 1e-9)
	exactly(t, at(t, analyser(t, cycle+"n: n*(1 - n)", 1, 0, 0), 0, Periodic), -1, -1, 1e-6)
	exactly(t, at(t, analyser(t, cycle+"n: n*(x - 0.01)", 1, 0, 1), 0, Periodic), -1, -0.01, 1e-6)
}

func TestPatchesWithoutExponents(t *testing.T) {
	brusselator := analyser(t, "u: 1 - (p + 1)*u + u^2*v; v: p*u - u^2*v")
	at(t, brusselator, 1.9, Rests)
	at(t, brusselator, 2, Rests)
	near(t, "the period just past the Hopf point", at(t, brusselator, 2.0001, Periodic).Period(), 2*math.Pi, 1e-3)
	at(t, analyser(t, "x: x*(1 - x); y: y*(x - 2)", 0.1, 1), 0, Rests)
	at(t, analyser(t, "x: x^2 + y; y: 1 + x", 1, 1), 0, Diverges)
	// These two jumps cancel in the trivial multiplier.
	u := at(t, analyser(t, "x: (x - y - x*(x^2 + y^2))*if(x > 0, 2, 1) + laplacian(x); y: (x + y - y*(x^2 + y^2))*if(x > 0, 2, 1)"), 0, Jumps)
	if e := u.Exponent(-1, false); !math.IsNaN(e.Value) {
		t.Errorf("across a jump the exponent is %+v", e)
	}
}
