package jit_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/jit"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/portable"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/x86"
)

// randomNeighbours returns a ring, a chain or a network with hubs, often with a few nodes that break the pattern.
func randomNeighbours(rng *rand.Rand) [][]int32 {
	nodes := 1 + rng.IntN([]int{9, 40, 70, 700}[rng.IntN(4)])
	neighbours, kind, odd := make([][]int32, nodes), rng.IntN(4), rng.IntN(2)
	offsets := [][]int{{-1, 1}, {1}, {-9, -1, 0, 1, 9}, {3, -2}}[rng.IntN(4)]
	for node := range neighbours {
		if kind > 1 || rng.IntN(30) < odd {
			for range int(math.Pow(rng.Float64(), 3) * float64(8*kind+5)) {
				neighbours[node] = append(neighbours[node], rng.Int32N(int32(nodes)))
			}
			continue
		}
		for _, offset := range offsets {
			if j := node + offset; kind == 0 || j >= 0 && j < nodes {
				neighbours[node] = append(neighbours[node], int32((j+9*nodes)%nodes))
			}
		}
	}
	return neighbours
}

// The arrays and slots of a random program. Those that a pass reads are below the halves, and those that it changes from there on, or the reverse.
const (
	halfArrays   = 2
	halfSlots    = 4
	tableColumns = 2
)

// The kinds of pass.
const (
	walking = iota
	summing
	tabulated
	overEdges
	once
)

func randomPass(rng *rand.Rand, kind, columns int) vec.Pass {
	b, side := &vec.Builder{}, rng.IntN(2)
	values := []vec.Value{b.Const(rng.Float64()), b.Slot(side*halfSlots + rng.IntN(halfSlots))}
	pick := func() vec.Value { return values[rng.IntN(len(values))] }
	read := func(op vec.Op) vec.Value {
		return b.Emit(vec.Instr{Op: op, Array: side*halfArrays + rng.IntN(halfArrays), Index: rng.IntN(columns)})
	}
	for range 1 + rng.IntN(2*columns) {
		switch kind {
		case walking:
			values = append(values, read(vec.Neighbours), b.Do(vec.Outflow))
		case tabulated:
			values = append(values, b.Indexed(vec.Table, rng.IntN(tableColumns)))
		case overEdges:
			values = append(values, read(vec.Other), b.Do(vec.Weight))
		}
		if kind != once {
			values = append(values, read(vec.Load))
		}
	}
	// Operations on bits would show the payload of a NaN, which may differ.
	ops := []vec.Op{vec.Add, vec.Sub, vec.Mul, vec.Div, vec.Min, vec.Max, vec.MulAdd, vec.MulSub, vec.NegMulAdd}
	for range rng.IntN([]int{3, 20, 150}[rng.IntN(3)]) {
		op := ops[rng.IntN(len(ops))]
		v := b.Do(op, []vec.Value{pick(), pick(), pick()}[:op.Arity()]...)
		values = append(values, []vec.Value{v, b.Do(vec.Sqrt, b.Abs(v)), b.When(b.IsLess(v, pick()), v)}[rng.IntN(3)])
	}
	array, slot := (1-side)*halfArrays+rng.IntN(halfArrays), (1-side)*halfSlots
	switch kind {
	case once:
		b.Indexed(vec.SetSlot, slot, pick())
		return b.Pass()
	case overEdges:
		b.Emit(vec.Instr{Op: vec.AddAt, Array: array, Args: [3]vec.Value{pick(), pick()}})
		return b.Pass()
	case walking: // in any order of the nodes, so with no NaN and no -0
		b.Indexed(vec.MaxTo, slot, b.Do(vec.Sub, b.Do(vec.Max, pick(), b.Const(-5)), b.Const(3)))
	default:
		b.Indexed(vec.AddTo, slot, b.Load(array, 0)) // which is then overwritten
		b.Indexed(vec.AddTo, slot+1, pick())
		b.Indexed(vec.MulAddTo, slot+2, pick(), pick())
		b.Indexed(vec.MaxTo, slot+3, pick())
	}
	for column := range columns {
		b.Store(array, column, pick())
	}
	return b.Pass()
}

func randomProgram(rng *rand.Rand) vec.Program {
	p := vec.Program{
		Neighbours: randomNeighbours(rng), Weighting: vec.Weighting(rng.IntN(2)), Layers: make([][]vec.Edge, 1),
		Arrays: 2 * halfArrays, Columns: 1 + rng.IntN(11), Slots: 2 * halfSlots, Lanes: []int{1, 1, 2, 4}[rng.IntN(4)],
	}
	for range rng.IntN(2 * len(p.Neighbours)) {
		nodes := int32(len(p.Neighbours))
		p.Layers[0] = append(p.Layers[0], vec.Edge{To: rng.Int32N(nodes), From: rng.Int32N(nodes), Weight: rng.Float64()})
	}
	p.Routines = []vec.Routine{{Passes: []vec.Pass{randomPass(rng, tabulated, p.Columns)}, TableColumns: tableColumns}, {}, {}, {}}
	for i := 1; i < len(p.Routines); i++ {
		for range 1 + rng.IntN(3) {
			kind := []int{walking, walking, summing, overEdges, once}[rng.IntN(5)]
			p.Routines[i].Passes = append(p.Routines[i].Passes, randomPass(rng, kind, p.Columns))
		}
	}
	return p
}

// exercise sets all of a machine's memory before each routine, and returns all of it after each.
func exercise(p vec.Program, machine vec.Machine, seed uint64) (results []float64) {
	defer machine.Close()
	rng, m := rand.New(rand.NewPCG(seed, 1)), machine.Memory()
	var places []*float64
	for node, list := range p.Neighbours {
		m.Weights[m.Outflow[node]] = rng.Float64()
		for k := range p.WeightEntries(len(list)) - 1 {
			m.Weights[m.FirstWeight[node]+k*m.WeightStride] = rng.Float64()
		}
		for i := range p.Arrays * p.Columns * p.Lanes {
			places = append(places, &m.Data[m.At(i%p.Arrays, node, i/p.Arrays%p.Columns, i/p.Arrays/p.Columns)])
		}
	}
	for i := range p.Slots * p.Lanes {
		places = append(places, &m.Slots[i])
	}
	table := make([]float64, tableColumns*len(p.Neighbours))
	for i := range table {
		table[i] = rng.NormFloat64()
	}
	special := []float64{math.Copysign(0, -1), 0, math.Inf(1), math.NaN(), 5e-324}
	for routine := range p.Routines {
		share, choices := []float64{0, 0.02, 0.9}[rng.IntN(3)], 1+rng.IntN(len(special))
		for _, place := range places {
			if *place = rng.NormFloat64(); rng.Float64() < share {
				*place = special[rng.IntN(choices)]
			}
		}
		machine.Run(routine, 1+rng.IntN(2), table)
		for _, place := range places {
			results = append(results, *place)
		}
	}
	return results
}

func sameBits(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

func TestBothFormsGivePortableBitsOnRandomPrograms(t *testing.T) {
	for _, c := range []struct {
		name   string
		usable bool
		target func(lanes int) jit.Shuffler
		widest int
	}{{"avx512", x86.HasAVX512(), x86.AVX512, 8}, {"avx2", x86.HasAVX2(), x86.AVX2, 4}} {
		t.Run(c.name, func(t *testing.T) {
			if !c.usable {
				t.Skip("this processor lacks it")
			}
			for seed := range uint64(250) {
				p := randomProgram(rand.New(rand.NewPCG(seed, 0)))
				want := exercise(p, portable.Compile(p), seed)
				check := func(form string, compile func() (vec.Machine, error)) {
					m, err := compile()
					if err != nil {
						t.Fatal(err)
					}
					if !slices.EqualFunc(exercise(p, m, seed), want, sameBits) {
						t.Errorf("seed %d: %d lanes on %d nodes differ from the portable kernel with %s", seed, p.Lanes, len(p.Neighbours), form)
					}
				}
				check("Spread", func() (vec.Machine, error) { return jit.Spread(p, c.target(c.widest)) })
				check("Compile", func() (vec.Machine, error) { return jit.Compile(p, c.target(p.Lanes)) })
			}
		})
	}
}

func TestOnlyAFewRunsOnEnoughNodesAreSpread(t *testing.T) {
	b := &vec.Builder{}
	for column := range 3 {
		b.Store(1, column, b.Do(vec.Mul, b.Load(0, column), b.Emit(vec.Instr{Op: vec.Neighbours, Index: column})))
	}
	for _, c := range []struct {
		nodes, runs int
		weighting   vec.Weighting
		want        bool
	}{
		{2, 1, vec.Unweighted, false}, {200, 1, vec.Unweighted, true}, {200, 1, vec.PerLane, true},
		{200, 2, vec.Unweighted, true}, {200, 2, vec.PerLane, false}, {200, 8, vec.Unweighted, false},
	} {
		p := vec.Program{Routines: []vec.Routine{{Passes: []vec.Pass{b.Pass()}}}, Weighting: c.weighting, Lanes: c.runs}
		for node := range c.nodes {
			p.Neighbours = append(p.Neighbours, []int32{int32((node + c.nodes - 1) % c.nodes), int32((node + 1) % c.nodes)})
		}
		if got := jit.SpreadPays(p, 8); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
