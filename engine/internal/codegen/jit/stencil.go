package jit

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// stencil sums over the neighbours of a ring or a lattice, where most nodes find theirs at the same
// offsets from themselves. A block's terms are then plain vectors of a column. The sums of the other
// nodes, as on a boundary, are done again one by one.
//
// Nodes lie in their own order. Weights are laid out [block][offset][lane], and those of the other nodes follow.
type stencil struct {
	*spreader
	offsets []int
	// first and end bound the blocks that have a node with these offsets.
	first, end int
	// irregular holds the other nodes by their degree.
	irregular []irregulars
}

// irregulars is the nodes of one degree. From a place on, the list has each one's offset in bytes, and those of its neighbours.
type irregulars struct{ degree, nodes, list, weights int }

// commonOffsets returns the differences between a node's number and its neighbours', if nearly all nodes share them.
func commonOffsets(neighbours [][]int32) []int {
	// Each offset, and each degree of the other nodes, has code of its own. Such a node costs as much as a block.
	const longest, irregularShare = 16, 4
	// Boyer and Moore's vote finds the majority, if there is one.
	var offsets []int
	lead := 0
	for node, list := range neighbours {
		if len(list) > longest {
			return nil
		} else if lead == 0 {
			offsets = offsets[:0]
			for _, j := range list {
				offsets = append(offsets, int(j)-node)
			}
		}
		if hasOffsets(node, list, offsets) {
			lead++
		} else {
			lead--
		}
	}
	irregular := 0
	for node, list := range neighbours {
		if !hasOffsets(node, list, offsets) {
			irregular++
		}
	}
	if len(offsets) == 0 || irregular*irregularShare > len(neighbours) {
		return nil
	}
	return offsets
}

func hasOffsets(node int, list []int32, offsets []int) bool {
	return slices.EqualFunc(list, offsets, func(j int32, offset int) bool { return int(j) == node+offset })
}

func (s *spreader) newStencil(offsets []int) *stencil {
	neighbours := s.program.Neighbours
	t, order := &stencil{spreader: s, offsets: offsets, first: s.blocks}, make([]int, len(neighbours))
	for node := range order {
		order[node] = node
	}
	outflows := s.layOut(order)
	var byDegree [][]int
	for node, list := range neighbours {
		if block := node / s.lanes; hasOffsets(node, list, offsets) {
			t.first, t.end = min(t.first, block), block+1
			s.memory.FirstWeight[node] = outflows + (block-t.first)*len(offsets)*s.lanes + node%s.lanes
			continue
		}
		for len(byDegree) <= len(list) {
			byDegree = append(byDegree, nil)
		}
		byDegree[len(list)] = append(byDegree[len(list)], node)
	}
	weights := outflows + (t.end-t.first)*len(offsets)*s.lanes
	for degree, nodes := range byDegree {
		if len(nodes) > 0 {
			t.irregular = append(t.irregular, irregulars{degree, len(nodes), len(s.list), weights})
		}
		for _, node := range nodes {
			s.memory.FirstWeight[node], weights = weights, weights+degree*s.lanes
			s.list = append(s.list, s.list[node])
			for _, j := range neighbours[node] {
				s.list = append(s.list, s.list[j])
			}
		}
	}
	if !s.weighted() {
		weights = outflows
	}
	s.memory.Weights = aligned(weights)
	return t
}

func (*stencil) prepare(int)    {}
func (*stencil) fill([]float64) {}

func (t *stencil) sum(cells []cell, first int) {
	const together = 8 // each takes a register
	for group := range slices.Chunk(cells, together) {
		t.sumBlocks(group, first)
		for _, nodes := range t.irregular {
			t.sumIrregulars(nodes, group, first)
		}
		first += len(group)
	}
}

func (t *stencil) sumBlocks(cells []cell, first int) {
	t.use(t.lanes)
	t.Point(NodeData, DataStart, t.first*t.width)
	t.Point(WalkWeight, TableStart, t.blocks*t.width)
	t.Set(NodesLeft, t.end-t.first)
	t.Repeat(NodesLeft, func() {
		t.sumTerms(len(t.offsets), cells, first, func(k int) Operand { return at(NodeData, 8*t.offsets[k]) })
		t.Point(NodeData, NodeData, t.width)
	})
}

func (t *stencil) sumIrregulars(nodes irregulars, cells []cell, first int) {
	t.use(1)
	t.Point(ListCursor, ListStart, 4*nodes.list)
	t.Point(WalkWeight, TableStart, 8*nodes.weights)
	t.Point(WalkArray, DataStart, 0)
	t.Set(NodesLeft, nodes.nodes)
	t.Repeat(NodesLeft, func() {
		t.Read(NodeData, at(ListCursor, 0))
		t.Add(NodeData, DataStart)
		t.sumTerms(nodes.degree, cells, first, func(k int) Operand { return t.neighbour(at(ListCursor, 4+4*k)) })
		t.Point(ListCursor, ListCursor, 4+4*nodes.degree)
	})
}

// sumTerms emits and stores the sums for the nodes at NodeData, and moves on to the next weights.
func (t *stencil) sumTerms(degree int, cells []cell, first int, neighbour func(k int) Operand) {
	weight := len(cells)
	for k := range degree {
		if t.weighted() {
			t.Load(weight, at(WalkWeight, 8*k*t.lanes))
		}
		node := neighbour(k)
		for i, c := range cells {
			t.addTerm(i, at(node.Base, node.Offset+t.offset(c.array, c.column)), weight, k == 0)
		}
	}
	for i := range cells {
		if degree == 0 {
			t.Apply(vec.Xor, i, i, direct(i))
		}
		t.Store(at(NodeData, t.scratchOffset(first+i)), i)
	}
	if t.weighted() {
		t.Point(WalkWeight, WalkWeight, 8*degree*t.lanes)
	}
}
