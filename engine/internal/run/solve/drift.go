package solve

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

// A state may be at rest but for a drift that is too slow to wait for. That of a pattern over a fine grid changes
// nothing that is reported. That of a slow species beside a fast reaction changes everything. Only following the drift
// to its end tells them apart.

var errDrifts = errors.New("the run still drifts, far more slowly than its fastest rate")

// marginalRest accepts a state that is at rest but for a drift along neutral directions, if that hardly changes what is
// reported.
func (s *solver) marginalRest() (none attractor.Finding, err error) {
	// The drift is followed for 1/shift. A fast reaction does not make the run's own slow course any shorter.
	eq, shift := s.restEquations(), min(marginalRate*s.rate, 1/s.Age)
	l, err := eq.linearise(s.x, shift)
	if err != nil {
		return none, err
	}
	residual, err := eq.residual(s.x)
	if err != nil {
		return none, err
	}
	offset := l.correct(residual)
	x, drift, spread := s.metric.Moved(s.x, offset), dense.Largest(offset), s.spread(s.x)
	// Beside a uniform state at its threshold, a small pattern is slow only because it is small.
	smallPattern := spread <= nearUniform && drift > near*spread
	if !(drift <= reach) || s.tidy(x) != nil || smallPattern {
		return none, errDrifts
	}
	const onwards = 10 // a drift that would show within so many times as long is not worth following further
	found := s.atRest(s.x, 0)
	if !s.addDrift(found.Solution, s.atRest(x, 0).Solution, onwards) {
		return none, errDrifts
	}
	e, err := l.leading()
	if err != nil {
		return none, err
	}
	if !(e.value >= -shift) {
		return none, errDrifts
	}
	if e.value <= max(shift, e.error) && !s.driftIsHarmless(found.Solution, e) {
		return none, errDrifts
	}
	e.error = max(e.error, min(shift, math.Abs(e.value)))
	found = s.judged(found, e)
	found.Arrived = !found.Unstable
	return found, nil
}

// addDrift widens a solution's errors by so many times its way to another, and reports whether they are still within
// the tolerance.
func (s *solver) addDrift(here, moved *attractor.Solution, onwards float64) bool {
	for species, mean := range here.Means {
		if onwards*math.Abs(moved.Means[species]-mean) > s.Tolerance*here.Sizes[species] {
			return false
		}
	}
	for i := range here.Observed {
		o := &here.Observed[i]
		drift := onwards * math.Abs(moved.Observed[i].Mean-o.Mean)
		if drift > max(s.Tolerance*o.Scale(), o.Error/near) {
			return false
		}
		o.Error += drift
	}
	here.Error += onwards * math.Abs(moved.Amplitude-here.Amplitude)
	return here.Uniform || here.Error <= s.Tolerance*here.Amplitude
}

// driftIsHarmless follows the dynamics from a solution with some leading exponent, by steps of any length. It reports
// whether what is reported stays within the tolerance, and widens the errors by the change.
func (s *solver) driftIsHarmless(here *attractor.Solution, e exponent) bool {
	const clearly = 100 // times the nudge: a way that no neutral direction accounts for
	start := here.State
	if e.grows() {
		start = s.nudged(start)
	}
	end, _ := s.dynamics(start).Drift(start, s.Densities, s.Age, max(0, e.value))
	// Implicit steps damp an oscillation that grows, and so come back.
	cameBack := e.grows() && dense.Largest(s.linear.Gap(here.State, end)) < clearly*near
	return !cameBack && !s.flow.Interrupted() && s.addDrift(here, s.atRest(end, 0).Solution, 1)
}

// nudged returns a state beside x, with the same totals and no negative density.
func (s *solver) nudged(x []float64) []float64 {
	offset := dense.Random(s.rng, len(x))
	floats.Scale(near/dense.Largest(offset), offset)
	moved := s.linear.Moved(x, offset)
	for i, v := range moved {
		if s.Densities[i%s.species] && x[i] >= 0 {
			moved[i] = math.Abs(v)
		}
	}
	s.Totals.Restore(moved, x)
	return moved
}

// dynamics returns dx/dt with the totals of a state. Its rates are not finite once the work has been interrupted.
func (s *solver) dynamics(totalsOf []float64) nonlinear.System {
	const perValue = 1000 // operations of the linear system that goes with each evaluation
	return nonlinear.System{
		Residual: func(x []float64) []float64 {
			s.spend(perValue * float64(len(x)))
			if s.flow.Interrupted() {
				return slices.Repeat([]float64{math.NaN()}, len(x))
			}
			return s.Field.Rates(x)
		},
		Jacobian: s.Field.Jacobian, Sizes: s.patchSizes(), Dynamic: true,
		Restore: func(x []float64) { s.Totals.Restore(x, totalsOf) },
	}
}

// addErrorOfTheWay widens the errors of a state with a neutral direction. However well it is solved for, nothing damps
// what the steps have added along that direction: the final size of an epidemic is only as good as its course was.
func (s *solver) addErrorOfTheWay(here *attractor.Solution) {
	share := s.Tolerance / 2 // as for any motion that is only followed
	here.Error = max(here.Error, share*here.Amplitude)
	for i := range here.Observed {
		o := &here.Observed[i]
		o.Error = max(o.Error, share*o.Scale())
	}
}
