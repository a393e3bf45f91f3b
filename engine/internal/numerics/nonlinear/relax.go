package nonlinear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Relax follows the dynamics dx/dt = f to a steady state, by pseudo-transient continuation (Kelley and Keyes 1998).
// Its backward Euler steps lengthen as long as all goes well, and so end as Newton's. The species that are marked stay
// positive.
func (s System) Relax(start []float64, positive []bool) ([]float64, error) {
	const mostSteps = 400 // each doubles the time step, so most are spare for those that must be shortened
	r := relaxation{system: s, positive: positive, shift: math.Inf(1)}
	return s.solve(start, mostSteps, func(x, residual []float64, jacobian sparse.Matrix) []float64 {
		// With longer steps, a solution that only gains would run so far that its source is lost in rounding.
		r.least = leastShift * s.turnover(x, jacobian)
		return r.step(x, residual, jacobian)
	})
}

// turnover returns the largest sum of the terms of a rate, in the units. The radius of the Jacobian is far larger where its
// fastest rate belongs to a rare species.
func (s System) turnover(x []float64, jacobian sparse.Matrix) (largest float64) {
	units := s.units(x)
	for i, row := range jacobian {
		terms := 0.0
		for _, e := range row {
			terms += math.Abs(e.Value * x[e.Column])
		}
		largest = max(largest, terms/units[i])
	}
	return largest
}

// Drift is Relax from a state that hardly moves, with a first step of some time. It returns the furthest state that it
// has reached, and whether that is a root.
//
// A long backward Euler step is drawn to an unstable state too. So if a disturbance grows at some rate above zero, the
// steps are first held to the length that doubles it.
func (s System) Drift(start []float64, positive []bool, time, growth float64) (end []float64, isRoot bool) {
	const (
		doublings = 56  // which take a disturbance from the last digit to the first
		mostSteps = 160 // as many again lengthen the step to its limit, and the rest are Newton's
	)
	r := relaxation{system: s, positive: positive, shift: 2 / time}
	end, steps := start, 0
	root, err := s.solve(start, mostSteps, func(x, residual []float64, jacobian sparse.Matrix) []float64 {
		r.least = 0
		if steps < doublings {
			r.least = 2 * growth
		}
		end, steps = slices.Clone(x), steps+1
		return r.step(x, residual, jacobian)
	})
	if err != nil {
		return end, false
	}
	return root, true
}

// relaxation is a series of backward Euler steps.
type relaxation struct {
	system   System
	positive []bool
	// shift is one over the latest time step, and may not fall below least.
	shift, least float64
}

// step is an advance.
func (r *relaxation) step(x, residual []float64, jacobian sparse.Matrix) []float64 {
	const (
		mostTries = 40 // which shorten a step by nineteen decades
		shorten   = 3
		resolved  = 1e-15 // of the fastest rate, in whose rounding a smaller shift would be lost
	)
	s := r.system
	l := linearisation{units: s.units(x)}
	scaled := jacobian.Scaled(l.units)
	radius := cmp.Or(scaled.Radius(), 1)
	r.shift = max(r.least, resolved*radius, min(r.shift/2, radius))
	for range mostTries {
		l.solve = scaled.Resolvent(r.shift)
		if step := l.step(residual); step != nil {
			after := l.moved(x, 1, step)
			if s.moderate(x, after, r.positive) && !l.overshoots(step, r.shift, s.Residual(after)) {
				return after
			}
		}
		r.shift *= shorten
	}
	return nil
}

// overshoots reports whether a linearised backward Euler step has gone much further than the true one would,
// given the residual at its end. Where a rate saturates, such steps would swing ever wider about the root.
func (l linearisation) overshoots(step []float64, shift float64, residual []float64) bool {
	const (
		short = 1e-2 // of the units; a shorter step is not worth another linear system
		back  = 0.5  // of the step: the most that a second iteration may take back
	)
	if !numeric.Finite(residual...) {
		return true
	}
	if dense.Largest(step) <= short {
		return false
	}
	correction := l.step(l.moved(residual, -shift, step))
	return correction != nil && floats.Dot(correction, step) < -back*floats.Dot(step, step)
}

// moderate reports whether no density falls by most of itself in a step, and no species
// grows manyfold. A longer step could leap to an unstable state.
func (s System) moderate(before, after []float64, positive []bool) bool {
	const (
		fall     = 0.9
		rise     = 4
		rounding = 1e-12 // of the species' size, by which the linear solver may miss a zero
		rare     = 1e-3  // of the typical size, below which a species affects no other
	)
	sizes := state.Sizes(before, len(s.Sizes))
	for i, v := range before {
		species, change := i%len(sizes), after[i]-v
		size := sizes[species]
		if positive[species] && change < -fall*v-rounding*size {
			return false
		}
		if size > 0 && math.Abs(change) > rise*max(size, rare*s.Sizes[species]) {
			return false
		}
	}
	return true
}
