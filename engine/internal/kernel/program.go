// Package kernel compiles a model's right-hand side, and observations of its
// state, for many runs at once: one in each lane of a vector. It works on named
// arrays, and leaves it to a method of the package ode to make steps of them.
package kernel

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
	"github.com/turingsweep/turingsweep/engine/internal/model"
	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// State is the array that holds the runs' states. An array has a column for each species.
const State = 0

// The routines.
const (
	stepRoutine = iota
	observeRoutine
	accumulateRoutine
	projectRoutine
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
	// hoisted gives the terms in the parameters alone, for the slots in hoistedSlots.
	hoisted      *expr.Tape
	hoistedSlots []int
}

// Assembler builds a Program.
type Assembler struct {
	program  Program
	formulas *formulas
}

// NewAssembler starts a program for a system, with only the array State.
func NewAssembler(s *model.System) *Assembler {
	return &Assembler{Program{system: s, species: len(s.Species), arrays: State + 1}, newFormulas(s)}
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

// Rates emits the right-hand side at the states in an array. It hands each species'
// dx/dt to use as soon as it is known, so that few values are alive at once.
// The pass may not store to that array.
func (a *Assembler) Rates(b *vec.Builder, input int, use func(species int, rate vec.Value)) {
	const speciesPerWalk = 6 // leaves registers for the reaction terms
	s, l := a.program.system, &lowering{assembler: a, formulas: a.formulas, b: b, array: input, values: map[expr.ID]vec.Value{}}
	all := make([]int, len(s.Species))
	for i := range all {
		all[i] = i
	}
	for group := range slices.Chunk(all, speciesPerWalk) {
		local, inflow := map[int]vec.Value{}, map[int]vec.Value{}
		for _, i := range group {
			local[i] = l.value(s.Rates[i])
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
}

// Finish returns the program whose Batch.Step runs these passes. For each node,
// extra emits terms that Batch.Observe sums over the network, for Batch.Extra.
// The assembler may not be used afterwards.
func (a *Assembler) Finish(step []vec.Pass, extra func(*vec.Builder) [ExtraSums]vec.Value) *Program {
	p := &a.program
	p.observation = a.layOutObservation()
	p.routines = []vec.Routine{
		stepRoutine:       {Passes: step},
		observeRoutine:    {Passes: []vec.Pass{p.totalsPass(), p.observePass(extra)}},
		accumulateRoutine: {Passes: []vec.Pass{p.accumulatePass()}},
		projectRoutine:    {Passes: []vec.Pass{p.projectPass()}, TableColumns: ModesPerProjection},
	}
	p.hoisted = p.system.Graph.Tape(a.formulas.hoisted...)
	return p
}

// Cost estimates the instructions in one step.
func (p *Program) Cost(neighbours [][]int32, weighted bool) int {
	passes := p.routines[stepRoutine].Passes
	perEdge, cost := p.species, len(neighbours)*len(passes[0])
	if weighted {
		perEdge++
	}
	for _, list := range neighbours {
		cost += perEdge * len(list)
	}
	return len(passes) * cost
}
