package solve

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
)

// equations returns r(x), in the solver's units.
type equations func(x []float64) ([]float64, error)

// linearisation is the derivative A of some equations.
type linearisation interface {
	// correct returns Newton's step -A⁻¹ r, or in a large system its part in the slow directions with r for the rest.
	correct(r []float64) []float64
	// apply returns A v.
	apply(v []float64) ([]float64, error)
	// leading returns the exponent with the largest real part.
	leading() (exponent, error)
}

// newton solves equations from a start, with one linearisation throughout. It may not stray further than limit from the
// run's state. It also returns the length of the last step: below target, unless rounding has stopped it sooner.
func (s *solver) newton(start []float64, residual equations, l linearisation, limit, target float64) (x []float64, last float64, err error) {
	const (
		stalled   = 1e5 // times the target; rounding in nearly singular equations can come to that
		perMixing = 4   // operations for each value and pair of steps
	)
	chord := nonlinear.Chord{
		Target: target,
		// The linearisation may know only the slow directions, and the rest then converge by mixing alone.
		Progress: 0.7, Patience: 8, MostSteps: 200, Memory: 24,
	}
	steps := 0
	best, err := chord.Solve(len(start), func(offset []float64) (nonlinear.Correction, error) {
		here := s.metric.Moved(start, offset)
		if gap := s.metric.Gap(here, s.x); !(dense.Length(gap) <= limit && dense.Largest(gap) <= reach) {
			return nonlinear.Correction{}, nonlinear.ErrStrays
		}
		r, err := residual(here)
		if err != nil {
			return nonlinear.Correction{}, err
		}
		s.spend(perMixing * float64(len(start)*steps*steps))
		steps = min(steps+1, chord.Memory)
		return nonlinear.Correction{Step: l.correct(r), Noise: stalled * target}, nil
	})
	if err != nil {
		return nil, 0, err
	}
	x = s.metric.Moved(start, best.Offset)
	return x, best.Error, s.tidy(x)
}

// linearShare is the largest θ of checkLinear.
const linearShare = 1.0 / 3

var errFar = errors.New("there is one nearby, but the run is not close enough to be sure of reaching it")

// checkLinear refuses a solution unless the run lies where its linearisation holds. If Newton's step from
// there misses by a share θ of the way, the next solution, which would bound the basin, is about 1/θ times as far.
func checkLinear(gap, residual []float64, l linearisation) error {
	expected, err := l.apply(gap)
	if err != nil {
		return err
	}
	miss := l.correct(floats.SubTo(expected, residual, expected))
	if !(dense.Length(miss) <= linearShare*dense.Length(gap)) {
		return errFar
	}
	return nil
}
