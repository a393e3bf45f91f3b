package portable

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// The other backends are compared with this one, so it is compared with the plain loops that package vec describes.

// plain runs a program one node, lane and instruction at a time, on the same memory as a machine.
type plain struct {
	*vec.Memory
	program vec.Program
	table   []float64
}

func (p plain) run(routine vec.Routine) {
	for _, pass := range routine.Passes {
		for lane := range p.program.Lanes {
			switch {
			case pass.Once():
				p.visit(pass, vec.Edge{}, lane)
			case pass.Layer() >= 0:
				for _, edge := range p.program.Layers[pass.Layer()] {
					p.visit(pass, edge, lane)
				}
			default:
				for node := range p.program.Neighbours {
					p.visit(pass, vec.Edge{To: int32(node)}, lane)
				}
			}
		}
	}
}

func (p plain) visit(pass vec.Pass, edge vec.Edge, lane int) {
	node, values := int(edge.To), make([]float64, len(pass))
	for i, in := range pass {
		a, b, c := values[in.Args[0]], values[in.Args[1]], values[in.Args[2]]
		value := func(node int) *float64 { return &p.Data[p.At(in.Array, node, in.Index, lane)] }
		slot := func() *float64 { return &p.Slots[in.Index*p.program.Lanes+lane] }
		switch in.Op {
		case vec.Const:
			values[i] = math.Float64frombits(in.Bits)
		case vec.Slot:
			values[i] = *slot()
		case vec.Load:
			values[i] = *value(node)
		case vec.Other:
			values[i] = *value(int(edge.From))
		case vec.Weight:
			values[i] = edge.Weight
		case vec.Table:
			values[i] = p.table[node*tableColumns+in.Index]
		case vec.Outflow:
			values[i] = p.Weights[p.Outflow[node]+lane%p.WeightStride]
		case vec.Neighbours:
			for k, from := range p.program.Neighbours[node] {
				weight := 1.0
				if p.program.Weighting != vec.Unweighted {
					weight = p.Weights[p.FirstWeight[node]+k*p.WeightStride+lane%p.WeightStride]
				}
				values[i] = math.FMA(weight, *value(int(from)), values[i])
			}
		case vec.Store:
			*value(node) = a
		case vec.AddAt:
			*value(node) = math.FMA(a, b, *value(node))
		case vec.SetSlot:
			*slot() = a
		case vec.AddTo:
			*slot() += a
		case vec.MulAddTo:
			*slot() = math.FMA(a, b, *slot())
		case vec.MaxTo:
			*slot() = arithmetic(vec.Instr{Op: vec.Max}, *slot(), a, 0)
		default:
			values[i] = arithmetic(in, a, b, c)
		}
	}
}

func arithmetic(in vec.Instr, a, b, c float64) float64 {
	x, y, mask := math.Float64bits(a), math.Float64bits(b), uint64(0)
	least, greatest := b, b
	if a < b {
		least, mask = a, math.MaxUint64
	} else if a > b {
		greatest = a
	}
	if bits, ok := map[vec.Op]uint64{
		vec.Less: mask, vec.And: x & y, vec.AndNot: y &^ x, vec.Or: x | y, vec.Xor: x ^ y,
		vec.AddBits: x + y, vec.ShiftLeft: x << in.Index, vec.ShiftRight: x >> in.Index,
	}[in.Op]; ok {
		return math.Float64frombits(bits)
	}
	return map[vec.Op]float64{
		vec.Add: a + b, vec.Sub: a - b, vec.Mul: a * b, vec.Div: a / b, vec.Sqrt: math.Sqrt(a),
		vec.Min: least, vec.Max: greatest,
		vec.MulAdd: math.FMA(a, b, c), vec.MulSub: math.FMA(a, b, -c), vec.NegMulAdd: math.FMA(-a, b, c),
	}[in.Op]
}

// A program reads the first array and the first two slots, and writes the others.
const columns, tableColumns, slots = 8, 2, 6

// randomValues appends random arithmetic on some values, and returns them all. Each is clamped, since backends may
// differ in the payload of a NaN.
func randomValues(rng *rand.Rand, b *vec.Builder, values ...vec.Value) []vec.Value {
	pick := func() vec.Value { return values[rng.IntN(len(values))] }
	for range 12 {
		in := vec.Instr{Op: vec.Add + vec.Op(rng.IntN(int(vec.ShiftRight-vec.Add)+1))}
		for k := range in.Op.Arity() {
			in.Args[k] = pick()
		}
		if in.Op == vec.ShiftLeft || in.Op == vec.ShiftRight {
			in.Index = 1 + rng.IntN(63)
		}
		values = append(values, b.Do(vec.Min, b.Do(vec.Max, b.Emit(in), b.Const(-99)), b.Const(99)))
	}
	return values
}

func randomRoutine(rng *rand.Rand) vec.Routine {
	var once, walk, sum, edges vec.Builder
	values := randomValues(rng, &once, once.Slot(0), once.Const(1.5))
	once.Indexed(vec.SetSlot, 1, values[len(values)-1])

	values = randomValues(rng, &walk, walk.Load(0, 0), walk.Slot(0), walk.Slot(1), walk.Do(vec.Outflow),
		walk.Emit(vec.Instr{Op: vec.Neighbours, Index: 1}))
	for column := range columns - 2 {
		walk.Store(1, column, values[len(values)-1-2*column])
	}
	walk.Store(1, columns-2, walk.Do(vec.NegMulAdd, values[1], values[3], values[4])) // straight into the array

	values = randomValues(rng, &sum, sum.Load(1, 0), sum.Load(0, 2), sum.Indexed(vec.Table, 1), sum.Slot(1))
	sum.Indexed(vec.AddTo, 2, values[len(values)-1])
	sum.Indexed(vec.MulAddTo, 3, values[len(values)-2], values[2])
	sum.Indexed(vec.MaxTo, 4, values[len(values)-3])
	sum.Indexed(vec.AddTo, 5, values[3])

	values = randomValues(rng, &edges, edges.Load(0, 3), edges.Indexed(vec.Other, 4), edges.Slot(0))
	edges.Emit(vec.Instr{
		Op: vec.AddAt, Array: 1, Index: columns - 1, Args: [3]vec.Value{edges.Do(vec.Weight), values[len(values)-1]},
	})
	return vec.Routine{Passes: []vec.Pass{once.Pass(), walk.Pass(), sum.Pass(), edges.Pass()}, TableColumns: tableColumns}
}

func randomProgram(rng *rand.Rand, nodes, lanes int, weighting vec.Weighting) vec.Program {
	p := vec.Program{
		Routines: []vec.Routine{randomRoutine(rng)}, Neighbours: make([][]int32, nodes), Layers: make([][]vec.Edge, 1),
		Weighting: weighting, Arrays: 2, Columns: columns, Slots: slots, Lanes: lanes,
	}
	for node := range int32(nodes) {
		for range rng.IntN(4) {
			from := rng.Int32N(int32(nodes))
			p.Neighbours[node] = append(p.Neighbours[node], from)
			p.Layers[0] = append(p.Layers[0], vec.Edge{To: node, From: from, Weight: rng.Float64()})
		}
	}
	return p
}

func TestRandomProgramsEqualPlainLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, lanes := range []int{1, 2, 4, 8} {
		for _, nodes := range []int{1, 3, 5, 9, blockValues / lanes, blockValues/lanes + 1} {
			for _, weighting := range []vec.Weighting{vec.Unweighted, vec.Weighted, vec.PerLane} {
				t.Run(fmt.Sprint(lanes, nodes, weighting), func(t *testing.T) {
					compareWithPlainLoops(t, rng, randomProgram(rng, nodes, lanes, weighting))
				})
			}
		}
	}
}

func compareWithPlainLoops(t *testing.T, rng *rand.Rand, program vec.Program) {
	m, table := Compile(program), make([]float64, tableColumns*len(program.Neighbours))
	got := m.Memory()
	for _, values := range [][]float64{got.Data, got.Slots, got.Weights, table} {
		for i := range values {
			values[i] = rng.NormFloat64()
		}
	}
	want := *got
	want.Data, want.Slots = slices.Clone(got.Data), slices.Clone(got.Slots)
	const times = 2
	m.Run(0, times, table)
	for range times {
		plain{&want, program, table}.run(program.Routines[0])
	}
	if !slices.Equal(got.Slots, want.Slots) {
		t.Errorf("the slots are %v, want %v", got.Slots, want.Slots)
	}
	for node := range program.Neighbours {
		for column := range program.Arrays * columns {
			for lane := range program.Lanes {
				at := got.At(column/columns, node, column%columns, lane)
				if math.Float64bits(got.Data[at]) != math.Float64bits(want.Data[at]) {
					t.Fatalf("node %d has %v in column %d of lane %d, want %v", node, got.Data[at], column, lane, want.Data[at])
				}
			}
		}
	}
}
