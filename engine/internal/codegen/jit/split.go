package jit

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// parts is a pass as a spreader runs it. Any of the three may be empty.
type parts struct {
	// walked lists the cells that are summed over neighbours, into the first temporaries.
	walked []cell
	// byBlock runs on vectors of nodes, and byNode then on one node or edge at a time.
	byBlock, byNode vec.Pass
	// temporaries is how many scratch columns carry values from one part to the next.
	temporaries int
}

// split takes from a pass what cannot be done for a block of nodes at once.
func (s *spreader) split(pass vec.Pass) (p parts) {
	if pass.Once() || pass.Layer() >= 0 || slices.ContainsFunc(pass, func(in vec.Instr) bool { return in.Op == vec.Table }) {
		return parts{byNode: pass}
	}
	for _, in := range pass {
		if in.Op == vec.Neighbours {
			p.walked = append(p.walked, cell{in.Array, in.Index})
		}
	}
	p.temporaries = len(p.walked)
	emit := func(to *vec.Pass, in vec.Instr) vec.Value {
		*to = append(*to, in)
		return vec.Value(len(*to) - 1)
	}
	scratch := func(op vec.Op, column int, arg vec.Value) vec.Instr {
		return vec.Instr{Op: op, Array: s.program.Arrays, Index: column, Args: [3]vec.Value{arg}}
	}
	inBlock := make([]vec.Value, len(pass))
	// handOver makes a value known to byNode.
	handOver := func(v vec.Value) vec.Value {
		if outlasts(pass, pass[v]) {
			return emit(&p.byNode, pass[v])
		}
		column := s.scratch + p.temporaries
		p.temporaries++
		emit(&p.byBlock, scratch(vec.Store, column, inBlock[v]))
		return emit(&p.byNode, scratch(vec.Load, column, 0))
	}
	for i, in := range pass {
		ordered := in.Op > vec.Store && (in.Op != vec.MaxTo || len(p.walked) == 0)
		for k, v := range in.Operands() {
			if in.Args[k] = inBlock[v]; ordered {
				in.Args[k] = handOver(v)
			}
		}
		switch {
		case ordered:
			emit(&p.byNode, in)
			continue
		case in.Op == vec.Neighbours:
			in = scratch(vec.Load, s.scratch+slices.Index(p.walked, cell{in.Array, in.Index}), 0)
		case in.Op == vec.MaxTo: // Min takes the ceiling in place of a NaN, too
			ceiling := emit(&p.byBlock, scratch(vec.Load, s.ceiling, 0))
			in.Args[0] = emit(&p.byBlock, vec.Instr{Op: vec.Min, Args: [3]vec.Value{in.Args[0], ceiling}})
		}
		inBlock[i] = emit(&p.byBlock, in)
	}
	if !slices.ContainsFunc(p.byBlock, func(in vec.Instr) bool { return !in.Op.HasResult() }) {
		p.byBlock = nil
	}
	return p
}

// outlasts reports whether an instruction would give the same value after the pass.
func outlasts(pass vec.Pass, in vec.Instr) bool {
	overwrites := func(other vec.Instr) bool {
		return other.Op == vec.Store && other.Array == in.Array && other.Index == in.Index
	}
	return in.Op <= vec.Slot || in.Op == vec.Load && !slices.ContainsFunc(pass, overwrites)
}
