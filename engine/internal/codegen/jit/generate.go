package jit

import (
	"cmp"
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// generator turns a vec.Program into machine code.
type generator struct {
	Target
	width     int // of a vector, in bytes
	program   vec.Program
	memory    *vec.Memory // only its strides
	classes   []class
	constants map[uint64]int
	spills    int // in bytes
	// spread is set while a vector holds nodes of one run. A slot is then one number, and
	// MaxTo keeps a vector for each slot, from the byte maxima of the data on.
	spread bool
	maxima int
	// layers holds where each has its edges in the list, and their weights.
	layers []struct{ list, weights int }
}

// invariant returns the place of the constant or slot that an instruction names.
func (g *generator) invariant(in *vec.Instr) Operand {
	if in.Op == vec.MaxTo && g.spread {
		return at(DataStart, g.maxima+in.Index*g.width)
	} else if in.Op != vec.Const {
		return g.slot(in.Index)
	}
	if _, ok := g.constants[in.Bits]; !ok {
		g.constants[in.Bits] = g.program.Slots + len(g.constants)
	}
	return g.slot(g.constants[in.Bits])
}

func (g *generator) slot(index int) Operand { return at(SlotStart, 8*index*g.program.Lanes) }

// narrow reports whether a place holds one number that stands for a whole vector.
func (g *generator) narrow(place Operand) bool { return g.spread && place.Base == SlotStart }

// fetch loads the vector that a place holds or stands for.
func (g *generator) fetch(dst int, place Operand) {
	if g.narrow(place) {
		g.Broadcast(dst, place)
	} else {
		g.Load(dst, place)
	}
}

// element returns the place of the current node's value that an instruction names.
func (g *generator) element(in *vec.Instr) Operand {
	return at(NodeData, g.offset(in.Array, in.Index))
}

// offset returns the bytes from a node's first value to one in an array and a column.
func (g *generator) offset(array, column int) int {
	return 8 * (array*g.memory.ArrayStride + column*g.memory.ColumnStride)
}

func (g *generator) spillPlace(i int) Operand {
	g.spills = max(g.spills, (i+1)*g.width)
	return at(DataStart, -(i+1)*g.width)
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
	if pass.Once() {
		g.newAllocator(pass, nil).node(class{})
		return
	}
	pinned := g.choosePinned(pass)
	places := slices.SortedFunc(maps.Keys(pinned), func(a, b Operand) int { return cmp.Compare(a.Offset, b.Offset) })
	for _, place := range places {
		g.fetch(pinned[place], place)
	}
	g.Point(TableRow, TableStart, 0)
	switch layer := pass.Layer(); {
	case g.spread:
		g.overBlocks(pass, pinned)
	case pass.Walks():
		g.inLayoutOrder(pass, pinned)
	case layer >= 0:
		g.overEdges(pass, pinned, layer)
	default:
		g.inNodeOrder(pass, pinned, tableColumns)
	}
	for i := range pass {
		if in := &pass[i]; in.Op > vec.Store {
			if r, ok := pinned[g.invariant(in)]; ok {
				g.Store(g.invariant(in), r)
			}
		}
	}
}

// inNodeOrder emits a pass whose sums must not depend on how the nodes are laid out.
func (g *generator) inNodeOrder(pass vec.Pass, pinned map[Operand]int, tableColumns int) {
	g.Point(ListCursor, ListStart, 0)
	g.Set(NodesLeft, len(g.program.Neighbours))
	g.Repeat(NodesLeft, func() {
		g.Read(NodeData, at(ListCursor, 0))
		g.Add(NodeData, DataStart)
		g.newAllocator(pass, pinned).node(class{})
		g.Point(ListCursor, ListCursor, 4)
		g.Point(TableRow, TableRow, 8*tableColumns)
	})
}

// overBlocks emits a pass for a vector of nodes at a time.
func (g *generator) overBlocks(pass vec.Pass, pinned map[Operand]int) {
	g.Point(NodeData, DataStart, 0)
	g.Set(NodesLeft, (8*len(g.program.Neighbours)+g.width-1)/g.width)
	g.Repeat(NodesLeft, func() {
		g.newAllocator(pass, pinned).node(class{})
		g.Point(NodeData, NodeData, g.width)
		g.Point(TableRow, TableRow, g.width)
	})
}

// listEdges adds each layer's edges to the list, as the offsets of their two nodes, and their weights to the others.
func (g *generator) listEdges(list []uint32) []uint32 {
	weights := slices.Clone(g.memory.Weights)
	for _, edges := range g.program.Layers {
		g.layers = append(g.layers, struct{ list, weights int }{len(list), len(weights)})
		for _, e := range edges {
			list, weights = append(list, list[e.To], list[e.From]), append(weights, e.Weight)
		}
	}
	g.memory.Weights = aligned(len(weights))
	copy(g.memory.Weights, weights)
	return list
}

// overEdges emits a pass that runs for each edge of a layer.
func (g *generator) overEdges(pass vec.Pass, pinned map[Operand]int, layer int) {
	if len(g.program.Layers[layer]) == 0 {
		return
	}
	g.Point(ListCursor, ListStart, 4*g.layers[layer].list)
	g.Point(TableRow, TableStart, 8*g.layers[layer].weights)
	g.Set(NodesLeft, len(g.program.Layers[layer]))
	g.Repeat(NodesLeft, func() {
		for i, node := range []Pointer{NodeData, WalkArray} {
			g.Read(node, at(ListCursor, 4*i))
			g.Add(node, DataStart)
		}
		g.newAllocator(pass, pinned).node(class{})
		g.Point(ListCursor, ListCursor, 8)
		g.Point(TableRow, TableRow, 8)
	})
}
