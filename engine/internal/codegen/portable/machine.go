// Package portable runs a vec.Program in plain Go.
//
// It takes a block of nodes at a time and applies each instruction to the whole
// block, which spreads the cost of interpreting over hundreds of values.
// Arrays are laid out [column][node][lane], so that a block is one slice, and
// each column is padded to whole groups.
package portable

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// blockValues keeps a pass's live blocks within the first-level cache.
const blockValues = 256

type machine struct {
	memory   vec.Memory
	program  vec.Program
	routines [][]pass
}

// pass is a vec.Pass with storage for each value.
type pass struct {
	code   vec.Pass
	values []operand
	once   bool
	layer  int
}

// Compile prepares a program to run.
func Compile(p vec.Program) vec.Machine {
	m, column := &machine{program: p}, (len(p.Neighbours)*p.Lanes+groupSize-1)/groupSize*groupSize
	m.memory.NodeStride, m.memory.ColumnStride, m.memory.ArrayStride = p.Lanes, column, p.Columns*column
	m.memory.LaneStride = 1
	m.memory.Data = make([]float64, p.Arrays*m.memory.ArrayStride)
	m.memory.Slots = make([]float64, p.Slots*p.Lanes)
	for node := range p.Neighbours {
		m.memory.Place = append(m.memory.Place, node)
	}
	m.memory.Weights = make([]float64, m.memory.PackWeights(&p, m.memory.Place))
	var spare [][]group
	for _, routine := range p.Routines {
		var passes []pass
		for _, code := range routine.Passes {
			passes = append(passes, pass{code, assignBlocks(code, &spare), code.Once(), code.Layer()})
		}
		m.routines = append(m.routines, passes)
	}
	return m
}

// storedAtOnce reports whether a value can be worked out straight into the array that the next instruction stores it in.
func storedAtOnce(code vec.Pass, i int) bool {
	next := min(i+1, len(code)-1)
	return code[i].Op > vec.Neighbours && code[next].Op == vec.Store && code[next].Args[0] == vec.Value(i)
}

// assignBlocks gives each value a block, reusing those of values that are dead. One that lies in an array needs none.
func assignBlocks(code vec.Pass, spare *[][]group) []operand {
	values, last := make([]operand, len(code)), code.LastUses()
	temporary, gathers := make([]bool, len(code)), code.Layer() >= 0
	for i, in := range code {
		switch values[i].mask = varying; {
		case in.Op == vec.Load && !gathers || !in.Op.HasResult() || storedAtOnce(code, i):
		case in.Op <= vec.Slot:
			values[i] = operand{groups: make([]group, 1)}
			fill(flat(values[i].groups), math.Float64frombits(in.Bits))
		case len(*spare) > 0:
			values[i].groups, *spare, temporary[i] = (*spare)[len(*spare)-1], (*spare)[:len(*spare)-1], true
		default:
			values[i].groups, temporary[i] = make([]group, blockValues/groupSize), true
		}
		for _, v := range in.Operands() {
			if last[v] == i && temporary[v] {
				*spare, temporary[v] = append(*spare, values[v].groups), false
			}
		}
	}
	return values
}

func (m *machine) Memory() *vec.Memory { return &m.memory }

func (m *machine) Close() {}

func (m *machine) Run(routine, times int, table []float64) {
	nodes, perBlock, columns := len(m.program.Neighbours), blockValues/m.program.Lanes, m.program.Routines[routine].TableColumns
	for range times {
		for _, p := range m.routines[routine] {
			switch m.readSlots(p); {
			case p.once:
				m.runBlock(p, 0, 1, nil, 0)
			case p.layer >= 0:
				for edges := range slices.Chunk(m.program.Layers[p.layer], perBlock) {
					m.runEdges(p, edges)
				}
			default:
				for first := 0; first < nodes; first += perBlock {
					m.runBlock(p, first, min(perBlock, nodes-first), table[first*columns:], columns)
				}
			}
		}
	}
}

// readSlots repeats each slot that the pass reads over a group.
func (m *machine) readSlots(p pass) {
	for i := range p.code {
		if in := &p.code[i]; in.Op == vec.Slot {
			for node := range slices.Chunk(p.values[i].groups[0][:], m.program.Lanes) {
				copy(node, m.slot(in.Index))
			}
		}
	}
}

func (m *machine) slot(index int) []float64 {
	return m.memory.Slots[index*m.program.Lanes:][:m.program.Lanes]
}

func (m *machine) runBlock(p pass, first, nodes int, table []float64, columns int) {
	lanes := m.program.Lanes
	size := nodes * lanes
	count := (size + groupSize - 1) / groupSize
	inArray := func(in *vec.Instr) []group {
		return groups(m.memory.Data[m.memory.At(in.Array, first, in.Index, 0):][:count*groupSize])
	}
	for i := 0; i < len(p.code); i++ {
		in, result := &p.code[i], &p.values[i]
		switch a, b := &p.values[in.Args[0]], &p.values[in.Args[1]]; in.Op {
		case vec.Const, vec.Slot:
		case vec.Load:
			result.groups = inArray(in)
		case vec.Store:
			for k, dst := 0, inArray(in); k < count; k++ {
				dst[k] = *a.at(k)
			}
		case vec.SetSlot:
			copy(m.slot(in.Index), a.at(0)[:])
		case vec.Table:
			for node := range nodes {
				fill(flat(result.groups)[node*lanes:][:lanes], table[node*columns+in.Index])
			}
		case vec.Outflow:
			m.outflows(flat(result.groups)[:size], first)
		case vec.Neighbours:
			m.sumNeighbours(flat(result.groups)[:size], m.memory.Data[m.memory.At(in.Array, 0, in.Index, 0):][:m.memory.ColumnStride], first)
		case vec.AddTo, vec.MulAddTo, vec.MaxTo:
			reduce(in.Op, m.slot(in.Index), size, *a, *b)
		default:
			if storedAtOnce(p.code, i) {
				i++
				result.groups = inArray(&p.code[i])
			}
			apply(in, result.groups[:count], *a, *b, p.values[in.Args[2]])
		}
	}
}
