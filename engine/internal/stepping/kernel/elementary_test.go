package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// evaluate applies a function of two arguments to each pair, one pair on each node.
func evaluate(t *testing.T, backend Backend, f func(b *vec.Builder, x, y vec.Value) vec.Value, pairs [][2]float64) []float64 {
	t.Helper()
	b := &vec.Builder{}
	b.Store(0, 2, f(b, b.Load(0, 0), b.Load(0, 1)))
	m, err := backend.compile(vec.Program{
		Routines:   []vec.Routine{{Passes: []vec.Pass{b.Pass()}}},
		Neighbours: make([][]int32, len(pairs)), Arrays: 1, Columns: 3, Lanes: backend.WidthFor(8),
	})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	memory := m.Memory()
	for i, pair := range pairs {
		memory.Data[memory.At(0, i, 0, 0)], memory.Data[memory.At(0, i, 1, 0)] = pair[0], pair[1]
	}
	m.Run(0, 1, nil)
	results := make([]float64, len(pairs))
	for i := range results {
		results[i] = memory.Data[memory.At(0, i, 2, 0)]
	}
	return results
}

func agree(got, want, relative, absolute float64) bool {
	if math.IsNaN(want) || math.IsInf(want, 0) {
		return got == want || math.IsNaN(got) && math.IsNaN(want)
	}
	return math.Abs(got-want) <= relative*math.Abs(want)+absolute
}

func TestElementaryFunctionsMatchTheMathPackage(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var pairs [][2]float64
	for _, x := range []float64{0, 1, -1, 1e-300, 709, 711, -700, -740, -800, math.Inf(1), math.Inf(-1), math.NaN()} {
		pairs = append(pairs, [2]float64{x})
	}
	for range 5000 {
		pairs = append(pairs, [2]float64{rng.NormFloat64() * math.Pow(10, 6*rng.Float64()-4)})
	}
	for name, f := range map[string]struct {
		ours     func(*vec.Builder, vec.Value) vec.Value
		want     func(float64) float64
		absolute float64
	}{
		"exp": {(*vec.Builder).Exp, math.Exp, 1e-323}, "log": {(*vec.Builder).Log, math.Log, 0},
		"sin": {(*vec.Builder).Sin, math.Sin, 2e-16}, "cos": {(*vec.Builder).Cos, math.Cos, 2e-16},
		"tanh": {(*vec.Builder).Tanh, math.Tanh, 0},
	} {
		for _, backend := range Available() {
			for i, got := range evaluate(t, backend, func(b *vec.Builder, x, _ vec.Value) vec.Value { return f.ours(b, x) }, pairs) {
				if x := pairs[i][0]; !agree(got, f.want(x), 1e-15, f.absolute) {
					t.Errorf("%s: %s(%v) = %v, want %v", backend.Name, name, x, got, f.want(x))
				}
			}
		}
	}
}

func TestPowMatchesTheMathPackage(t *testing.T) {
	pairs := [][2]float64{{0x1p-1060, 0.5}}
	for _, x := range []float64{0, 1, -1, 0.3, -2.5, 17, 1e-20} {
		for _, y := range []float64{0, 1, 2, 3, -1, -2, 0.5, 1.7, -0.3} {
			pairs = append(pairs, [2]float64{x, y})
		}
	}
	for _, backend := range Available() {
		for i, got := range evaluate(t, backend, (*vec.Builder).Pow, pairs) {
			if x, y := pairs[i][0], pairs[i][1]; !agree(got, math.Pow(x, y), 1e-13, 0) {
				t.Errorf("%s: %v^%v = %v, want %v", backend.Name, x, y, got, math.Pow(x, y))
			}
		}
	}
}
