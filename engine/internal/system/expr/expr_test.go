package expr

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// variables declares names as the variables of a graph.
type variables struct {
	graph *Graph
	names []string
}

func (v variables) Declares(name string) bool { return slices.Contains(v.names, name) }

func (v variables) Resolve(name string) (ID, error) {
	if i := slices.Index(v.names, name); i >= 0 {
		return v.graph.Var(i), nil
	}
	return 0, fmt.Errorf("unknown name %q", name)
}

func parse(g *Graph, text string) (ID, error) { return g.Parse(text, variables{g, []string{"u", "v"}}) }

func TestFormulasFollowTheUsualRules(t *testing.T) {
	for text, want := range map[string]float64{ // at u = 3, v = 2
		"-u^2": -9, "2^3^2": 512, "u**2": 9, "2^-2": 0.25, "u - v - 1": 0, "12/u/v": 2, "1 + u*v": 7, "(1 + u)*v": 8,
		"--u": 3, "+u": 3, "u*-v": -6, "1e-3": 0.001, ".5E+1": 5, "5.": 5, "u − v": 1, "u×v": 6, "v^u": 8, "4^0.5": 2,
		"min(u, v, 7)": 2, "max(u, v)": 3, "abs(v - u)": 1, "sqrt(u + 1)": 2, "exp(u - 3)": 1, "log(v - 1)": 0,
		"sin(u - 3) + cos(v - 2) + tanh(0*u)": 1,
	} {
		var g Graph
		if id, err := parse(&g, text); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := g.Tape(id).Eval([]float64{3, 2})[0]; got != want {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestErrorsSayWhatToDo(t *testing.T) {
	for text, want := range map[string]string{
		"2u": "did you mean 2*u?", "u v": "did you mean u*v?", "u(1 - u)": "did you mean u*(...)?", "(u)(v)": "operator is missing",
		"sqtr(u)": `did you mean "sqrt"?`, "u +": "formula ends", "(u": `where ")" should`, "u)": `found ")"`, "": "empty",
		"0,5": "with a point", "min(u)": "two or more", "exp(u, v)": "one argument", "1e999": "too large", "u $ v": `found "$"`,
		strings.Repeat("(", 1000): "nested",
	} {
		if _, err := parse(&Graph{}, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const u, v, h = 0.7, 1.3, 1e-5
	for _, text := range []string{
		"u*v/(u + 0.5)", "u^3 - v^-2", "u^v", "2^u", "sqrt(u*v)", "exp(-u*v)", "log(u + v^2)", "tanh(u/v)",
		"sin(u)*cos(u*v)", "abs(u - v)^3", "min(u^2, v) + max(u, v^3)", "-(u - v)^2",
	} {
		var g Graph
		id, err := parse(&g, text)
		if err != nil {
			t.Fatal(err)
		}
		direction := map[int]ID{0: g.Const(1), 1: g.Const(-2)}
		for order := 1; order <= 3; order++ {
			f, derivative := g.Tape(id), g.Derive([]ID{id}, direction)[0]
			want := (f.Eval([]float64{u + h, v - 2*h})[0] - f.Eval([]float64{u - h, v + 2*h})[0]) / (2 * h)
			if got := g.Tape(derivative).Eval([]float64{u, v})[0]; math.Abs(got-want) > 1e-7*(1+math.Abs(want)) {
				t.Errorf("derivative %d of %s is %v, want %v", order, text, got, want)
			}
			id = derivative
		}
	}
}

func TestFaultNamesTheOperation(t *testing.T) {
	var g Graph
	id, _ := parse(&g, "1 + sqrt(u)/v")
	for want, vars := range map[string][]float64{"sqrt(-1)": {-1, 1}, "(2)/(0)": {4, 0}, "": {4, 1}} {
		if got := g.Tape(id).Fault(vars); got != want {
			t.Errorf("at %v got %q, want %q", vars, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"-u^2 + 2^3^2", "min(u, v, 1e-3)/(u**2 − sqrt(abs(v)))", "2u", "exp(log(tanh(sin(cos(u)))))"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var g Graph
		if id, err := parse(&g, text); err == nil {
			if values := g.Tape(id, g.Derive([]ID{id}, map[int]ID{0: g.Const(1)})[0]).Eval([]float64{1, 2}); len(values) != 2 {
				t.Errorf("got %v", values)
			}
		}
	})
}
