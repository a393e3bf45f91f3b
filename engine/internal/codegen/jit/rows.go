package jit

import (
	"math"
	"math/bits"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// rows sums over the neighbours of any network. It transposes some columns into a row for
// each node, so that one addition serves all species of a neighbour, and transposes the sums back.
//
// Nodes lie by falling degree, and those of a block take turns. Their weights are laid out [block][turn][lane].
type rows struct {
	*spreader
	order []int
	// start is the offset in bytes of the first row. Before it lie a row of +0, the sum
	// of no neighbours, and a row of -0, which changes no sum.
	start int
	// named is set if the code names each neighbour, and reads no list.
	named bool
	// walks holds where the code for so many cells starts, and lists where the list for rows of a length does.
	walks, lists map[int]int
}

// mostNamedLoads keeps a walk that names its terms within the cache of decoded instructions.
const mostNamedLoads = 3000

// loadsPerTerm returns how many loads one neighbour takes, for its row and its weight.
func loadsPerTerm(p *vec.Program) int { return p.WeightEntries(1) }

func namesTerms(p *vec.Program) bool {
	return (len(p.Neighbours)+countEdges(p.Neighbours))*loadsPerTerm(p) <= mostNamedLoads
}

func (s *spreader) newRows() *rows {
	neighbours := s.program.Neighbours
	r := &rows{
		spreader: s, order: numeric.Falling(len(neighbours), func(node int) int { return len(neighbours[node]) }),
		start: s.scratchOffset(s.reserve(2*lineValues+s.blocks*s.lanes*s.lanes)) + 8*2*lineValues,
		walks: map[int]int{}, lists: map[int]int{},
	}
	weights := s.layOut(r.order)
	for block := range slices.Chunk(r.order, s.lanes) {
		for lane, node := range block {
			s.memory.FirstWeight[node] = weights + lane
		}
		if s.weighted() {
			weights += r.turns(block) * s.lanes
		}
	}
	s.memory.Weights, r.named = aligned(weights), namesTerms(&s.program)
	return r
}

// turns returns the number of terms in a block's longest sum.
func (r *rows) turns(block []int) int { return max(1, len(r.program.Neighbours[block[0]])) }

func (r *rows) fill(data []float64) {
	for i := range lineValues {
		data[r.start/8-lineValues+i] = math.Copysign(0, -1)
	}
}

// rowLength returns the shortest vector that holds so many cells.
func rowLength(cells int) int { return max(2, 1<<bits.Len(uint(cells-1))) }

// term returns the offset in bytes of the row that a lane of a block adds in a turn, and whether it has to.
func (r *rows) term(block []int, lane, turn, length int) (offset int, needed bool) {
	switch {
	case lane < len(block) && turn < len(r.program.Neighbours[block[lane]]):
		place := r.memory.Place[r.program.Neighbours[block[lane]][turn]]
		own := place % r.lanes // transpose leaves its row in register own%length
		return r.start + 8*((place-own)*length+own%length*r.lanes+own-own%length), true
	case turn == 0:
		return r.start - 8*2*lineValues, true
	}
	return r.start - 8*lineValues, false
}

// transpose turns the registers from 0 on, each with a column of a block, into registers of rows, or back.
// It returns the first so many of the results.
func (r *rows) transpose(length, wanted int) []int {
	registers, spare := make([]int, length), length
	for i := range registers {
		registers[i] = i
	}
	for run := length / 2; run > 0; run /= 2 {
		needed := roundUp(wanted, run)
		for i := range needed {
			if i&run == 0 {
				r.shuffler.Exchange(run, spare, registers[i], registers[i+run], i+run < needed)
				registers[i], spare = spare, registers[i]
			}
		}
	}
	return registers[:wanted]
}

func (r *rows) sum(cells []cell, first int) {
	for group := range slices.Chunk(cells, r.lanes) {
		r.pack(group)
		r.Point(NodeData, DataStart, r.scratchOffset(first))
		r.shuffler.Call(r.walks[len(group)])
		first += len(group)
	}
}

// pack emits the copying of some cells into the rows.
func (r *rows) pack(cells []cell) {
	length := rowLength(len(cells))
	r.use(r.lanes)
	r.Point(NodeData, DataStart, 0)
	r.Point(WalkCursor, DataStart, r.start)
	r.Set(NodesLeft, r.blocks)
	r.Repeat(NodesLeft, func() {
		for i := range length {
			if i < len(cells) {
				r.Load(i, at(NodeData, r.offset(cells[i].array, cells[i].column)))
			} else {
				r.Apply(vec.Xor, i, i, direct(i))
			}
		}
		for i, register := range r.transpose(length, length) {
			r.Store(at(WalkCursor, i*r.width), register)
		}
		r.Point(NodeData, NodeData, r.width)
		r.Point(WalkCursor, WalkCursor, length*r.width)
	})
}

// prepare emits the walks, which all passes share. One sums the rows into the columns from NodeData on.
func (r *rows) prepare(cells int) {
	for ; cells > 0; cells -= r.lanes {
		group := min(cells, r.lanes)
		if _, ok := r.walks[group]; ok {
			continue
		}
		r.walks[group] = len(r.Code())
		if r.named {
			r.namedWalk(group)
		} else {
			r.listedWalk(group)
		}
		r.shuffler.Leave()
	}
}

func (r *rows) namedWalk(cells int) {
	length, weight := rowLength(cells), r.lanes
	for block := range slices.Chunk(r.order, r.lanes) {
		r.use(length)
		for turn := range r.turns(block) {
			for lane := range r.lanes {
				offset, needed := r.term(block, lane, turn, length)
				if needed && r.weighted() {
					r.Broadcast(weight, at(TableStart, 8*(r.memory.FirstWeight[block[0]]+turn*r.lanes+lane)))
				}
				if needed {
					r.addTerm(lane, at(DataStart, offset), weight, turn == 0)
				}
			}
		}
		r.unpack(cells)
	}
}

// listFor returns where the list for rows of a length starts. For each block it has the number of turns after the first, and all terms.
func (r *rows) listFor(length int) int {
	if _, ok := r.lists[length]; !ok {
		r.lists[length] = len(r.list)
		for block := range slices.Chunk(r.order, r.lanes) {
			r.list = append(r.list, uint32(r.turns(block)-1))
			for i := range r.turns(block) * r.lanes {
				offset, _ := r.term(block, i%r.lanes, i/r.lanes, length)
				r.list = append(r.list, uint32(offset))
			}
		}
	}
	return r.lists[length]
}

func (r *rows) listedWalk(cells int) {
	length, weight := rowLength(cells), r.lanes
	turn := func(first bool) {
		for lane := range r.lanes {
			if r.weighted() {
				r.Broadcast(weight, at(WalkWeight, 8*lane))
			}
			if lane%2 == 0 { // loads are what a walk waits for
				r.shuffler.FindNeighbours(at(ListCursor, 4*lane))
			} else {
				r.shuffler.NextNeighbour()
			}
			r.addTerm(lane, at(Neighbour, 0), weight, first)
		}
		r.Point(ListCursor, ListCursor, 4*r.lanes)
		if r.weighted() {
			r.Point(WalkWeight, WalkWeight, 8*r.lanes)
		}
	}
	r.Point(ListCursor, ListStart, 4*r.listFor(length))
	r.Point(WalkWeight, TableStart, 8*r.blocks*r.lanes)
	r.Point(WalkArray, DataStart, 0)
	// A loop runs at least once, so the blocks with one turn have code of their own.
	looped := 0
	for looped < r.blocks && r.turns(r.order[looped*r.lanes:]) > 1 {
		looped++
	}
	for kind, blocks := range []int{looped, r.blocks - looped} {
		if blocks == 0 {
			continue
		}
		r.Set(NodesLeft, blocks)
		r.Repeat(NodesLeft, func() {
			r.use(length)
			r.Read(WalkLeft, at(ListCursor, 0))
			r.Point(ListCursor, ListCursor, 4)
			turn(true)
			if kind == 0 {
				r.Repeat(WalkLeft, func() { turn(false) })
			}
			r.unpack(cells)
		})
	}
}

// unpack emits the storing of a block's sums, which lie in a register for each node, and moves on to the next block.
func (r *rows) unpack(cells int) {
	length := rowLength(cells)
	for half := length; half < r.lanes; half *= 2 {
		r.use(2 * half)
		for lane := range r.lanes {
			if lane%(2*half) < length {
				r.shuffler.Join(lane, lane+half)
			}
		}
	}
	for column, register := range r.transpose(length, cells) {
		r.Store(at(NodeData, r.offset(0, column)), register)
	}
	r.Point(NodeData, NodeData, r.width)
}
