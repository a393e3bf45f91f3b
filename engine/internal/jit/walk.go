package jit

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// class is a run of nodes that share a loop. Nodes of one low degree have
// their neighbour sums unrolled. All others form one class whose sums are
// loops, so the code does not grow with the network.
type class struct {
	nodes  int
	degree int
	looped bool
}

// unrolledDegree returns the highest degree to unroll. Each class repeats the
// whole pass, so a long pass gets few.
func unrolledDegree(p vec.Program) int {
	const lowest, highest, budget = 1, 8, 2000 // budget is in instructions
	longest := 1
	for _, r := range p.Routines {
		for _, pass := range r.Passes {
			longest = max(longest, len(pass))
		}
	}
	return min(highest, max(lowest, budget/longest))
}

// classify orders the nodes by falling degree and groups them, and lays out
// their weights in that order. For each node the list has its own offset in
// bytes, in the looped class the number of turns, and its neighbours' offsets.
func classify(p vec.Program, memory *vec.Memory) (classes []class, list []uint32) {
	order := make([]int, len(p.Neighbours))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return len(p.Neighbours[j]) - len(p.Neighbours[i]) })
	unrolled, weights := unrolledDegree(p), 0
	memory.FirstWeight = make([]int, len(order))
	for _, node := range order {
		c := class{degree: len(p.Neighbours[node])}
		memory.FirstWeight[node], weights = weights, weights+p.WeightEntries(c.degree)*p.WeightLanes()
		if list = append(list, uint32(8*node*memory.NodeStride)); c.degree > unrolled {
			list = append(list, uint32(c.degree-unrolled))
			c = class{degree: unrolled, looped: true}
		}
		if n := len(classes); n == 0 || classes[n-1].degree != c.degree || classes[n-1].looped != c.looped {
			classes = append(classes, c)
		}
		classes[len(classes)-1].nodes++
		for _, j := range p.Neighbours[node] {
			list = append(list, uint32(8*int(j)*memory.NodeStride))
		}
	}
	memory.Weights = aligned(weights)
	return classes, list
}

// columnSum is a register that collects one column.
type columnSum struct{ reg, column int }

// beginWalk finds the current node's data.
func (g *generator) beginWalk() {
	g.Read(NodeData, at(ListCursor, 0))
	g.Add(NodeData, DataStart)
}

func (g *generator) weightBytes() int { return 8 * g.program.WeightLanes() }

func (g *generator) loadWeight(dst int, base Pointer, entry int) {
	if place := at(base, entry*g.weightBytes()); g.program.Weighting == vec.PerLane {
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
	weighted, header := g.program.Weighting != vec.Unweighted, 1
	if c.looped {
		header = 2
	}
	g.Point(WalkArray, DataStart, 8*g.memory.At(array, 0, 0))
	for k := range c.degree {
		if weighted {
			g.loadWeight(scratch, TableRow, 1+k)
		}
		g.visit(at(ListCursor, 4*(header+k)), sums, scratch, k == 0)
	}
	if !c.looped {
		return
	}
	g.Read(WalkLeft, at(ListCursor, 4))
	g.Point(WalkCursor, ListCursor, 4*(header+c.degree))
	g.Point(WalkWeight, TableRow, g.program.WeightEntries(c.degree)*g.weightBytes())
	g.Repeat(WalkLeft, func() {
		if weighted {
			g.loadWeight(scratch, WalkWeight, 0)
			g.Point(WalkWeight, WalkWeight, g.weightBytes())
		}
		g.visit(at(WalkCursor, 0), sums, scratch, false)
		g.Point(WalkCursor, WalkCursor, 4)
	})
}

// visit adds one neighbour to the sums.
func (g *generator) visit(entry Operand, sums []columnSum, weight int, first bool) {
	g.FindNeighbour(entry)
	for _, s := range sums {
		value := at(Neighbour, 8*g.memory.At(0, 0, s.column))
		switch weighted := g.program.Weighting != vec.Unweighted; {
		case weighted && first:
			g.Apply(vec.Mul, s.reg, weight, value)
		case weighted:
			g.FuseIntoAddend(vec.MulAdd, s.reg, weight, value)
		case first:
			g.Load(s.reg, value)
		default:
			g.Apply(vec.Add, s.reg, s.reg, value)
		}
	}
}

// endWalk moves on to the next node's neighbours and weights.
func (g *generator) endWalk(c class) {
	if c.looped {
		g.Point(ListCursor, WalkCursor, 0)
		g.Point(TableRow, WalkWeight, 0)
	} else {
		g.Point(ListCursor, ListCursor, 4*(1+c.degree))
		g.Point(TableRow, TableRow, g.program.WeightEntries(c.degree)*g.weightBytes())
	}
}
