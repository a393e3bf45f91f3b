package ode

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// system parses formulas in the species x0, x1, ... and the parameters p0 to p12.
func system(t testing.TB, rates, diffusion []string) Method {
	t.Helper()
	e := model.Equations{Rates: map[string]string{}, Diffusion: map[string]string{}}
	for i := range rates {
		name := fmt.Sprint("x", i)
		e.Species, e.Rates[name], e.Diffusion[name] = append(e.Species, name), rates[i], diffusion[i]
	}
	for i := range 13 {
		e.Parameters = append(e.Parameters, fmt.Sprint("p", i))
	}
	s, err := model.New(e)
	if err != nil {
		t.Fatal(err)
	}
	return NewRK4(s)
}

// driven is a batch with its stepper.
type driven struct {
	*kernel.Batch
	stepper Stepper
	system  *model.System
	species int
}

// SetParameters is for a system that needs nothing else.
func (d *driven) SetParameters(lane int, parameters []float64) {
	f, _ := field.New(d.system, &graph.Network{Labels: []string{""}}, append(slices.Clone(parameters), make([]float64, 13-len(parameters))...), 0)
	d.Load(lane, f)
}

func drive(t testing.TB, s Scheme, b *kernel.Batch, err error) *driven {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return &driven{b, s.Stepper(b), s.(*scheme).system, s.(*scheme).species}
}

func batch(t testing.TB, backend kernel.Backend, lanes int, s Scheme, neighbours [][]int32) *driven {
	t.Helper()
	return batchOn(t, backend, lanes, s, adjacency(neighbours, nil))
}

// adjacency has random weights if it is given a source of them.
func adjacency(neighbours [][]int32, rng *rand.Rand) *graph.Adjacency {
	g := &graph.Adjacency{Neighbours: neighbours, Outflow: make([]float64, len(neighbours))}
	for node, list := range neighbours {
		if rng != nil {
			g.Weights = append(g.Weights, randomValues(rng, len(list)))
		}
		for k, j := range list {
			g.Outflow[j] += g.Weight(node, k)
		}
	}
	return g
}

func batchOn(t testing.TB, backend kernel.Backend, lanes int, s Scheme, g *graph.Adjacency) *driven {
	t.Helper()
	b, err := kernel.NewBatch(backend, lanes, s.Program(), &graph.Network{Adjacency: *g})
	return drive(t, s, b, err)
}

// eachBackend runs a test on a widest batch of every backend.
func eachBackend(t *testing.T, s Scheme, neighbours [][]int32, test func(*testing.T, *driven)) {
	for _, backend := range kernel.Available() {
		t.Run(backend.Name, func(t *testing.T) { test(t, batch(t, backend, backend.WidthFor(8), s, neighbours)) })
	}
}

// randomNetwork has hubs, leaves and lone nodes.
func randomNetwork(rng *rand.Rand, nodes int) [][]int32 {
	neighbours, pull := make([][]int32, nodes), make([]float64, nodes)
	for i := range neighbours {
		pull[i] = math.Pow(rng.Float64(), 2) * 1.5
		for j := range i {
			if rng.Float64() < pull[i]*pull[j] {
				neighbours[i], neighbours[j] = append(neighbours[i], int32(j)), append(neighbours[j], int32(i))
			}
		}
	}
	return neighbours
}

func randomValues(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = 0.1 + rng.Float64()
	}
	return values
}

func TestErrorFallsAsFourthPowerOfStep(t *testing.T) {
	// The logistic equation has the solution 1/(1 + 9 e^-t) from 0.1.
	eachBackend(t, system(t, []string{"x0*(1-x0)"}, []string{"0"}).Scheme(0), [][]int32{nil}, func(t *testing.T, b *driven) {
		errorWith := func(steps int) float64 {
			b.SetState(0, []float64{0.1})
			b.stepper.SetStep(0, 4/float64(steps))
			b.Step(steps)
			return b.Value(0, 0, 0) - 1/(1+9*math.Exp(-4))
		}
		for steps := 32; steps <= 128; steps *= 2 {
			if order := math.Log2(errorWith(steps) / errorWith(2*steps)); math.Abs(order-4) > 0.06 {
				t.Errorf("order from %d to %d steps is %.3f, want 4", steps, 2*steps, order)
			}
		}
	})
}

func TestDiffusionMatchesMatrixExponential(t *testing.T) {
	const nodes = 60
	rng := rand.New(rand.NewPCG(1, 2))
	neighbours, start := randomNetwork(rng, nodes), randomValues(rng, 3*nodes)
	laplacian := mat.NewDense(nodes, nodes, nil)
	for i, list := range neighbours {
		laplacian.Set(i, i, -float64(len(list)))
		for _, j := range list {
			laplacian.Set(i, int(j), 1)
		}
	}
	eachBackend(t, system(t, []string{"0", "0", "0"}, []string{"p0", "0", "2*p0"}).Scheme(0), neighbours, func(t *testing.T, b *driven) {
		b.SetParameters(1, []float64{0.15})
		b.SetState(1, start)
		b.stepper.SetStep(1, 1e-3)
		b.Step(1000)
		for species, d := range []float64{0.15, 0, 0.3} {
			var scaled, flow mat.Dense
			scaled.Scale(d, laplacian)
			flow.Exp(&scaled)
			var want mat.VecDense
			want.MulVec(&flow, mat.NewDense(nodes, 3, start).ColView(species))
			for node := range nodes {
				if got := b.Value(1, node, species); math.Abs(got-want.AtVec(node)) > 1e-11 {
					t.Fatalf("species %d on node %d is %.14f, want %.14f", species, node, got, want.AtVec(node))
				}
			}
		}
	})
}

func randomFormula(rng *rand.Rand, species, depth int) string {
	if depth == 0 {
		return []string{
			fmt.Sprint("x", rng.IntN(species)), fmt.Sprint("x", rng.IntN(species)),
			fmt.Sprint("p", rng.IntN(4)), fmt.Sprintf("%.2f", 0.1+rng.Float64()),
		}[rng.IntN(4)]
	}
	forms := []string{
		"(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s * %s)", "(%s / (2 + abs(%s)))", "min(%s, %s)", "max(%s, %s)",
		"(sin(%s) * cos(%s))", "(tanh(%s) - exp(-abs(%s)))", "(log(1 + %s^2) + sqrt(abs(%s)))", "(%[1]s * %[1]s - %[2]s)",
		"((0.5 + abs(%s))^tanh(%s))", "((1 + abs(%s))^-1.5 * -%s)", "(%s / (2 + x0^2) - %s / (2 + x0^2))",
	}
	return fmt.Sprintf(forms[rng.IntN(len(forms))], randomFormula(rng, species, depth-1), randomFormula(rng, species, rng.IntN(depth)))
}

// trace steps one lane and returns everything that can be read from it.
func trace(b *driven, lane int, parameters, start, mode []float64) []float64 {
	b.SetParameters(lane, parameters)
	b.SetState(lane, start)
	b.stepper.SetFloors(lane, slices.Repeat([]float64{1e-9}, b.species))
	b.stepper.SetStep(lane, 1e-3)
	b.Step(3)
	b.Observe()
	b.Weigh(lane, 0.3)
	b.Accumulate()
	b.Project(b.Modes([][]float64{nil, mode}))
	return append(b.State(lane, b.NodeSums(lane)), b.Amplitude(lane), b.Extra(lane, 0), b.Extra(lane, 1), b.stepper.Error(lane), b.Mean(lane, 0), b.Energy(lane, 1))
}

func TestEveryBackendGivesPortableBits(t *testing.T) {
	reference, _ := kernel.Choose("portable")
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		species := []int{1, 2, 3, 3, 5, 7, 13, 64}[rng.IntN(8)]
		var rates, diffusion []string
		for range species {
			rates = append(rates, randomFormula(rng, species, rng.IntN(5)))
			diffusion = append(diffusion, []string{"0", "p0", "p1*p2", "0.3"}[rng.IntN(4)])
		}
		s, neighbours := system(t, rates, diffusion).Scheme(Needs(min(1, seed%3))), randomNetwork(rng, 1+rng.IntN([]int{70, 70, 70, 70, 18}[seed%5]))
		parameters, start, mode := randomValues(rng, 4), randomValues(rng, species*len(neighbours)), randomValues(rng, len(neighbours))
		g := adjacency(neighbours, []*rand.Rand{nil, rng}[seed%2])
		pattern := randomNetwork(rng, len(neighbours))
		for node, list := range neighbours {
			for j := 0; j < len(neighbours) && seed%5 == 4; j++ { // a complete pattern has code of its own
				pattern[node] = append(pattern[node], int32(j))
			}
			pattern[node] = slices.Compact(slices.Sorted(slices.Values(append(pattern[node], list...))))
		}
		want := trace(batchOn(t, reference, 1, s, g), 0, parameters, start, mode)
		if slices.ContainsFunc(want, math.IsNaN) {
			t.Fatalf("seed %d: the reference is not finite, so nothing would be compared", seed)
		}
		for _, backend := range kernel.Available() {
			for _, width := range backend.Widths {
				b, lane := batchOn(t, backend, width, s, g), rng.IntN(width)
				if rng.IntN(2) == 0 {
					mixed, err := kernel.NewMixedBatch(backend, width, s.Program(), pattern)
					b = drive(t, s, mixed, err)
					b.SetGraph(lane, g)
				}
				for other := range width {
					b.SetState(other, slices.Repeat([]float64{math.NaN()}, len(start)))
				}
				got := trace(b, lane, parameters, start, mode)
				if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }) {
					t.Fatalf("seed %d: %s with %d lanes differs from the portable kernel on %q:\n%s", seed, backend.Name, width, rates, cmp.Diff(want, got))
				}
			}
		}
	}
}

func TestObservationsMatchTheirDefinitions(t *testing.T) {
	// Three nodes on a path, with means (2, 1). The distances from them are √2, 1 and √5.
	start := []float64{1, 0, 2, 0, 3, 3}
	eachBackend(t, system(t, []string{"0", "0"}, []string{"0", "0"}).Scheme(Checked), [][]int32{{1}, {0, 2}, {1}}, func(t *testing.T, b *driven) {
		got := trace(b, 1, nil, start, []float64{1, 0, -1})
		want := slices.Concat([]float64{0.3 * math.Sqrt2, 0.3, 0.3 * math.Sqrt(5)}, start, []float64{math.Sqrt(8), 0, 0, 0, 2, 4 + 9})
		if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) < 1e-14 }) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestTheWorstDefectIsThatOfAnyStep(t *testing.T) {
	// For x' = -x and a step z, RK4's third and fourth stages start at these multiples of x.
	const z = 0.5
	third := 1 - z/2*(1-z/2)
	fourth, end := 1-z*third, 1-z+z*z/2-z*z*z/6+z*z*z*z/24
	want := math.Abs(end-fourth) / (end + 8*math.Abs(end-third))
	eachBackend(t, system(t, []string{"0", "-x1"}, []string{"0", "0"}).Scheme(Checked), [][]int32{nil, nil}, func(t *testing.T, b *driven) {
		b.SetState(1, []float64{1, 1, 1, 0})
		b.stepper.SetFloors(1, []float64{0, 0})
		for _, dt := range []float64{0.01, z, 0.01, 0} {
			b.stepper.SetStep(1, dt)
			b.Step(1)
		}
		if got := b.stepper.Error(1); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("got %g, want %g", got, want)
		}
	})
}

func TestDyingSpeciesReachesZero(t *testing.T) {
	eachBackend(t, system(t, []string{"-x0"}, []string{"0"}).Scheme(0), [][]int32{nil}, func(t *testing.T, b *driven) {
		b.SetState(0, []float64{1})
		b.stepper.SetStep(0, 0.1)
		for range 10000 {
			b.Step(1)
			if x := b.Value(0, 0, 0); x != 0 && x < 0x1p-1022 {
				t.Fatalf("the state is the subnormal number %g", x)
			}
		}
		if x := b.Value(0, 0, 0); x != 0 {
			t.Errorf("e^-1000 is %g, want 0", x)
		}
	})
}

func TestStepAndObserveDoNotAllocate(t *testing.T) {
	s := system(t, []string{"x0*(1-x0)"}, []string{"1"}).Scheme(0)
	eachBackend(t, s, randomNetwork(rand.New(rand.NewPCG(3, 4)), 20), func(t *testing.T, b *driven) {
		modes := b.Modes(nil)
		if n := testing.AllocsPerRun(10, func() { b.Step(4); b.Observe(); b.Accumulate(); b.Project(modes) }); n != 0 {
			t.Errorf("%v allocations, want none", n)
		}
	})
}

// Otherwise the tests above would compare the portable kernel with itself.
func TestArm64HasItsVectorKernel(t *testing.T) {
	if runtime.GOARCH != "arm64" || runtime.GOOS != "linux" {
		t.Skip("needs Linux on arm64")
	}
	if _, err := kernel.Choose("neon"); err != nil {
		t.Error(err)
	}
}
