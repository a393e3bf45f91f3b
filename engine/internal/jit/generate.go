package jit

import (
	"cmp"
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// generator turns a vec.Program into machine code.
type generator struct {
	Target
	width     int // of a vector, in bytes
	program   vec.Program
	memory    *vec.Memory // only its strides
	classes   []class
	constants map[uint64]int
	spills    int
}

// invariant returns the place of the constant or slot that an instruction names.
func (g *generator) invariant(in *vec.Instr) Operand {
	if in.Op != vec.Const {
		return at(SlotStart, in.Index*g.width)
	}
	if _, ok := g.constants[in.Bits]; !ok {
		g.constants[in.Bits] = g.program.Slots + len(g.constants)
	}
	return at(SlotStart, g.constants[in.Bits]*g.width)
}

// element returns the place of the current node's value that an instruction names.
func (g *generator) element(in *vec.Instr) Operand {
	return at(NodeData, 8*g.memory.At(in.Array, 0, in.Index))
}

func (g *generator) spillPlace(i int) Operand {
	g.spills = max(g.spills, i+1)
	return at(SlotStart, -(i+1)*g.width)
}

// routine emits a routine and returns where it starts.
func (g *generator) routine(r vec.Routine) int {
	start := len(g.Code())
	g.Repeat(TimesLeft, func() {
		for _, pass := range r.Passes {
			g.overNodes(pass, r.TableColumns)
		}
	})
	g.Return()
	return start
}

func (g *generator) overNodes(pass vec.Pass, tableColumns int) {
	pinned := g.choosePinned(pass)
	places := slices.SortedFunc(maps.Keys(pinned), func(a, b Operand) int { return cmp.Compare(a.Offset, b.Offset) })
	for _, place := range places {
		g.Load(pinned[place], place)
	}
	g.Point(NodeData, DataStart, 0)
	g.Point(ListCursor, ListStart, 0)
	g.Point(TableRow, TableStart, 0)
	classes := g.classes
	if !pass.Walks() {
		classes = []class{{nodes: len(g.program.Neighbours)}}
	}
	for _, c := range classes {
		g.Set(NodesLeft, c.nodes)
		g.Repeat(NodesLeft, func() {
			if pass.Walks() {
				g.beginWalk()
				g.newAllocator(pass, pinned).node(c)
				g.endWalk(c)
				return
			}
			g.newAllocator(pass, pinned).node(c)
			g.Point(NodeData, NodeData, 8*g.memory.NodeStride)
			g.Point(TableRow, TableRow, 8*tableColumns)
		})
	}
	for i := range pass {
		if in := &pass[i]; in.Op > vec.Store {
			if r, ok := pinned[g.invariant(in)]; ok {
				g.Store(g.invariant(in), r)
			}
		}
	}
}
