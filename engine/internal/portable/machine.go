// Package portable runs a vec.Program in plain Go.
//
// It takes a block of nodes at a time and applies each instruction to the whole
// block, which spreads the cost of interpreting over hundreds of values.
// Arrays are laid out [column][node][lane], so that a block is one slice.
package portable

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// blockValues keeps a pass's live blocks within the first-level cache.
const blockValues = 256

type machine struct {
	memory     vec.Memory
	program    vec.Program
	routines   [][]pass
	blockNodes int
}

// pass is a vec.Pass with a block of storage for each value.
type pass struct {
	code   vec.Pass
	blocks [][]float64
}

// Compile prepares a program to run.
func Compile(p vec.Program) vec.Machine {
	nodes := len(p.Neighbours)
	m := &machine{program: p, blockNodes: min(nodes, blockValues/p.Lanes)}
	m.memory.NodeStride, m.memory.ColumnStride, m.memory.ArrayStride = p.Lanes, nodes*p.Lanes, p.Columns*nodes*p.Lanes
	m.memory.Data = make([]float64, p.Arrays*m.memory.ArrayStride)
	m.memory.Slots = make([]float64, p.Slots*p.Lanes)
	weights := 0
	for node, list := range p.Neighbours {
		m.memory.Place = append(m.memory.Place, node)
		m.memory.FirstWeight = append(m.memory.FirstWeight, weights)
		weights += p.WeightEntries(len(list)) * p.WeightLanes()
	}
	m.memory.Weights = make([]float64, weights)
	var spare [][]float64
	for _, routine := range p.Routines {
		var passes []pass
		for _, code := range routine.Passes {
			passes = append(passes, pass{code, m.assignBlocks(code, &spare)})
		}
		m.routines = append(m.routines, passes)
	}
	return m
}

// assignBlocks gives each value a block, reusing those of values that are dead.
func (m *machine) assignBlocks(code vec.Pass, spare *[][]float64) [][]float64 {
	blocks, last := make([][]float64, len(code)), code.LastUses()
	temporary := make([]bool, len(code))
	for i, in := range code {
		switch {
		case in.Op == vec.Load || !in.Op.HasResult():
		case in.Op > vec.Slot && len(*spare) > 0:
			blocks[i], *spare, temporary[i] = (*spare)[len(*spare)-1], (*spare)[:len(*spare)-1], true
		default:
			blocks[i], temporary[i] = make([]float64, m.blockNodes*m.program.Lanes), in.Op > vec.Slot
		}
		if in.Op == vec.Const {
			fill(blocks[i], math.Float64frombits(in.Bits))
		}
		for _, v := range in.Operands() {
			if last[v] == i && temporary[v] {
				*spare, temporary[v] = append(*spare, blocks[v]), false
			}
		}
	}
	return blocks
}

func (m *machine) Memory() *vec.Memory { return &m.memory }

func (m *machine) Close() {}

func (m *machine) Run(routine, times int, table []float64) {
	nodes, columns := len(m.program.Neighbours), m.program.Routines[routine].TableColumns
	for range times {
		for _, p := range m.routines[routine] {
			m.spreadSlots(p)
			for first := 0; first < nodes; first += m.blockNodes {
				m.runBlock(p, first, min(m.blockNodes, nodes-first), table[first*columns:], columns)
			}
		}
	}
}

// spreadSlots repeats each slot that the pass reads over a block of nodes.
func (m *machine) spreadSlots(p pass) {
	for i := range p.code {
		if in := &p.code[i]; in.Op == vec.Slot {
			block := p.blocks[i]
			for n := copy(block, m.slot(in.Index)); n < len(block); {
				n += copy(block[n:], block[:n])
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
	for i := range p.code {
		in := &p.code[i]
		a, b, c := p.blocks[in.Args[0]], p.blocks[in.Args[1]], p.blocks[in.Args[2]]
		switch in.Op {
		case vec.Const, vec.Slot:
		case vec.Load:
			p.blocks[i] = m.memory.Data[m.memory.At(in.Array, first, in.Index):][:size]
		case vec.Store:
			copy(m.memory.Data[m.memory.At(in.Array, first, in.Index):][:size], a)
		case vec.Table:
			for node := range nodes {
				fill(p.blocks[i][node*lanes:][:lanes], table[node*columns+in.Index])
			}
		case vec.Outflow:
			m.outflows(p.blocks[i][:size], first)
		case vec.Neighbours:
			m.sumNeighbours(p.blocks[i][:size], m.memory.Data[m.memory.At(in.Array, 0, in.Index):], first)
		case vec.AddTo, vec.MulAddTo, vec.MaxTo:
			reduce(in.Op, m.slot(in.Index), a[:size], b)
		case vec.Less, vec.And, vec.AndNot, vec.Or, vec.Xor, vec.ShiftLeft, vec.ShiftRight:
			logic(in, p.blocks[i][:size], a, b)
		default:
			if n := unrolled(in.Op, p.blocks[i][:size], a, b, c); n == 0 {
				arithmetic(in.Op, p.blocks[i][:size], a, b, c)
			} else if n < size {
				arithmetic(in.Op, p.blocks[i][n:size], a[n:], b[n:], c[min(n, len(c)):])
			}
		}
	}
}
