package x86

import "github.com/turingsweep/turingsweep/engine/internal/vec"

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

// classify groups the nodes, and lists their neighbours as offsets in bytes.
// In the looped class, a node's list starts with the number of turns of the loop.
func classify(p vec.Program, nodeBytes int) (classes []class, list []uint32) {
	unrolled := unrolledDegree(p)
	for _, neighbours := range p.Neighbours {
		c := class{degree: len(neighbours)}
		if c.degree > unrolled {
			c = class{degree: unrolled, looped: true}
			list = append(list, uint32(len(neighbours)-unrolled))
		}
		if n := len(classes); n == 0 || classes[n-1].degree != c.degree || classes[n-1].looped != c.looped {
			classes = append(classes, c)
		}
		classes[len(classes)-1].nodes++
		for _, j := range neighbours {
			list = append(list, uint32(int(j)*nodeBytes))
		}
	}
	return classes, list
}

// columnSum is a register that collects one column.
type columnSum struct{ reg, column int }

// walk emits the sums over the current node's neighbours.
func (g *generator) walk(c class, array int, sums []columnSum) {
	if c.degree == 0 {
		for _, s := range sums {
			g.vector(vxorpd, s.reg, s.reg, direct(s.reg))
		}
		return
	}
	g.lea(walkArray, dataStart, 8*g.memory.At(array, 0, 0))
	visit := func(entry operand, first bool) {
		g.load32(neighbour, entry)
		for _, s := range sums {
			value := at(walkArray, 8*g.memory.At(0, 0, s.column))
			value.indexed = true
			if first {
				g.load(s.reg, value)
			} else {
				g.vector(vaddpd, s.reg, s.reg, value)
			}
		}
	}
	header := 0
	if c.looped {
		header = 1
	}
	for k := range c.degree {
		visit(at(listCursor, 4*(header+k)), k == 0)
	}
	if c.looped {
		g.load32(walkLeft, at(listCursor, 0))
		g.lea(walkCursor, listCursor, 4*(header+c.degree))
		g.repeat(walkLeft, func() {
			visit(at(walkCursor, 0), false)
			g.lea(walkCursor, walkCursor, 4)
		})
	}
}

// endWalk moves on to the next node's neighbours.
func (g *generator) endWalk(c class) {
	if c.looped {
		g.lea(listCursor, walkCursor, 0)
	} else {
		g.lea(listCursor, listCursor, 4*c.degree)
	}
}
