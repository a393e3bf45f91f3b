package jit

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// spreader generates code for one run, with a block of nodes in each vector.
//
// It splits a pass in three (split.go). A summer first leaves the sums over neighbours
// in scratch columns. The arithmetic then runs block by block. Sums over the network
// are added up last, one node at a time and in their order. The lanes beyond the last
// node hold any value at all, and reach no sum.
type spreader struct {
	*generator
	shuffler Shuffler
	// A column has so many blocks, each of so many lanes.
	blocks, lanes int
	list          []uint32
	// scratch is how many columns follow the program's arrays.
	scratch int
	// ceiling is the scratch column that holds +Inf for each node, and -Inf beyond.
	ceiling int
}

// cell is a column of an array.
type cell struct{ array, column int }

// summer emits sums over neighbours. It has laid out the nodes and their weights to suit itself.
type summer interface {
	// prepare emits what sum needs outside a routine, for so many cells.
	prepare(cells int)
	// sum emits the sums of some cells, into the scratch columns from first on.
	sum(cells []cell, first int)
	// fill sets what must be in the data from the start.
	fill(data []float64)
}

// Spread is Compile with the target's lanes holding nodes. The program's lanes take turns.
// It needs a node, and the same weights in all lanes.
func Spread(p vec.Program, target Shuffler) (vec.Machine, error) {
	m := &machine{program: p, turns: p.Lanes}
	s := newSpreader(p, &m.memory, target)
	var sums summer
	if offsets := commonOffsets(p.Neighbours); offsets != nil {
		sums = s.newStencil(offsets)
	} else {
		sums = s.newRows()
	}
	if p.Layers != nil {
		s.list = s.listEdges(s.list)
	}
	routines, temporaries := make([][]parts, len(p.Routines)), 0
	for i, r := range p.Routines {
		for _, pass := range r.Passes {
			split := s.split(pass)
			sums.prepare(len(split.walked))
			routines[i], temporaries = append(routines[i], split), max(temporaries, split.temporaries)
		}
	}
	values := s.scratchOffset(s.scratch+temporaries) / 8
	if values > mostValues {
		return nil, errTooLarge
	}
	for i, passes := range routines {
		m.entries = append(m.entries, s.routine(passes, sums, p.Routines[i].TableColumns))
	}
	m.list, m.memory.LaneStride = s.list, values+s.margin()
	m.memory.Data = s.allocate(p.Lanes * m.memory.LaneStride)
	for data := range slices.Chunk(m.memory.Data, m.memory.LaneStride) {
		sums.fill(data)
		s.pad(data)
	}
	return m.finish(s.generator)
}

// pad fills the ceiling, and puts NaN beyond the last node of each column.
// Unlike zero, it does not lead to subnormal numbers, which would slow the whole block.
func (s *spreader) pad(data []float64) {
	nodes, stride := len(s.program.Neighbours), s.memory.ColumnStride
	for place := range s.blocks * s.lanes {
		data[s.scratchOffset(s.ceiling)/8+place] = math.Inf(nodes - 1 - place)
	}
	for column := range slices.Chunk(data[:s.scratchOffset(0)/8], stride) {
		for place := nodes; place < s.blocks*s.lanes; place++ {
			column[place] = math.NaN()
		}
	}
}

func newSpreader(p vec.Program, memory *vec.Memory, target Shuffler) *spreader {
	s := &spreader{
		generator: &generator{Target: target, program: p, memory: memory, constants: map[uint64]int{}},
		shuffler:  target, lanes: target.Lanes(),
	}
	s.blocks = roundUp(len(p.Neighbours), s.lanes) / s.lanes
	// An odd number of cache lines spreads short columns over a page.
	const longColumn = 256
	stride := roundUp(len(p.Neighbours), lineValues) | lineValues
	if stride > longColumn {
		stride = staggered(stride)
	}
	memory.NodeStride, memory.ColumnStride, memory.ArrayStride = 1, stride, p.Columns*stride
	s.ceiling = s.reserve(stride)
	s.maxima = s.scratchOffset(s.reserve(p.Slots * s.lanes))
	return s
}

// reserve returns the first of enough scratch columns for so many values.
func (s *spreader) reserve(values int) (column int) {
	column = s.scratch
	s.scratch += roundUp(values, s.memory.ColumnStride) / s.memory.ColumnStride
	return column
}

// scratchOffset returns where a scratch column starts, in bytes.
func (s *spreader) scratchOffset(column int) int { return s.offset(s.program.Arrays, column) }

// layOut puts the nodes in an order, starts the list with their offsets, and starts the weights with their outflows.
// It returns how many values those take.
func (s *spreader) layOut(order []int) (weights int) {
	m := s.memory
	m.Place, m.FirstWeight, m.WeightStride, s.list = make([]int, len(order)), make([]int, len(order)), s.lanes, make([]uint32, len(order))
	for place, node := range order {
		m.Place[node], s.list[node] = place, uint32(8*place)
	}
	m.Outflow = m.Place
	return s.blocks * s.lanes
}

func (s *spreader) weighted() bool { return s.program.Weighting != vec.Unweighted }

// use sets the length of the vectors in the instructions that follow.
func (s *spreader) use(lanes int) {
	s.shuffler.SetLanes(lanes)
	s.width, s.spread = 8*lanes, lanes > 1
}

// routine emits a routine and returns where it starts.
func (s *spreader) routine(passes []parts, sums summer, tableColumns int) int {
	start := len(s.Code())
	s.shuffler.Enter()
	s.Repeat(TimesLeft, func() {
		for _, p := range passes {
			if len(p.walked) > 0 {
				sums.sum(p.walked, s.scratch)
			}
			if len(p.byBlock) > 0 {
				s.byBlock(p.byBlock)
			}
			if len(p.byNode) > 0 {
				s.use(1)
				s.overNodes(p.byNode, tableColumns)
			}
		}
	})
	s.Return()
	return start
}

// byBlock emits a pass over the blocks. Each lane keeps its own maxima, which are merged at the end.
func (s *spreader) byBlock(pass vec.Pass) {
	maxima := slices.DeleteFunc(slices.Clone(pass), func(in vec.Instr) bool { return in.Op != vec.MaxTo })
	s.use(s.lanes)
	var places []Operand
	for i, in := range maxima {
		places = append(places, s.invariant(&in))
		s.Broadcast(0, s.slot(in.Index))
		s.Store(places[i], 0)
	}
	s.overNodes(pass, 0)
	s.use(1)
	for i, place := range places {
		s.Load(0, place)
		for lane := 1; lane < s.lanes; lane++ {
			s.Apply(vec.Max, 0, 0, at(place.Base, place.Offset+8*lane))
		}
		s.Store(s.slot(maxima[i].Index), 0)
	}
}
