package kernel

import (
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// A term that reaches beyond a node needs its operand on all nodes first. This file emits the passes that see to it.

// cell is a value for each node.
type cell struct{ array, column int }

// newCell returns one of the array that is being filled.
func (a *Assembler) newCell() cell {
	if a.spare.column%a.program.species == 0 {
		a.spare = cell{a.Array(), 0}
	}
	a.spare.column++
	return cell{a.spare.array, a.spare.column - 1}
}

func (a *Assembler) cellOf(id expr.ID) cell {
	if _, ok := a.formulas.cells[id]; !ok {
		a.formulas.cells[id] = a.newCell()
	}
	return a.formulas.cells[id]
}

func (a *Assembler) slotOf(id expr.ID) int {
	if _, ok := a.formulas.slots[id]; !ok {
		a.formulas.slots[id] = a.Slots(1)
	}
	return a.formulas.slots[id]
}

// fixedSlot returns that of a term which Batch.Load works out once for a run, and fixedCell is the same for each node.
func (a *Assembler) fixedSlot(id expr.ID) int {
	if p := &a.program; !slices.Contains(p.fixedSlots, id) {
		p.fixedSlots = append(p.fixedSlots, id)
	}
	return a.slotOf(id)
}

func (a *Assembler) fixedCell(id expr.ID) cell {
	if p := &a.program; !slices.Contains(p.fixedCells, id) {
		p.fixedCells = append(p.fixedCells, id)
	}
	return a.cellOf(id)
}

// schedule collects passes that work on the states in one array, at one moment.
type schedule struct {
	*Assembler
	array  int
	ready  map[expr.ID]bool
	passes []vec.Pass
}

// newSchedule starts with the terms in the time alone. The moment lies a share of a step ahead.
func (a *Assembler) newSchedule(array int, ahead float64, roots []expr.ID) *schedule {
	s, f := &schedule{Assembler: a, array: array, ready: maps.Clone(a.held)}, a.formulas
	timed := f.graph.Find(roots, func(id expr.ID) bool {
		return s.ready[id] || f.needs[id]&^expr.OnLandscape == expr.OnTime && !f.graph.Has([]expr.ID{id}, expr.Sum, expr.Largest)
	})
	if timed = s.missing(timed); len(timed) > 0 {
		l := s.lowering()
		l.values[f.graph.Leaf(expr.Time, 0)] = a.now(l.b, ahead)
		s.setSlots(l, timed)
	}
	return s
}

func (s *schedule) lowering() *lowering {
	return &lowering{assembler: s.Assembler, formulas: s.formulas, b: &vec.Builder{}, array: s.array, values: map[expr.ID]vec.Value{}, ready: s.ready}
}

// missing returns those of some terms that are neither ready, nor fixed, nor a species.
func (s *schedule) missing(ids []expr.ID) []expr.ID {
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(ids))), func(id expr.ID) bool {
		return s.ready[id] || s.formulas.needs[id].Fixed() || s.formulas.graph.Node(id).Op == expr.Var
	})
}

func (s *schedule) done(l *lowering, ids []expr.ID) {
	if pass := l.b.Pass(); len(pass) > 0 {
		s.passes = append(s.passes, pass)
	}
	for _, id := range ids {
		s.ready[id] = true
	}
}

func (s *schedule) setSlots(l *lowering, ids []expr.ID) {
	for _, id := range ids {
		l.b.Indexed(vec.SetSlot, s.slotOf(id), l.value(id))
	}
	s.done(l, ids)
}

// outermost returns the terms of the roots that Reach and are not ready, without those inside them.
func (s *schedule) outermost(roots []expr.ID) []expr.ID {
	f := s.formulas
	return s.missing(f.graph.Find(roots, func(id expr.ID) bool { return s.ready[id] || f.needs[id].Fixed() || f.graph.Node(id).Op.Reaches() }))
}

// prepare emits what must precede a pass that works out the roots.
func (s *schedule) prepare(roots []expr.ID) {
	f := s.formulas
	var operands, sums, totals []expr.ID
	for _, id := range s.outermost(roots) {
		switch n := f.graph.Node(id); n.Op {
		case expr.EdgeSum:
			sums = append(sums, id)
			for _, end := range f.graph.Find([]expr.ID{n.A}, func(id expr.ID) bool { return f.needs[id]&expr.OnEdge == 0 || f.graph.Node(id).Op == expr.Other }) {
				switch {
				case f.graph.Node(end).Op == expr.Other:
					operands = append(operands, f.graph.Node(end).A)
				case f.needs[end]&expr.OnNode != 0:
					operands = append(operands, end)
				default:
					s.prepare([]expr.ID{end})
				}
			}
		case expr.Sum, expr.Largest:
			totals, operands = append(totals, id), append(operands, n.A)
		default:
			operands = append(operands, n.A)
		}
	}
	s.store(operands)
	s.sumOverEdges(s.missing(sums))
	s.sumOverNodes(s.missing(totals))
}

// store puts terms into their cells.
func (s *schedule) store(ids []expr.ID) {
	ids = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(ids))), func(id expr.ID) bool {
		_, inSlot := s.formulas.slots[id]
		return len(s.missing([]expr.ID{id})) == 0 && (!inSlot || s.formulas.needs[id].Fixed())
	})
	if len(ids) == 0 {
		return
	}
	s.prepare(ids)
	l := s.lowering()
	s.walks(l, ids)
	for _, id := range ids {
		c := s.cellOf(id)
		if _, inSlot := s.formulas.slots[id]; !s.ready[id] || inSlot {
			l.b.Store(c.array, c.column, l.value(id))
		}
	}
	s.done(l, slices.DeleteFunc(ids, func(id expr.ID) bool { return s.formulas.needs[id]&expr.OnNode == 0 }))
}

// walks emits the sums over neighbours that the roots need side by side, so that they share a walk.
func (s *schedule) walks(l *lowering, roots []expr.ID) {
	var moved []expr.ID
	for _, id := range s.outermost(roots) {
		moved = append(moved, s.formulas.graph.Node(id).A)
	}
	slices.SortStableFunc(moved, func(a, b expr.ID) int { return l.place(a).array - l.place(b).array })
	for _, id := range moved[:min(len(moved), 2*speciesPerWalk)] {
		l.walk(id)
	}
}

func (s *schedule) sumOverEdges(sums []expr.ID) {
	if len(sums) == 0 {
		return
	}
	zeros := s.lowering()
	for _, id := range sums {
		c := s.cellOf(id)
		zeros.b.Store(c.array, c.column, zeros.b.Const(0))
	}
	s.done(zeros, nil)
	for layer := range 1 + len(s.program.system.Layers) {
		l := s.lowering()
		for _, id := range sums {
			if n, c := s.formulas.graph.Node(id), s.cellOf(id); n.Var == layer {
				l.b.Emit(vec.Instr{Op: vec.AddAt, Array: c.array, Index: c.column, Layer: layer, Args: [3]vec.Value{l.b.Do(vec.Weight), l.value(n.A)}})
				s.program.layers[layer] = true
			}
		}
		s.done(l, nil)
	}
	s.done(s.lowering(), sums)
}

func (s *schedule) sumOverNodes(totals []expr.ID) {
	reset, l := s.lowering(), s.lowering()
	for _, id := range totals {
		n, first, op := s.formulas.graph.Node(id), 0.0, vec.AddTo
		if n.Op == expr.Largest {
			first, op = math.Inf(-1), vec.MaxTo
		}
		reset.b.Indexed(vec.SetSlot, s.slotOf(id), reset.b.Const(first))
		l.b.Indexed(op, s.slotOf(id), l.value(n.A))
	}
	s.done(reset, nil)
	s.done(l, totals)
}
