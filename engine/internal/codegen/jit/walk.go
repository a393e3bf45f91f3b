package jit

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// class is a run of nodes that share a loop. Nodes of one low degree have
// their neighbour sums unrolled. All others form one class whose sums are
// loops, so the code does not grow with the network.
type class struct {
	nodes  int
	degree int
	looped bool
	// complete is set if each node has all nodes for neighbours. The code then names them, and reads no list.
	complete bool
}

// mostNamed is the size of the largest complete class.
const mostNamed = 16

// unrolledDegree returns the highest degree to unroll. Each class repeats the
// whole pass, so a long pass gets few.
func unrolledDegree(p vec.Program) int {
	const lowest, highest, budget = 1, 8, 2000 // budget is in instructions
	longest := 1
	for _, r := range p.Routines {
		for _, pass := range r.Passes {
			if pass.Walks() {
				longest = max(longest, len(pass))
			}
		}
	}
	return min(highest, max(lowest, budget/longest))
}

// classify lays out the nodes and their weights by falling degree, and groups them.
// A walk then stores at places that no load has to tell it, which is up to a quarter faster.
//
// The list starts with each node's offset in bytes. Then, for the nodes as they
// are laid out, it has the number of turns in the looped class, and the neighbours' offsets.
func classify(p vec.Program, memory *vec.Memory) (classes []class, list []uint32) {
	order := numeric.Falling(len(p.Neighbours), func(node int) int { return len(p.Neighbours[node]) })
	memory.Place, list = make([]int, len(order)), make([]uint32, len(order))
	for place, node := range order {
		memory.Place[node], list[node] = place, uint32(8*place*memory.NodeStride)
	}
	unrolled := unrolledDegree(p)
	complete := len(order) <= mostNamed && isComplete(p.Neighbours)
	if complete {
		unrolled = len(order)
	}
	for _, node := range order {
		c := class{degree: len(p.Neighbours[node]), complete: complete}
		if c.degree > unrolled {
			list = append(list, uint32(c.degree-unrolled))
			c = class{degree: unrolled, looped: true}
		}
		if n := len(classes); n == 0 || classes[n-1].degree != c.degree || classes[n-1].looped != c.looped {
			classes = append(classes, c)
		}
		classes[len(classes)-1].nodes++
		for _, j := range p.Neighbours[node] {
			list = append(list, list[j])
		}
	}
	memory.Weights = aligned(memory.PackWeights(&p, order))
	return classes, list
}

// isComplete reports whether each node lists all nodes, in their order.
func isComplete(neighbours [][]int32) bool {
	all := make([]int32, len(neighbours))
	for i := range all {
		all[i] = int32(i)
	}
	return !slices.ContainsFunc(neighbours, func(list []int32) bool { return !slices.Equal(list, all) })
}

// columnSum is a register that collects one column.
type columnSum struct{ reg, column int }

// inLayoutOrder emits a pass that walks, as a loop for each class.
func (g *generator) inLayoutOrder(pass vec.Pass, pinned map[Operand]int) {
	g.Point(NodeData, DataStart, 0)
	g.Point(ListCursor, ListStart, 4*len(g.program.Neighbours))
	for _, c := range g.classes {
		g.Set(NodesLeft, c.nodes)
		g.Repeat(NodesLeft, func() {
			g.newAllocator(pass, pinned).node(c)
			g.endWalk(c)
		})
	}
}

func (g *generator) weightBytes() int { return 8 * g.program.WeightLanes() }

func (g *generator) loadWeight(dst int, base Pointer, entry int) {
	if place := at(base, entry*g.weightBytes()); g.program.Weighting == vec.PerLane || g.spread {
		g.Load(dst, place)
	} else {
		g.Broadcast(dst, place)
	}
}

// walk emits the sums over the current node's neighbours. Weights pass through the scratch register.
func (g *generator) walk(c class, array int, sums []columnSum, scratch int) {
	if c.degree == 0 {
		for _, s := range sums {
			g.Apply(vec.Xor, s.reg, s.reg, direct(s.reg))
		}
		return
	}
	weighted, header := g.program.Weighting != vec.Unweighted, 0
	if c.looped {
		header = 1
	}
	g.Point(WalkArray, DataStart, g.offset(array, 0))
	for k := range c.degree {
		if weighted {
			g.loadWeight(scratch, TableRow, 1+k)
		}
		if c.complete {
			g.visit(at(WalkArray, 8*k*g.memory.NodeStride), sums, scratch, k == 0)
		} else {
			g.visit(g.listed(header, k, c.degree), sums, scratch, k == 0)
		}
	}
	if !c.looped {
		return
	}
	g.Read(WalkLeft, at(ListCursor, 0))
	g.Point(WalkCursor, ListCursor, 4*(header+c.degree))
	g.Point(WalkWeight, TableRow, g.program.WeightEntries(c.degree)*g.weightBytes())
	g.Repeat(WalkLeft, func() {
		if weighted {
			g.loadWeight(scratch, WalkWeight, 0)
			g.Point(WalkWeight, WalkWeight, g.weightBytes())
		}
		g.visit(g.neighbour(at(WalkCursor, 0)), sums, scratch, false)
		g.Point(WalkCursor, WalkCursor, 4)
	})
}

// neighbour returns the place of the node that an entry of the list names.
func (g *generator) neighbour(entry Operand) Operand {
	g.FindNeighbour(entry)
	return at(Neighbour, 0)
}

// listed is neighbour for the k-th of so many entries, which follow a header at ListCursor.
// Loads are what a walk waits for, so it reads two entries at once where the target can.
func (g *generator) listed(header, k, entries int) Operand {
	entry := at(ListCursor, 4*(header+k))
	switch pairs, ok := g.Target.(Shuffler); {
	case ok && k%2 == 1:
		pairs.NextNeighbour()
	case ok && k+1 < entries:
		pairs.FindNeighbours(entry)
	default:
		g.FindNeighbour(entry)
	}
	return at(Neighbour, 0)
}

// visit adds one neighbour to the sums.
func (g *generator) visit(node Operand, sums []columnSum, weight int, first bool) {
	for _, s := range sums {
		g.addTerm(s.reg, at(node.Base, node.Offset+g.offset(0, s.column)), weight, first)
	}
}

// addTerm adds a neighbour's value to a sum, or starts the sum with it. A weight is in a register.
func (g *generator) addTerm(sum int, value Operand, weight int, first bool) {
	switch weighted := g.program.Weighting != vec.Unweighted; {
	case weighted && first:
		g.Apply(vec.Mul, sum, weight, value)
	case weighted:
		g.FuseIntoAddend(vec.MulAdd, sum, weight, value)
	case first:
		g.Load(sum, value)
	default:
		g.Apply(vec.Add, sum, sum, value)
	}
}

// endWalk moves on to the next node's data, neighbours and weights.
func (g *generator) endWalk(c class) {
	g.Point(NodeData, NodeData, 8*g.memory.NodeStride)
	if c.looped {
		g.Point(ListCursor, WalkCursor, 0)
		g.Point(TableRow, WalkWeight, 0)
	} else {
		g.Point(ListCursor, ListCursor, 4*c.degree)
		g.Point(TableRow, TableRow, g.program.WeightEntries(c.degree)*g.weightBytes())
	}
}
