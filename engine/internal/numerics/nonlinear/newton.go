package nonlinear

import (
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
