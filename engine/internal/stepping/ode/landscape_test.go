package ode

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// reachingFormula has random formulas within every construct that reaches beyond a node.
func reachingFormula(rng *rand.Rand, species, depth int, forms []string) string {
	if depth == 0 {
		return []string{randomFormula(rng, species, rng.IntN(2)), randomFormula(rng, species, 1), "x0", "(area*x0)", "sin(t + p1)", "cos(index/9 + t)", "tanh(degree)", "p2"}[rng.IntN(8)]
	}
	return fmt.Sprintf(forms[rng.IntN(len(forms))], reachingFormula(rng, species, depth-1, forms), reachingFormula(rng, species, rng.IntN(depth), forms))
}

var couplingForms = []string{
	"(%s + laplacian(%s)/9)", "(%s * tanh(laplacian(%s, river)))", "(neighbours(other(%s))/9 - %s)", "tanh(neighbours(sin(other(%s) - %s)))",
	"tanh(neighbours(tanh(other(%s) - 2*%s)))", "tanh(neighbours(%s/(2 + other(%s)^2 + x0^2), river))", "tanh(neighbours(cos(%s + other(%s))*p0, river))",
	"(%s * %s)", "if(t < 0.5, %s, %s)",
}

var sumForms = slices.Concat(couplingForms, []string{"(mean(%s) + %s)", "(sum(%s) * smallest(%s))", "(largest(%s) - variance(%s))"})

func randomLayer(t *testing.T, rng *rand.Rand, nodes int) *graph.Network {
	var edges []graph.Edge
	for to, list := range randomNetwork(rng, nodes) {
		for _, from := range list {
			if rng.IntN(3) > 0 {
				edges = append(edges, graph.Edge{From: int(from), To: to})
			}
		}
	}
	n, err := graph.New(make([]string, nodes), edges, [][]float64{nil, randomValues(rng, len(edges))}[rng.IntN(2)], rng.IntN(2) == 0)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func randomLandscape(t *testing.T, seed uint64) (*field.Field, []float64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	species, nodes := 1+rng.IntN(4), 1+rng.IntN(60)
	e := model.Equations{
		Parameters: []string{"p0", "p1", "p2", "p3"}, Rates: map[string]string{}, Diffusion: map[string]string{"x0": "p1"}, Layers: []string{"river"}, Data: []string{"area"},
		PerNode: map[string]string{"p2": "p2*area/mean(area) + 0.1*normal() + uniform()"}, Noise: map[string]string{"a": "local", "b": "shared", "c": "local", "d": "local"},
	}
	for i := range species {
		name := fmt.Sprint("x", i)
		e.Species, e.Rates[name] = append(e.Species, name), reachingFormula(rng, species, rng.IntN(4), couplingForms)+
			strings.ReplaceAll([]string{"", " + X*(a + b + c)/9 + X*d", " + sqrt(X)*a/9 + neighbours(other(X))*b/99"}[seed%3], "X", name)
		e.Observe = append(e.Observe, model.Formula{Name: "o" + name, Text: reachingFormula(rng, species, 1+rng.IntN(3), sumForms)})
	}
	s, err := model.New(e)
	if err != nil {
		t.Fatal(err)
	}
	n := randomLayer(t, rng, nodes)
	n.Layers, n.Data = map[string]*graph.Network{"river": randomLayer(t, rng, nodes)}, map[string][]float64{"area": randomValues(rng, nodes)}
	f, err := field.New(s, n, randomValues(rng, 4), 0)
	if err != nil {
		t.Fatal(err)
	}
	x := randomValues(rng, species*nodes)
	return f.Around(x).At(0.3), x
}

// stepped returns the state after some steps, and then the observables.
func stepped(b *driven, lane int, f *field.Field, x []float64, dt float64, steps int) []float64 {
	b.Load(lane, f)
	b.SetState(lane, x)
	b.SetClock(lane, kernel.Clock{Origin: 0.3, Step: dt, High: 9, Drawn: 5, Seed: 0xfff4 << 48})
	for range steps {
		for _, length := range []float64{dt, 0} { // standing still changes nothing
			b.stepper.SetStep(lane, length)
			b.Step(1)
		}
	}
	b.Observe()
	return b.Observed(lane, b.State(lane, nil))
}

func on(t *testing.T, backend kernel.Backend, width int, s Scheme, n *graph.Network) *driven {
	b, err := kernel.NewBatch(backend, width, s.Program(), n)
	return drive(t, s, b, err)
}

func TestEveryBackendGivesPortableBitsOnALandscape(t *testing.T) {
	reference, _ := kernel.Choose("portable")
	for seed := range uint64(90) {
		f, x := randomLandscape(t, seed)
		system := f.System
		if system.Noise != nil {
			system = system.Driven()
		}
		s := NewRK4(system).Scheme(Needs(seed % 2))
		want := stepped(on(t, reference, 1, s, f.Network()), 0, f, x, 1e-3, 3)
		if slices.ContainsFunc(want, math.IsNaN) {
			t.Fatalf("seed %d: the reference is not finite, so nothing would be compared", seed)
		}
		for _, backend := range kernel.Available() {
			for _, width := range backend.Widths {
				b, lane := on(t, backend, width, s, f.Network()), int(seed)%width
				if s.Program().Mixes() && (width > 2 || seed%4 == 0) {
					pattern := slices.Clone(f.Network().Neighbours)
					pattern[0] = slices.Compact(slices.Sorted(slices.Values(append(slices.Clone(pattern[0]), int32(len(pattern)-1)))))
					mixed, err := kernel.NewMixedBatch(backend, width, s.Program(), pattern)
					b = drive(t, s, mixed, err)
					b.SetGraph(lane, &f.Network().Adjacency)
				}
				if got := stepped(b, lane, f, x, 1e-3, 3); !slices.Equal(got, want) {
					t.Fatalf("seed %d: %s with %d lanes differs from the portable kernel", seed, backend.Name, width)
				}
			}
		}
	}
}

// The two share only the formulas. The tangent kernel and the Jacobian are both held against differences of the rates.
func TestTheKernelAgreesWithPlainGoOnALandscape(t *testing.T) {
	const dt, h = 1e-9, 1e-6
	for seed := range uint64(90) {
		f, x := randomLandscape(t, seed)
		near := func(what string, got, want []float64) {
			for i, v := range want {
				if !scalar.EqualWithinAbsOrRel(got[i], v, 1e-4, 1e-4) {
					t.Fatalf("seed %d: one of %s is %v, want %v", seed, what, got[i], v)
				}
			}
		}
		method, backend, species := NewRK4(f.System), kernel.Available()[0], len(f.System.Species)
		got := stepped(on(t, backend, 2, method.Scheme(0), f.Network()), 1, f, x, dt, 1)
		slope := func(to, from []float64, over float64) []float64 {
			return floats.ScaleTo(make([]float64, len(to)), 1/over, floats.SubTo(make([]float64, len(to)), to, from))
		}
		near("the rates", slope(got[:len(x)], x, dt), f.Rates(x))
		var observed []float64
		for k, values := range f.Eval(f.System.Observed(), x) {
			for node := 0; node == 0 || f.System.Observables[k].PerNode && node < len(x)/species; node++ {
				observed = append(observed, field.On(values, node))
			}
		}
		near("the observables", stepped(on(t, backend, 2, method.Scheme(0), f.Network()), 0, f, x, 0, 0)[len(x):], observed)

		v := randomValues(rand.New(rand.NewPCG(seed, 2)), len(x))
		along := func(by float64) []float64 { return f.Rates(floats.AddScaledTo(make([]float64, len(x)), x, by, v)) }
		want := slope(along(h), along(-h), 2*h)
		near("the Jacobian's products", f.Jacobian(x).Times(v), want)
		var both, carried []float64
		for first := 0; first < len(x); first += species {
			both = slices.Concat(both, x[first:][:species], v[first:][:species])
		}
		for node := range slices.Chunk(stepped(on(t, backend, 2, method.Tangent().Scheme(0), f.Network()), 0, f, both, dt, 1), 2*species) {
			carried = append(carried, node[species:]...)
		}
		near("the tangent's rates", slope(carried, v, dt), want)
	}
}
