// Package vec is the instruction set that all kernels share.
//
// A Pass is straight-line code that runs once for each node, on all lanes at
// once. Every operation is exactly rounded or works on bits, and sums run in a
// stated order, so any backend that follows this file gives the same bits
// (but for the payload of a NaN).
package vec

import "slices"

// Op is an operation on whole vectors of lanes.
type Op uint8

// The operations. A, B and C are an instruction's arguments.
const (
	Const      Op = iota // Bits, in every lane
	Slot                 // slot Index: a value per lane that is the same at every node
	Load                 // this node's Index-th column of Array
	Table                // this node's Index-th column of the table, in every lane
	Outflow              // this node's outflow in Memory.Weights
	Other                // in a pass over edges, Load for the node that the edge comes from
	Weight               // in a pass over edges, the edge's
	Neighbours           // Load over this node's neighbours, first to last: a Mul by the weight, and then MulAdds

	Add        // A + B
	Sub        // A - B
	Mul        // A * B
	Div        // A / B
	Sqrt       // √A
	Min        // A if A < B, else B
	Max        // A if A > B, else B
	MulAdd     // A*B + C, rounded once
	MulSub     // A*B - C, rounded once
	NegMulAdd  // C - A*B, rounded once
	Less       // all ones if A < B, else zero
	And        // A & B
	AndNot     // ^A & B
	Or         // A | B
	Xor        // A ^ B
	AddBits    // A + B as whole numbers of 64 bits
	ShiftLeft  // A << Index
	ShiftRight // A >> Index

	SetSlot  // slot Index = A. A pass with it runs once, and only on slots, none of which it reads after setting it.
	AddAt    // what Load reads += A*B, rounded once. A pass with it runs for each edge of Layer in turn, and loads none that it adds to.
	Store    // sets what Load reads to A; that Load may not be used afterwards
	AddTo    // slot Index += A, node after node
	MulAddTo // slot Index += A*B, rounded once, node after node
	MaxTo    // slot Index = Max(slot Index, A), node after node
)

// Arity returns the number of arguments that op takes.
func (op Op) Arity() int {
	switch op {
	case Const, Slot, Load, Table, Outflow, Other, Weight, Neighbours:
		return 0
	case Sqrt, ShiftLeft, ShiftRight, SetSlot, Store, AddTo, MaxTo:
		return 1
	case MulAdd, MulSub, NegMulAdd:
		return 3
	default:
		return 2
	}
}

// HasResult reports whether op yields a value, as opposed to changing memory.
func (op Op) HasResult() bool { return op < SetSlot }

// Value is the result of the instruction at this position in a Pass.
type Value int32

// Instr is one instruction.
type Instr struct {
	Op    Op
	Args  [3]Value
	Array int
	Index int
	Bits  uint64
	Layer int
}

// Operands returns the arguments in use.
func (in *Instr) Operands() []Value { return in.Args[:in.Op.Arity()] }

// Pass is the code for one node. It may not store to a column whose Neighbours
// it reads, and a slot that it adds to may appear in no other instruction.
type Pass []Instr

// Walks reports whether the pass looks at neighbours. Such a pass may visit the
// nodes in any order, so it uses neither the table nor a slot's sum, and gives MaxTo no NaN.
func (p Pass) Walks() bool {
	return slices.ContainsFunc(p, func(in Instr) bool { return in.Op == Neighbours })
}

// Once reports whether the pass runs once, and not for each node.
func (p Pass) Once() bool {
	return slices.ContainsFunc(p, func(in Instr) bool { return in.Op == SetSlot })
}

// Layer returns the layer over whose edges the pass runs, or -1.
func (p Pass) Layer() int {
	if at := slices.IndexFunc(p, func(in Instr) bool { return in.Op == AddAt }); at >= 0 {
		return p[at].Layer
	}
	return -1
}

// LastUses returns, for each value, the position of the last instruction that reads it.
func (p Pass) LastUses() []int {
	last := make([]int, len(p))
	for i := range p {
		last[i] = i
		for _, v := range p[i].Operands() {
			last[v] = i
		}
	}
	return last
}

// Routine is passes that run one after the other, each over all nodes.
type Routine struct {
	Passes []Pass
	// TableColumns is the width of the table, which holds a row for each node.
	TableColumns int
}

// Weighting says what Memory.Weights holds for each node. A weight of one or
// zero changes no bit of a sum, so a network gives the same results in each form.
type Weighting int

// The weightings.
const (
	Unweighted Weighting = iota // its outflow
	Weighted                    // its outflow, and a weight for each neighbour
	PerLane                     // the same, with a value for each lane in every entry
)

// Edge is one of a layer.
type Edge struct {
	To, From int32
	Weight   float64
}

// Program is everything that a backend compiles.
type Program struct {
	Routines []Routine
	// Neighbours lists, for each node, those that it receives from.
	Neighbours [][]int32
	Weighting  Weighting
	// Layers holds the edges that passes run over.
	Layers  [][]Edge
	Arrays  int
	Columns int // of each array
	Slots   int
	Lanes   int
}

// WeightLanes returns the number of values in an entry of Memory.Weights.
func (p *Program) WeightLanes() int {
	if p.Weighting == PerLane {
		return p.Lanes
	}
	return 1
}

// WeightEntries returns how many entries a node with so many neighbours has.
func (p *Program) WeightEntries(neighbours int) int {
	if p.Weighting == Unweighted {
		return 1
	}
	return 1 + neighbours
}

// Memory is a machine's arrays and slots.
type Memory struct {
	Data                                              []float64
	ArrayStride, NodeStride, ColumnStride, LaneStride int
	// Place holds each node's position within an array.
	Place []int
	// Slots holds slot i at i*Lanes, with its lanes side by side.
	Slots []float64
	// Weights holds each node's outflow at its place in Outflow. The weights of
	// its neighbours lie WeightStride apart, from its place in FirstWeight on. Lanes lie side by side.
	Weights              []float64
	Outflow, FirstWeight []int
	WeightStride         int
}

// At returns where a value lies in Data.
func (m *Memory) At(array, node, column, lane int) int {
	return array*m.ArrayStride + m.Place[node]*m.NodeStride + column*m.ColumnStride + lane*m.LaneStride
}

// PackWeights makes room for the weights of the nodes in some order, each with its outflow first.
func (m *Memory) PackWeights(p *Program, order []int) (values int) {
	m.Outflow, m.FirstWeight, m.WeightStride = make([]int, len(order)), make([]int, len(order)), p.WeightLanes()
	for _, node := range order {
		m.Outflow[node], m.FirstWeight[node] = values, values+m.WeightStride
		values += p.WeightEntries(len(p.Neighbours[node])) * m.WeightStride
	}
	return values
}

// Machine is a compiled Program with its memory.
type Machine interface {
	Memory() *Memory
	// Run runs a routine one or more times.
	Run(routine, times int, table []float64)
	// Close frees the machine's code.
	Close()
}
