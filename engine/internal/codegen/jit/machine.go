// Package jit compiles a vec.Program to machine code, through a Target.
//
// The stages are classify (walk.go), which groups nodes by degree; generator
// (generate.go), which lays out the loops; and allocator (registers.go,
// instructions.go), which picks registers and instructions for one node.
// Arrays are laid out [node][column][lane].
//
// Where there are few runs, each is spread over the vector instead, with a node
// in each lane (spread.go). Arrays are then laid out [run][array][column][node].
package jit

import (
	"errors"
	"math"
	"unsafe"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

type machine struct {
	memory  vec.Memory
	program vec.Program
	code    []byte
	entries []int
	list    []uint32
	// turns is how many lanes run the code one after the other, each on its own data.
	turns int
}

const mostValues = math.MaxInt32 / 8

var errTooLarge = errors.New("the state is too large for 32-bit offsets")

// Compile generates a program's code and makes it executable.
func Compile(p vec.Program, target Target) (vec.Machine, error) {
	m := &machine{program: p, turns: 1}
	m.memory.LaneStride, m.memory.ColumnStride, m.memory.NodeStride = 1, p.Lanes, p.Columns*p.Lanes
	m.memory.ArrayStride = staggered(len(p.Neighbours) * m.memory.NodeStride)
	if p.Arrays*m.memory.ArrayStride > mostValues {
		return nil, errTooLarge
	}
	g := &generator{
		Target: target, width: 8 * p.Lanes,
		program: p, memory: &m.memory, constants: map[uint64]int{},
	}
	g.classes, m.list = classify(p, &m.memory)
	if p.Layers != nil {
		m.list = g.listEdges(m.list)
	}
	for _, r := range p.Routines {
		m.entries = append(m.entries, g.routine(r))
	}
	m.memory.Data = g.allocate(p.Arrays * m.memory.ArrayStride)
	return m.finish(g)
}

// margin returns how many values the code may touch below its data: those that it spills, or less than a block that a stencil reads.
func (g *generator) margin() int { return roundUp(max(1, g.spills/8), lineValues) }

// allocate returns so many values of data, above their margin.
func (g *generator) allocate(values int) []float64 { return aligned(g.margin() + values)[g.margin():] }

// finish makes room for the slots, and makes the code executable.
func (m *machine) finish(g *generator) (vec.Machine, error) {
	p := &m.program
	m.memory.Slots = aligned((p.Slots + len(g.constants)) * p.Lanes)
	for bits, slot := range g.constants {
		for lane := range p.Lanes {
			m.memory.Slots[slot*p.Lanes+lane] = math.Float64frombits(bits)
		}
	}
	var err error
	if m.code, err = mapExecutable(g.Code()); err != nil {
		return nil, err
	}
	return m, nil
}

// staggered pads an array's length so that like elements of successive arrays
// fall far apart within a page. A load waits for any earlier store that
// matches it in the low 12 bits of the address.
func staggered(values int) int {
	const page, apart = 512, 104 // in values; apart is a whole number of cache lines
	return values + (apart-values%page+page)%page
}

// lineValues is the length of a cache line.
const lineValues = 8

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// aligned returns zeroed values that start on a cache line. One more may be read, as a target of one lane does.
func aligned(n int) []float64 {
	buffer := make([]float64, n+lineValues)
	skip := -uintptr(unsafe.Pointer(&buffer[0])) / 8 % lineValues
	return buffer[skip:][:n]
}

func (m *machine) Memory() *vec.Memory { return &m.memory }

func (m *machine) Run(routine, times int, table []float64) {
	// Generated code checks no bounds.
	if times < 1 || len(table) < m.program.Routines[routine].TableColumns*len(m.program.Neighbours) {
		panic("jit: a routine needs a positive count and a table row for each node")
	}
	if m.program.Routines[routine].TableColumns == 0 {
		table = m.memory.Weights
	}
	for lane := range m.turns {
		data, slots := m.memory.Data[lane*m.memory.LaneStride:], m.memory.Slots[min(lane, len(m.memory.Slots)):]
		call(&m.code[m.entries[routine]], unsafe.SliceData(data), unsafe.SliceData(slots), unsafe.SliceData(m.list), unsafe.SliceData(table), times)
	}
}

func (m *machine) Close() {
	unmap(m.code)
	m.code = nil
}
