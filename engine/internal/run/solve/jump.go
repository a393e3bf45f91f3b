package solve

import "gonum.org/v1/gonum/floats"

// crossesJump reports whether the motion over some crests passes a jump in the equations. The tangent
// flow of continuous equations takes the velocity to the later velocity, and across a jump it fails to.
func (s *solver) crossesJump(crestToCrest float64) bool {
	const (
		crests, finer, steps = 16, 8, 32
		// At a kink the two differ by a share of the change within a step, which at the finer step is below this.
		jump = 0.03
	)
	if !s.Field.System.Switches() {
		return false
	}
	x, dt := s.x, s.Step/finer
	velocity := s.scaled(s.rates(x))
	for range int(crests*crestToCrest/(steps*dt)) + 1 {
		carried := velocity
		if x = s.carry(x, dt, steps, [][]float64{carried}); x == nil {
			return false
		}
		if velocity = s.scaled(s.rates(x)); largest(floats.SubTo(carried, carried, velocity)) > jump*largest(velocity) {
			return true
		}
	}
	return false
}
