package simulate

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// A solution that grows without bound. Each species is judged in its own unit, or a large one would hide it.

// extents returns each species' largest value in some states, as a multiple of its typical size.
func (s *Setup) extents(x []float64) []float64 {
	extents := state.Sizes(x, s.species)
	floats.Div(extents, s.scales().Sizes)
	return extents
}

// usualExtent returns the largest of those in the start, and in any uniform steady state.
func (s *Setup) usualExtent() float64 {
	return slices.Max(s.extents(slices.Concat(append(s.run.Branch.SteadyStates(s.run.Parameters), s.start)...)))
}

func (s *Simulation) escape() {
	x := s.setup.centred(s.state())
	species := floats.MaxIdx(s.setup.extents(x))
	s.diverge(fmt.Sprintf("%s has grown to %.2g, and goes on growing: it escapes to infinity%s",
		s.setup.system.Species[species], state.Sizes(x, s.setup.species)[species], s.setup.clockAdvice(species)))
}

// clockAdvice returns what to add to that news if the species only counts the time.
func (s *Setup) clockAdvice(species int) string {
	if species != s.system.Clock() {
		return ""
	}
	return "; it grows at a fixed rate and the equations have no one period in it, so write t if it stands for the time"
}

// vanishedSpecies returns one that has died out in a bounded run, to where the equations have no value. A ratio of two
// densities does that, once both are below the smallest number. It returns -1 if there is none.
func (s *Simulation) vanishedSpecies() int {
	const (
		gone    = 1e-100 // of its largest size: no rate that is linear in it could stop a step
		bounded = 1e3    // times the usual extent, as for an escape
	)
	setup, x, vanished := s.setup, slices.Clone(s.rollback.state), -1
	for species, size := range state.Sizes(x, setup.species) {
		if size >= gone*s.sample.Scales[species] {
			continue
		}
		for i := species; i < len(x); i += setup.species {
			x[i] = 0
		}
		vanished = species
	}
	if vanished < 0 || numeric.Finite(s.field().Rates(x)...) || slices.Max(setup.extents(x)) > bounded*max(1, setup.usualExtent()) {
		return -1
	}
	return vanished
}

// abandon ends such a run with what it has measured, or as diverged if that is nothing.
func (s *Simulation) abandon(species int) {
	cause := s.setup.system.Species[species] + " has died out, and the equations have no value without it"
	if !s.rule.Recording() || s.nodes.span == 0 {
		s.diverge(cause)
		return
	}
	s.lane.Batch.SetState(s.lane.Index, s.rollback.state)
	s.finish(s.rule.Abandon(s.describe(s.look()), cause))
}
