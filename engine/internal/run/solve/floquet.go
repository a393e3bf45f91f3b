package solve

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
)

// The leading Floquet exponent of a solved cycle. It comes from the largest multiplier, or where that is too small to
// resolve, from how a frame of vectors contracts on its way round.

// floquetExponent returns it with all its errors, given the monodromy at the shortest step. If it is not known, all
// that can be said is that the cycle attracts strongly.
func (c *shooting) floquetExponent(r refined, l *monodromy) (e exponent, known bool, err error) {
	const (
		smallest = 1e-3  // a smaller multiplier is lost in the error of the plane's direction
		unsteady = 0.1   // and so is a larger one that changes by this share when the step is halved
		ofStep   = 1e-15 // the rounding that each adds to a multiplier, in the mean square
	)
	s, x := c.solver, r.solution.State
	e, err = c.fromMultiplier(l)
	if err != nil {
		return e, false, err
	}
	change, contracts := 0.0, e.value*c.period < math.Log(smallest)
	if !contracts {
		change = r.coarser.changeTo(e, func() (exponent, error) {
			coarse, err := r.coarser.linearise(r.coarserState)
			if err != nil {
				return exponent{}, err
			}
			return r.coarser.fromMultiplier(coarse)
		})
		contracts = e.value < 0 && change*c.period > unsteady
	}
	if contracts {
		if e, err = c.contraction(x); err != nil {
			return e, false, err
		}
		change = r.coarser.changeTo(e, func() (exponent, error) { return r.coarser.contraction(r.coarserState) })
	}
	if math.IsNaN(e.value + e.error) {
		return e, false, nonlinear.ErrUndefined
	}
	// A disturbance may be much faster than the cycle. RK4 is then short of its fourth order, and is granted the second.
	const secondOrder, firstOrder = 1.0 / 3, 2
	ofSteps := secondOrder * change
	if s.Choice.Kind.Stiff() {
		ofSteps = firstOrder * change
	}
	e.error += ofSteps + r.change*math.Abs(e.value) + ofStep*math.Sqrt(float64(c.steps))/c.period
	// A stiff step damps a fast decay by no more than a few e-foldings, so a shorter one finds more and more of it.
	// The change then bounds nothing.
	damped := s.Choice.Kind.Stiff() && contracts && e.value < 0 && ofSteps > -s.Tolerance*e.value
	return e, !damped, nil
}

// changeTo returns how far an exponent that was found with half of this shooting's step is from the shooting's own.
// It is 0 for one that will not be reported.
func (c *shooting) changeTo(fine exponent, own func() (exponent, error)) float64 {
	s := c.solver
	stiff := s.Choice.Kind.Stiff()
	if stiff && fine.value*s.Step < unresolvedDecay || !stiff && fine.value >= 0 {
		return 0
	}
	coarse, err := own()
	if err != nil {
		return 0
	}
	return math.Abs(coarse.value - fine.value)
}

func (c *shooting) fromMultiplier(l *monodromy) (exponent, error) {
	e, err := l.leading()
	// The step damps a disturbance that turns with the cycle as it would a linear mode.
	e.error += c.solver.Choice.GrowthError([]complex128{complex(0, 2*math.Pi/c.period)}, c.dt())
	return e, err
}

func (c *shooting) contraction(x []float64) (exponent, error) {
	const (
		skipped = 4  // periods, each of which leaves a thousandth of the faster directions
		periods = 12 // over which the beats of a complex pair average out
	)
	s := c.solver
	found, err := c.overPeriod().Contraction(x, c.forced(), skipped, periods, s.rng)
	e := exponent{found.Exponent, found.Error + math.Abs(found.Phase)}
	if s.Choice.Kind.Stiff() { // the phase's exponent is a sample of the step's error, and no bound
		e.error += math.Abs(found.Phase)
	} else {
		e.error += s.Choice.GrowthError([]complex128{complex(e.value, 0)}, c.dt())
	}
	return e, err
}
