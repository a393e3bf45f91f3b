// Package kernel advances many runs of one model on one network by RK4 steps,
// one run in each lane of a vector, and measures them.
package kernel

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// The arrays. After a step, stageA holds the input of its fourth stage and stageB that of its third.
const (
	state = iota
	stageA
	stageB
	runningSum
	nodeSums // column 0 only
	arrays
)

// The routines.
const (
	stepRoutine = iota
	observeRoutine
	accumulateRoutine
	projectRoutine
)

// The slots that do not depend on the model. System numbers the rest.
const (
	wholeStep = iota
	halfStep
	thirdStep
	sixthStep
	perNode // one over the number of nodes
	sampleWeight
	squaredSpread // the first of those that Observe adds to
	squaredMotion
	squaredDefect
	worstDefect
	fixedSlots
)

// ModesPerProjection is how many modes one call of Batch.Project takes.
const ModesPerProjection = 4

// flushBelow is where a dying species becomes exactly zero. Subnormal numbers
// are slow, and rounding keeps them from ever reaching it.
const flushBelow = 0x1p-960

// System is a model in the form that any backend can compile.
type System struct {
	species  int
	routines []vec.Routine
	hoisted  *expr.Tape
	slots    int
}

func (s *System) totalSlot(species int) int { return fixedSlots + species }
func (s *System) floorSlot(species int) int { return fixedSlots + s.species + species }
func (s *System) modeSlot(mode, species int) int {
	return fixedSlots + (2+mode)*s.species + species
}
func (s *System) firstHoistedSlot() int { return s.modeSlot(ModesPerProjection, 0) }

// NewSystem lowers a model. The graph's first variables are the species, and
// the rest are parameters. Each species has a local rate and a diffusion coefficient.
func NewSystem(g *expr.Graph, rates, diffusion []expr.ID) *System {
	s := &System{species: len(rates)}
	f := newFormulas(g, rates)
	var stages []vec.Pass
	for _, stage := range rk4 {
		stages = append(stages, s.stagePass(f, stage, rates, diffusion))
	}
	s.routines = []vec.Routine{
		stepRoutine:       {Passes: stages},
		observeRoutine:    {Passes: []vec.Pass{s.totalsPass(), s.observePass()}},
		accumulateRoutine: {Passes: []vec.Pass{s.accumulatePass()}},
		projectRoutine:    {Passes: []vec.Pass{s.projectPass()}, TableColumns: ModesPerProjection},
	}
	s.hoisted = g.Tape(f.hoisted...)
	s.slots = s.firstHoistedSlot() + len(f.hoisted)
	return s
}

// Fault names a term in the parameters that is not finite, or returns "".
func (s *System) Fault(parameters []float64) string { return s.hoisted.Fault(s.variables(parameters)) }

func (s *System) variables(parameters []float64) []float64 {
	return append(make([]float64, s.species, s.species+len(parameters)), parameters...)
}

// stage is one quarter of a step. With k the slope at input, it does
//
//	runningSum = sum + weight*k
//	output     = state + advance*k
//
// except for the last, whose running sum is the new state.
type stage struct{ input, sum, weight, output, advance int }

var rk4 = []stage{
	{input: state, sum: state, weight: sixthStep, output: stageA, advance: halfStep},
	{input: stageA, sum: runningSum, weight: thirdStep, output: stageB, advance: halfStep},
	{input: stageB, sum: runningSum, weight: thirdStep, output: stageA, advance: wholeStep},
	{input: stageA, sum: runningSum, weight: sixthStep, output: state},
}

func (s *System) stagePass(f *formulas, st stage, rates, diffusion []expr.ID) vec.Pass {
	const speciesPerWalk = 6 // leaves registers for the reaction terms
	b := &vec.Builder{}
	l := &lowering{f, b, st.input, s.firstHoistedSlot(), map[expr.ID]vec.Value{}}
	all := make([]int, s.species)
	for i := range all {
		all[i] = i
	}
	for group := range slices.Chunk(all, speciesPerWalk) {
		slopes, inflow := map[int]vec.Value{}, map[int]vec.Value{}
		for _, i := range group {
			slopes[i] = l.value(rates[i])
		}
		for _, i := range group {
			if !f.graph.Is(diffusion[i], 0) {
				inflow[i] = b.Emit(vec.Instr{Op: vec.Neighbours, Array: st.input, Index: i})
			}
		}
		for _, i := range group {
			k := slopes[i]
			if sum, mobile := inflow[i]; mobile {
				laplacian := b.Do(vec.NegMulAdd, b.Do(vec.Outflow), b.Load(st.input, i), sum)
				k = b.Do(vec.MulAdd, l.value(diffusion[i]), laplacian, k)
			}
			total := b.Do(vec.MulAdd, b.Slot(st.weight), k, b.Load(st.sum, i))
			if st.output == state {
				b.Store(state, i, b.Do(vec.AndNot, b.Do(vec.Less, b.Abs(total), b.Const(flushBelow)), total))
				continue
			}
			b.Store(runningSum, i, total)
			b.Store(st.output, i, b.Do(vec.MulAdd, b.Slot(st.advance), k, b.Load(state, i)))
		}
	}
	return b.Pass()
}
