package vec_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/portable"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// The tests of package kernel compare the elementary functions with package math, on every backend.

// evaluate returns a function of each of some numbers.
func evaluate(xs []float64, f func(b *vec.Builder, x vec.Value) vec.Value) []float64 {
	var b vec.Builder
	b.Store(1, 0, f(&b, b.Load(0, 0)))
	m := portable.Compile(vec.Program{
		Routines: []vec.Routine{{Passes: []vec.Pass{b.Pass()}}}, Neighbours: make([][]int32, len(xs)),
		Arrays: 2, Columns: 1, Lanes: 1,
	})
	memory := m.Memory()
	for i, x := range xs {
		memory.Data[memory.At(0, i, 0, 0)] = x
	}
	m.Run(0, 1, nil)
	ys := make([]float64, len(xs))
	for i := range ys {
		ys[i] = memory.Data[memory.At(1, i, 0, 0)]
	}
	return ys
}

func TestEqualValuesAreComputedOnceButEffectsAreKept(t *testing.T) {
	var b vec.Builder
	x := b.Load(0, 0)
	square := b.Do(vec.Mul, x, x)
	if again := b.Do(vec.Mul, b.Load(0, 0), x); again != square {
		t.Errorf("the same product is value %d and value %d", square, again)
	}
	b.Indexed(vec.AddTo, 0, square)
	b.Indexed(vec.AddTo, 0, square)
	if b.Const(0) == b.Const(math.Copysign(0, -1)) {
		t.Error("the two zeros are one value")
	}
	if got, want := b.Pass().LastUses(), []int{1, 3, 2, 3, 4, 5}; !slices.Equal(got, want) {
		t.Errorf("the last uses are %v, want %v", got, want)
	}
}

func TestAPassKnowsWhatItRunsOver(t *testing.T) {
	for _, c := range []struct {
		in          vec.Instr
		walks, once bool
		layer       int
	}{
		{vec.Instr{Op: vec.Store}, false, false, -1},
		{vec.Instr{Op: vec.Neighbours}, true, false, -1},
		{vec.Instr{Op: vec.SetSlot}, false, true, -1},
		{vec.Instr{Op: vec.AddAt, Layer: 2}, false, false, 2},
	} {
		p := vec.Pass{{Op: vec.Const}, c.in}
		if p.Walks() != c.walks || p.Once() != c.once || p.Layer() != c.layer {
			t.Errorf("%+v walks: %v, runs once: %v, and has the layer %d", c.in, p.Walks(), p.Once(), p.Layer())
		}
	}
}

func TestPackedWeightsFillTheirRoomOnce(t *testing.T) {
	neighbours := [][]int32{{1, 2}, nil, {0}}
	for weighting, want := range map[vec.Weighting]int{vec.Unweighted: 3, vec.Weighted: 6, vec.PerLane: 24} {
		var m vec.Memory
		p := vec.Program{Neighbours: neighbours, Weighting: weighting, Lanes: 4}
		uses := make([]int, m.PackWeights(&p, []int{2, 0, 1}))
		for node, list := range neighbours {
			for lane := range p.WeightLanes() {
				uses[m.Outflow[node]+lane]++
				for k := range p.WeightEntries(len(list)) - 1 {
					uses[m.FirstWeight[node]+k*m.WeightStride+lane]++
				}
			}
		}
		if !slices.Equal(uses, slices.Repeat([]int{1}, want)) {
			t.Errorf("weighting %d uses its places %v times", weighting, uses)
		}
	}
}

// Identities need no other library, and hold the functions to each other over their whole range.
func TestFunctionsUndoTheirInverses(t *testing.T) {
	type function = func(*vec.Builder, vec.Value) vec.Value
	power := func(y float64) function {
		return func(b *vec.Builder, x vec.Value) vec.Value { return b.Pow(x, b.Const(y)) }
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		inner, outer function
		low, high    float64
	}{
		"log of exp":   {(*vec.Builder).Exp, (*vec.Builder).Log, -700, 700},
		"sin of asin":  {(*vec.Builder).Asin, (*vec.Builder).Sin, -1, 1},
		"cos of acos":  {(*vec.Builder).Acos, (*vec.Builder).Cos, -1, 1},
		"atan of tan":  {(*vec.Builder).Tan, (*vec.Builder).Atan, -1.57, 1.57},
		"root of cube": {power(3), power(1. / 3), 0, 50},
	} {
		xs := make([]float64, 2000)
		for i := range xs {
			xs[i] = c.low + (c.high-c.low)*rng.Float64()
		}
		for i, got := range evaluate(evaluate(xs, c.inner), c.outer) {
			if !(math.Abs(got-xs[i]) <= 4e-15*max(1, math.Abs(xs[i]))) {
				t.Fatalf("the %s of %v is %v", name, xs[i], got)
			}
		}
	}
}

// Successive counters must give normal deviates that are independent of each other, and of their twins.
func TestNormalDeviatesHaveTheirDistribution(t *testing.T) {
	const n = 40000
	counters := make([]float64, n)
	for i := range counters {
		counters[i] = float64(i)
	}
	var deviates [2][]float64
	for which := range deviates {
		deviates[which] = evaluate(counters, func(b *vec.Builder, x vec.Value) vec.Value {
			return b.Normal(b.Threefry([2]vec.Value{x, b.Const(3)}, [2]vec.Value{b.Const(1), b.Const(2)}), which)
		})
		distance := 0.0
		for i, z := range slices.Sorted(slices.Values(deviates[which])) {
			distance = max(distance, math.Abs(math.Erfc(-z/math.Sqrt2)/2-(float64(i)+0.5)/n))
		}
		if !(distance < 1.95/math.Sqrt(n)) { // Kolmogorov's bound at 99.9%
			t.Errorf("deviate %d is %v from the normal distribution", which, distance)
		}
	}
	for name, correlation := range map[string]float64{
		"twins":      stat.Correlation(deviates[0], deviates[1], nil),
		"successors": stat.Correlation(deviates[0][1:], deviates[0][:n-1], nil),
	} {
		if !(math.Abs(correlation) < 4/math.Sqrt(n)) {
			t.Errorf("%s have the correlation %v", name, correlation)
		}
	}
}
