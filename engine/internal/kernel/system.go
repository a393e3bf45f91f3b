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
	worstDefect
	squaredSpread // the first of those that Observe adds to
	squaredMotion
	squaredDefect
	fixedSlots
)

// ModesPerProjection is how many modes one call of Batch.Project takes.
const ModesPerProjection = 4

// System is a model in the form that any backend can compile.
type System struct {
	species     int
	routines    []vec.Routine
	checkedStep vec.Routine
	hoisted     *expr.Tape
	slots       int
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
	last := rk4[len(rk4)-1]
	last.checked = true
	s.checkedStep = vec.Routine{Passes: append(slices.Clone(stages[:len(rk4)-1]), s.stagePass(f, last, rates, diffusion))}
	s.hoisted = g.Tape(f.hoisted...)
	s.slots = s.firstHoistedSlot() + len(f.hoisted)
	return s
}

// Checked returns a system whose steps give the same states a little more slowly, and keep each lane's WorstDefect.
func (s *System) Checked() *System {
	checked := *s
	checked.routines = slices.Clone(s.routines)
	checked.routines[stepRoutine] = s.checkedStep
	return &checked
}

// Fault names a term in the parameters that is not finite, or returns "".
func (s *System) Fault(parameters []float64) string { return s.hoisted.Fault(s.Variables(parameters)) }

// Variables returns room for the species, and then the parameters.
func (s *System) Variables(parameters []float64) []float64 {
	return append(make([]float64, s.species, s.species+len(parameters)), parameters...)
}
