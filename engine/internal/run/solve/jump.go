package solve

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
)

// crossesJump reports whether the motion over some crests passes a jump in the equations. The tangent
// flow of continuous equations takes the velocity to the later velocity, and across a jump it fails to.
func (s *solver) crossesJump(crestToCrest float64) bool {
	const (
		crests = 16 // as many as a cycle may have
		finer  = 8  // than the run's step
		steps  = 32 // between two comparisons
		// At a kink the two differ by a share of the change within a step, which at the finer step is below this.
		jump = 0.03
	)
	if !s.Field.System.Switches() {
		return false
	}
	m, x, velocity := s.over(s.Step/finer, steps), s.x, s.velocity(s.x)
	for range int(crests*crestToCrest/m.Steps.Duration()) + 1 {
		carried := velocity
		var err error
		if x, err = m.Advance(x, [][]float64{carried}); err != nil {
			return false
		}
		velocity = s.velocity(x)
		if dense.Largest(floats.SubTo(carried, carried, velocity)) > jump*dense.Largest(velocity) {
			return true
		}
	}
	return false
}

// crossesSwitch reports whether any switch that the state works changes sides within so many steps.
func (s *solver) crossesSwitch(dt float64, steps int) (crosses bool) {
	switches, onNodes := s.Field.System.SwitchTerms()
	if len(switches) == 0 || !onNodes {
		return !onNodes
	}
	first, time := s.Field.Eval(switches, s.x), s.Time
	_ = s.flow.Follow(s.x, s.over(dt, steps).Steps, 1, func(x []float64, span float64) bool { // an overflow crosses none
		time += span
		crosses = !slices.EqualFunc(first, s.Field.At(time).Eval(switches, x), slices.Equal)
		return !crosses
	})
	return crosses
}
