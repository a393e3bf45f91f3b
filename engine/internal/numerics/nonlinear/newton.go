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

// advance returns the next iterate, given the residual and the Jacobian at x. It returns nil if it can get no further.
type advance func(x, residual []float64, jacobian sparse.Matrix) []float64

// solve is what Newton and Relax share. It returns only a root that has been proved.
func (s System) solve(start []float64, mostSteps int, next advance) ([]float64, error) {
	root, err := s.iterate(start, mostSteps, next)
	if err == nil && s.underflows(start, root) {
		return nil, ErrDiverges
	}
	return root, err
}

func (s System) iterate(start []float64, mostSteps int, next advance) ([]float64, error) {
	x, largest := slices.Clone(start), slices.Clone(s.Sizes)
	for range mostSteps {
		residual := s.Residual(x)
		if !numeric.Finite(residual...) {
			return nil, ErrUndefined
		}
		for i, size := range state.Sizes(x, len(largest)) {
			largest[i] = max(largest[i], size)
		}
		if dense.Largest(residual) == 0 {
			return s.conclude(x, largest)
		}
		jacobian := s.Jacobian(x)
		if !jacobian.Finite() {
			return s.concludeOr(x, largest, ErrUndefined)
		}
		if cancels(residual, jacobian, uncertainties(x, largest, converged)) {
			if root, err := s.conclude(x, largest); err == nil {
				return root, nil
			}
		}
		after := next(x, residual, jacobian)
		if after == nil || slices.Equal(after, x) {
			return s.conclude(x, largest)
		}
		x = after
		if s.Restore != nil {
			s.Restore(x)
		}
	}
	return s.concludeOr(x, largest, ErrDiverges)
}

func (s System) concludeOr(x, largest []float64, cause error) ([]float64, error) {
	if root, err := s.conclude(x, largest); err == nil {
		return root, nil
	}
	return nil, cause
}

// Newton is Newton's method, damped by Deuflhard's natural monotonicity test: a step is halved until the
// next one, with the same Jacobian, would be shorter. Unlike the residual, that does not depend on the equations'
// units.
func (s System) Newton(start []float64) ([]float64, error) {
	const (
		mostSteps = 200 // a multiple root is approached only linearly
		// On a whole network, each step and each halving is a linear system to be solved anew. Relax takes over from
		// there.
		mostDynamicSteps, mostDynamicHalvings = 80, 12
		mostHalvings                          = 30
	)
	steps, halvings := mostSteps, mostHalvings
	if s.Dynamic {
		steps, halvings = mostDynamicSteps, mostDynamicHalvings
	}
	return s.solve(start, steps, func(x, residual []float64, jacobian sparse.Matrix) []float64 {
		return s.dampedStep(x, residual, s.linearise(x, jacobian), halvings)
	})
}

func (s System) dampedStep(x, residual []float64, l linearisation, halvings int) []float64 {
	// So short a step may be all rounding in a neutral direction, or in a species far larger than the one that is still
	// changing.
	const tiny = 1e-7
	step := l.step(residual)
	if step == nil || slices.EqualFunc(x, l.moved(x, 1, step), sameButForRounding) {
		return nil
	}
	length := floats.Norm(step, 2)
	for k := range halvings {
		share := math.Ldexp(1, -k)
		trial := l.moved(x, share, step)
		left := s.Residual(trial)
		if !numeric.Finite(left...) {
			continue
		}
		if dense.Largest(step) <= tiny {
			return trial
		}
		if next := l.step(left); next != nil && floats.Norm(next, 2) < (1-share/4)*length {
			return trial
		}
	}
	return nil
}

func sameButForRounding(a, b float64) bool { return math.Abs(a-b) <= converged*math.Abs(a) }

// Relax follows the dynamics dx/dt = f to a steady state, by pseudo-transient continuation (Kelley and Keyes 1998).
// Its backward Euler steps lengthen as long as all goes well, and so end as Newton's. The species that are marked stay
// positive.
func (s System) Relax(start []float64, positive []bool) ([]float64, error) {
	const (
		mostSteps = 400 // each doubles the time step, so most are spare for those that must be shortened
		mostTries = 40  // which shorten one by nineteen decades
		shorten   = 3
	)
	shift := math.Inf(1) // one over the time step
	return s.solve(start, mostSteps, func(x, residual []float64, jacobian sparse.Matrix) []float64 {
		l := linearisation{units: s.units(x)}
		scaled := jacobian.Scaled(l.units)
		radius := cmp.Or(scaled.Radius(), 1)
		shift = max(leastShift*radius, min(shift/2, radius))
		for range mostTries {
			l.solve = scaled.Resolvent(shift)
			if step := l.step(residual); step != nil {
				after := l.moved(x, 1, step)
				if s.moderate(x, after, positive) && !l.overshoots(step, shift, s.Residual(after)) {
					return after
				}
			}
			shift *= shorten
		}
		return nil
	})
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
