package expr

import (
	"math"
	"strings"
	"testing"
)

// derivatives returns a formula and its first three derivatives by u.
func derivatives(t *testing.T, text string, u, v float64) []float64 {
	t.Helper()
	var g Graph
	id, err := parse(&g, text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	ids := []ID{id}
	for order := range 3 {
		ids = append(ids, g.Derive(ids[order:], map[int]ID{0: g.Const(1)})[0])
	}
	return g.Tape(ids...).Eval([]float64{u, v})
}

func TestFormulasAreReadAsPasted(t *testing.T) {
	for text, want := range map[string]float64{ // at u = 3, v = 2
		"pi": math.Pi, "π*v": 2 * math.Pi, "np.pi": math.Pi, "math.e": math.E, "u.*v": 6, "u./v": 1.5, "u.^v": 9,
		"2.*u": 6, "2.^u": 8, "6./u": 2, "2.**u": 8, "u.*.5": 1.5, "u²": 9, "-u³": -27, "v⁻¹": 0.5, "v¹⁰": 1024, "(u + v)²*v": 50,
		"v^u²": 512, "u + v; ": 5, "np.exp(u - 3)": 1, "numpy.power(u, v)": 9, "math.pow(v, u)": 8, "np.minimum(u, v)": 2,
		"np.where(u > v, u, v)": 3, "np.arctan(u - v)": math.Pi / 4, "ln(u - v)": 0, "log10(1000)": 3, "log10(1e15)": 15, "log2(4*v)": 3,
		"u < v": 0, "u > v": 1, "u <= 3": 1, "u >= 4": 0, "u == v + 1": 1, "u != 3": 0, "u ≥ 3": 1, "u<-v": 0, "(v < u) < 1": 0,
		"sign(-u)": -1, "sign(u - 3)": 0, "heaviside(u - 3)": 0.5, "heaviside(u)": 1, "heaviside(-u)": 0, "floor(-u/v)": -2,
		"mod(u, v)": 1, "mod(-u, 5)": 2, "mod(u, -5)": -2, "mod(-u, -v)": -1, "mod(2*u, v)": 0,
		"if(u - 3, 5, 7)": 7, "if(-u, 5, 7)": 5, "if(1, u, 1/0)": 3, "if(u < 0, 1, if(v < 0, 2, 4))": 4,
	} {
		if got := derivatives(t, text, 3, 2)[0]; got != want {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestDoubtfulFormulasAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"0 < u <= 1": "write (a < b)*(b <= c)", "if(u == v == 1, 1, 0)": "cannot be chained", "u = v": "write ==",
		"if(u, v)": "three arguments", "mod(u, v, 2)": "two arguments", "math.log(u, 2)": "one argument", "u²v": "operator is missing",
		"u²^3": `found "^"`, "sin²(u)": "needs arguments", "u; v": `found ";"`, "np.u": "unknown name", "e": "unknown name",
		"(u > 0) & (v > 0)": `for "and"`, "pi(u)": "pi*(...)", "Cosh(u)": `did you mean "cosh"?`, "np.expp(u)": `did you mean "exp"?`,
		"heavyside(u)": `did you mean "heaviside"?`,
	} {
		if _, err := parse(&Graph{}, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestNoOtherFunctionIsSuggested(t *testing.T) {
	for name := range strings.FieldsSeq(`sech sec csc cot coth sinc sind cosd asinh acosh atanh arcsinh atan2 log1p log3 log100 lg logb
		logit erf exp2 expm1 expit sqr cbrt sig fmod modf mean fmax ceil np.sinc math.remainder`) {
		if _, err := parse(&Graph{}, name+"(u)"); err == nil || !strings.Contains(err.Error(), "the functions are abs, acos") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDerivativesMatchClosedForms(t *testing.T) {
	const u, v = 0.6, 1.7
	tan, sinh, cosh, root, lorentz := math.Tan(u), math.Sinh(u), math.Cosh(u), 0.8, 1+u*u
	secant2 := 1 / (math.Cos(u) * math.Cos(u))
	logarithm := func(k float64) [4]float64 {
		return [4]float64{k * math.Log(u), k / u, -k / (u * u), 2 * k / (u * u * u)}
	}
	arcsine := [4]float64{math.Asin(u), 1 / root, u / (root * root * root), (1 + 2*u*u) / math.Pow(root, 5)}
	for text, want := range map[string][4]float64{
		"ln(u)": logarithm(1), "log2(u)": logarithm(1 / math.Ln2), "log10(u)": logarithm(1 / math.Ln10),
		"tan(u)":  {tan, secant2, 2 * secant2 * tan, secant2 * (2 + 6*tan*tan)},
		"asin(u)": arcsine, "acos(u)": {math.Acos(u), -arcsine[1], -arcsine[2], -arcsine[3]},
		"atan(u)": {math.Atan(u), 1 / lorentz, -2 * u / (lorentz * lorentz), (6*u*u - 2) / (lorentz * lorentz * lorentz)},
		"sinh(u)": {sinh, cosh, sinh, cosh}, "cosh(u)": {cosh, sinh, cosh, sinh},
		"pow(u, 3)": {u * u * u, 3 * u * u, 6 * u, 6}, "mod(u^2, 0.25)": {u*u - 0.25, 2 * u, 2, 0},
		"mod(v, u)": {v - 2*u, -2, 0, 0}, "mod(-v, u)": {3*u - v, 3, 0, 0},
		"sign(u) + floor(4*u) + heaviside(u) + (u < v)": {5, 0, 0, 0},
		"if(u > 0, log(u), 0)":                          logarithm(1),
		// The branches not taken are NaN or infinite, and so are their derivatives.
		"if(u > v, log(u - v), u^2)": {u * u, 2 * u, 2, 0}, "if(u < v, 0, sqrt(u - v))": {}, "v*if(u > 0.6, sqrt(u - 0.6), 0)": {},
		"u*if(u == 0.6, 1, sin(u - 0.6)/(u - 0.6))": {u, 1, 0, 0},
	} {
		for order, got := range derivatives(t, text, u, v) {
			if !(math.Abs(got-want[order]) <= 1e-13*math.Abs(want[order])) {
				t.Errorf("derivative %d of %s is %v, want %v", order, text, got, want[order])
			}
		}
	}
}

func TestFaultLooksOnlyAtTheBranchTaken(t *testing.T) {
	var g Graph
	id, _ := parse(&g, "if(u > 0, log(u), asin(u)) + mod(1, v)")
	for want, vars := range map[string][]float64{"": {-1, 1}, "asin(-2)": {-2, 1}, "mod(1, 0)": {2, 0}} {
		if got := g.Tape(id).Fault(vars); got != want {
			t.Errorf("at %v got %q, want %q", vars, got, want)
		}
	}
}
