package simulate

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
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
