// Package kernel compiles a model's right-hand side, and observations of its
// state, for many runs at once: one in each lane of a vector. It works on named
// arrays, and leaves it to a method of the package ode to make steps of them.
package kernel

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// State is the array that holds the runs' states. An array has a column for each species.
const State = 0

// The routines.
const (
	stepRoutine = iota
	observeRoutine
	accumulateRoutine
	projectRoutine
	firstExtraRoutine
)

// ModesPerProjection is how many modes one call of Batch.Project takes.
const ModesPerProjection = 4

// Program is a model and a step, in the form that any backend can compile. It never changes.
type Program struct {
	system        *model.System
	species       int
	arrays, slots int
	routines      []vec.Routine
	observation   observationLayout
	formulas      *formulas
	// fixedSlots and fixedCells list the terms that are worked out once for each run.
	fixedSlots, fixedCells []expr.ID
	// layers marks those that some pass runs over, edge by edge.
	layers []bool
	// clock is the first of its slots, or -1.
	clock int
}

// Assembler builds a Program.
type Assembler struct {
	program  Program
	formulas *formulas
	// spare is the next free cell, and held the noises, which are drawn at the start of a step.
	spare cell
	held  map[expr.ID]bool
	extra []vec.Routine
}

// NewAssembler starts a program for a system, with only the array State.
func NewAssembler(s *model.System) *Assembler {
	f := newFormulas(s)
	a := &Assembler{formulas: f, held: map[expr.ID]bool{}, program: Program{
		system: s, species: len(s.Species), arrays: State + 1, formulas: f, layers: make([]bool, 1+len(s.Layers)), clock: -1,
	}}
	if s.Kicks != nil || f.graph.Has(slices.Concat(f.rates, f.observed), expr.Time) {
		a.program.clock = a.Slots(clockSlots)
	}
	return a
}

// Array returns a new array.
func (a *Assembler) Array() int {
	a.program.arrays++
	return a.program.arrays - 1
}

// Slots returns the first of so many new slots.
func (a *Assembler) Slots(count int) int {
	a.program.slots += count
	return a.program.slots - count
}

// speciesPerWalk leaves registers for the reaction terms.
const speciesPerWalk = 6

// Rates emits the right-hand side at the states in an array, a share of a step ahead, and returns the passes that must
// come before. It hands each species' dx/dt to use as soon as it is known, so that few values are alive at once.
// The pass may not store to that array.
func (a *Assembler) Rates(b *vec.Builder, input int, ahead float64, use func(species int, rate vec.Value)) (before []vec.Pass) {
	s, rates := a.program.system, a.formulas.rates
	plan := a.newSchedule(input, ahead, rates)
	plan.prepare(rates)
	l := plan.lowering()
	l.b = b
	all := make([]int, len(s.Species))
	for i := range all {
		all[i] = i
	}
	for group := range slices.Chunk(all, speciesPerWalk) {
		plan.walks(l, rates[group[0]:][:len(group)])
		local, inflow := map[int]vec.Value{}, map[int]vec.Value{}
		for _, i := range group {
			local[i] = l.value(rates[i])
		}
		for _, i := range group {
			if !s.Graph.Is(s.Diffusion[i], 0) {
				inflow[i] = b.Emit(vec.Instr{Op: vec.Neighbours, Array: input, Index: i})
			}
		}
		for _, i := range group {
			rate := local[i]
			if sum, mobile := inflow[i]; mobile {
				laplacian := b.Do(vec.NegMulAdd, b.Do(vec.Outflow), b.Load(input, i), sum)
				rate = b.Do(vec.MulAdd, l.value(s.Diffusion[i]), laplacian, rate)
			}
			use(i, rate)
		}
	}
	return plan.passes
}

// LocalJacobian emits the derivatives of a node's rates by its own species, without the terms that reach other nodes. It
// hands use those that can be other than zero, and returns the passes that must come before.
func (a *Assembler) LocalJacobian(b *vec.Builder, use func(row, column int, slope vec.Value)) (before []vec.Pass) {
	f, n := a.formulas, a.program.species
	g := f.graph
	local := g.Rewrite(f.rates, func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
		if f.needs[id].Fixed() {
			return id, true
		}
		return g.Const(0), g.Node(id).Op.Reaches()
	})
	var slopes []expr.ID
	for column := range n {
		slopes = append(slopes, g.Partial(local, g.Var(column))...)
	}
	f.needs = g.Needs(n)
	plan := a.newSchedule(State, 0, slopes)
	l := plan.lowering()
	l.b = b
	for k, id := range slopes {
		if !g.Is(id, 0) {
			use(k%n, k/n, l.value(id))
		}
	}
	return plan.passes
}

// Routine returns the number by which Batch.Run runs some passes.
func (a *Assembler) Routine(passes []vec.Pass) int {
	a.extra = append(a.extra, vec.Routine{Passes: passes})
	return firstExtraRoutine + len(a.extra) - 1
}

// Finish returns the program whose Batch.Step runs these passes. For each node,
// extra emits terms that Batch.Observe sums over the network, for Batch.Extra.
// The assembler may not be used afterwards.
func (a *Assembler) Finish(step []vec.Pass, extra func(*vec.Builder) [ExtraSums]vec.Value) *Program {
	p := &a.program
	p.observation = a.layOutObservation()
	p.routines = []vec.Routine{
		stepRoutine:       {Passes: step},
		observeRoutine:    {Passes: append([]vec.Pass{a.totalsPass(), a.observePass(extra)}, a.observablePasses()...)},
		accumulateRoutine: {Passes: []vec.Pass{a.accumulatePass()}},
		projectRoutine:    {Passes: []vec.Pass{p.projectPass()}, TableColumns: ModesPerProjection},
	}
	p.routines = append(p.routines, a.extra...)
	return p
}

// Run runs one of Assembler.Routine once.
func (b *Batch) Run(routine int) { b.machine.Run(routine, 1, nil) }

// Lanes returns their number.
func (b *Batch) Lanes() int { return b.lanes }

// Cost estimates the instructions in one step.
func (p *Program) Cost(neighbours [][]int32, weighted bool) (cost int) {
	edges := 0
	for _, list := range neighbours {
		edges += len(list)
	}
	for _, pass := range p.routines[stepRoutine].Passes {
		switch {
		case pass.Once():
			cost += len(pass)
		case pass.Layer() >= 0:
			cost += len(pass) * max(edges, len(neighbours))
		case pass.Walks() && weighted:
			cost += len(pass)*len(neighbours) + (p.species+1)*edges
		case pass.Walks():
			cost += len(pass)*len(neighbours) + p.species*edges
		default:
			cost += len(pass) * len(neighbours)
		}
	}
	return cost
}

// Mixes reports whether its lanes can each have their own network.
func (p *Program) Mixes() bool { return !slices.Contains(p.layers, true) }
