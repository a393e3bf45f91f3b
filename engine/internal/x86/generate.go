package x86

import (
	"cmp"
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// What the general-purpose registers hold. The first five are set by call.
// Go needs rsp and rbp left alone, and restores r14 itself.
const (
	dataStart  = rdi
	slotStart  = rbx // slots, then constants; spilled values lie below
	listStart  = rsi
	tableStart = rdx // or the weights, in a routine that walks
	timesLeft  = rcx
	nodeData   = r8
	listCursor = r9
	tableRow   = r10
	nodesLeft  = r11
	walkCursor = r12
	walkLeft   = r13
	walkWeight = r14
	walkArray  = r15
	neighbour  = rax
)

// generator turns a vec.Program into machine code.
type generator struct {
	encoder
	program   vec.Program
	memory    *vec.Memory // only its strides
	classes   []class
	constants map[uint64]int
	spills    int
}

func (g *generator) registers() int {
	if g.evex {
		return 32
	}
	return 16
}

// invariant returns the place of the constant or slot that an instruction names.
func (g *generator) invariant(in *vec.Instr) operand {
	if in.Op != vec.Const {
		return at(slotStart, in.Index*g.width)
	}
	if _, ok := g.constants[in.Bits]; !ok {
		g.constants[in.Bits] = g.program.Slots + len(g.constants)
	}
	return at(slotStart, g.constants[in.Bits]*g.width)
}

// element returns the place of the current node's value that an instruction names.
func (g *generator) element(in *vec.Instr) operand {
	return at(nodeData, 8*g.memory.At(in.Array, 0, in.Index))
}

func (g *generator) spillPlace(i int) operand {
	g.spills = max(g.spills, i+1)
	return at(slotStart, -(i+1)*g.width)
}

// routine emits a routine and returns where it starts.
func (g *generator) routine(r vec.Routine) int {
	start := len(g.code)
	g.repeat(timesLeft, func() {
		for _, pass := range r.Passes {
			g.overNodes(pass, r.TableColumns)
		}
	})
	g.ret()
	return start
}

func (g *generator) overNodes(pass vec.Pass, tableColumns int) {
	pinned := g.choosePinned(pass)
	places := slices.SortedFunc(maps.Keys(pinned), func(a, b operand) int { return cmp.Compare(a.disp, b.disp) })
	for _, place := range places {
		g.load(pinned[place], place)
	}
	g.lea(nodeData, dataStart, 0)
	g.lea(listCursor, listStart, 0)
	g.lea(tableRow, tableStart, 0)
	classes := g.classes
	if !pass.Walks() {
		classes = []class{{nodes: len(g.program.Neighbours)}}
	}
	for _, c := range classes {
		g.set(nodesLeft, c.nodes)
		g.repeat(nodesLeft, func() {
			if pass.Walks() {
				g.beginWalk()
				g.newAllocator(pass, pinned).node(c)
				g.endWalk(c)
				return
			}
			g.newAllocator(pass, pinned).node(c)
			g.lea(nodeData, nodeData, 8*g.memory.NodeStride)
			g.lea(tableRow, tableRow, 8*tableColumns)
		})
	}
	for i := range pass {
		if in := &pass[i]; in.Op > vec.Store {
			if r, ok := pinned[g.invariant(in)]; ok {
				g.store(g.invariant(in), r)
			}
		}
	}
}
