package jit

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// The costs, in cycles, by which the form of a program is chosen. They can only change its speed.
const (
	loadCycles      = 0.5
	operationCycles = 1.0 / 3
	// transposeCycles is for a block, and for each value in a row.
	transposeCycles = 3
	// handOverCycles is the wait for values that pass through rows and scratch columns.
	handOverCycles = 38
	// scalarCycles is for one node of a pass that runs node by node.
	scalarCycles = 2
)

// SpreadPays reports whether Spread, on vectors of so many lanes, can be used and should be faster than Compile.
func SpreadPays(p vec.Program, lanes int) bool {
	if len(p.Neighbours) < 2 || p.Lanes >= lanes || p.WeightLanes() > 1 {
		return false
	}
	const clearGain = 1.1
	e := estimate{
		program: &p, lanes: lanes, offsets: len(commonOffsets(p.Neighbours)), named: namesTerms(&p),
		nodes: float64(len(p.Neighbours)), edges: float64(countEdges(p.Neighbours)), blocks: float64(roundUp(len(p.Neighbours), lanes) / lanes),
	}
	together, each := 0.0, 0.0
	for i, r := range p.Routines {
		// Steps take nearly all of the time. They are the first routine, and any other that looks at neighbours.
		if i == 0 || slices.ContainsFunc(r.Passes, vec.Pass.Walks) {
			for _, pass := range r.Passes {
				packed, spread := e.cycles(pass)
				together, each = together+packed, each+spread
			}
		}
	}
	if p.Lanes > 1 {
		each *= clearGain * float64(p.Lanes)
	}
	return each < together
}

func countEdges(neighbours [][]int32) (edges int) {
	for _, list := range neighbours {
		edges += len(list)
	}
	return edges
}

// estimate is what the costs need to know of a network.
type estimate struct {
	program              *vec.Program
	nodes, edges, blocks float64
	lanes, offsets       int
	named                bool
}

// cycles returns the cost of a pass with a run in each lane, and for one run that is spread.
func (e *estimate) cycles(pass vec.Pass) (packed, spread float64) {
	work, cells, ordered := 0.0, 0, false
	for _, in := range pass {
		switch {
		case in.Op == vec.Neighbours:
			cells++
		case in.Op > vec.Neighbours:
			work += operationCycles
		}
		ordered = ordered || in.Op == vec.AddTo || in.Op == vec.MulAddTo
	}
	if pass.Once() {
		return work, work
	} else if layer := pass.Layer(); layer >= 0 {
		work = max(work, scalarCycles) * float64(len(e.program.Layers[layer]))
		return work, work
	}
	packed, spread = e.nodes*work, e.blocks*work
	if ordered {
		spread += e.nodes * scalarCycles
	}
	if cells == 0 {
		return packed, spread
	}
	loads := float64(loadsPerTerm(e.program))
	return packed + e.edges*(float64(cells)+loads)*loadCycles, spread + handOverCycles + e.sums(cells, loads)
}

// sums returns the cost of a spread run's sums over neighbours.
func (e *estimate) sums(cells int, loads float64) (cycles float64) {
	if e.offsets > 0 { // most loads straddle two cache lines
		return e.blocks * float64(e.offsets) * (2*float64(cells) + loads) * loadCycles
	} else if !e.named {
		loads++
	}
	for ; cells > 0; cells -= e.lanes {
		cycles += e.edges*loads*loadCycles + e.blocks*transposeCycles*float64(rowLength(min(cells, e.lanes)))
	}
	return cycles
}
