// Package nonlinear solves equations: a system by damped Newton iteration, by following its dynamics,
// or by Anderson's acceleration of a chord method; and a single equation within a bracket.
//
// Each solver returns a solution, or an error that says why it has none, in words that suit a user.
package nonlinear

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// The ways in which a solver fails.
var (
	ErrUndefined = errors.New("the equations are not finite there")
	ErrDiverges  = errors.New("Newton's method does not converge")                            //nolint:staticcheck // a name
	ErrStalls    = errors.New("Newton's method stalls where the equations are not fulfilled") //nolint:staticcheck // a name
)

// System is f(x) = 0, with an equation for each value of x.
type System struct {
	Residual func(x []float64) []float64
	Jacobian func(x []float64) sparse.Matrix
	// Sizes holds the typical size of each species, which is above zero. They take turns in x.
	Sizes []float64
	// Dynamic is set if f is dx/dt. Where its Jacobian is singular, a step then keeps every linear total, known or not.
	// Otherwise the step is the shortest, which takes dense matrices.
	Dynamic bool
	// Conserved, if not nil, returns the directions of a dynamic system's known totals in some units. The residual has
	// only rounding in those. That is removed, since the nearly singular Jacobian would make a step of it.
	Conserved func(units []float64) sparse.Constraints
	// Restore, if not nil, corrects x in place after each step.
	Restore func(x []float64)
}

// units returns that of each value of x: a power of two near its species' present or typical size.
func (s System) units(x []float64) []float64 {
	units := state.Sizes(x, len(s.Sizes))
	for i, size := range units {
		units[i] = dense.PowerOfTwo(max(size, s.Sizes[i]))
	}
	return slices.Repeat(units, len(x)/len(units))
}

// leastShift is the share of the fastest rate by which the Jacobian of a dynamic system is made regular.
// A neutral direction then moves by a millionth for the rounding of f, and any other is as good as exact.
const leastShift = 1e-10

// linearisation gives Newton's step for a residual, in its units. That is nil if the linear system cannot be solved.
type linearisation struct {
	units []float64
	solve func(scaled []float64) []float64
}

func (l linearisation) step(residual []float64) []float64 {
	return l.solve(floats.DivTo(make([]float64, len(residual)), residual, l.units))
}

// moved returns x plus a share of a step.
func (l linearisation) moved(x []float64, share float64, step []float64) []float64 {
	moved := slices.Clone(x)
	for i, change := range step {
		moved[i] += share * change * l.units[i]
	}
	return moved
}

func (s System) linearise(x []float64, jacobian sparse.Matrix) linearisation {
	units := s.units(x)
	scaled := jacobian.Scaled(units)
	if s.Dynamic {
		return linearisation{units, s.withoutTotals(units, scaled.Resolvent(leastShift*cmp.Or(scaled.Radius(), 1)))}
	}
	solver := scaled.Dense().LeastSquares()
	return linearisation{units, func(r []float64) []float64 {
		step := solver.Solve(r)
		floats.Scale(-1, step)
		if solver.Singular() {
			floats.Mul(step, units)
			for _, direction := range family(solver, units, dense.Null) {
				floats.AddScaled(step, -floats.Dot(step, direction), direction)
			}
			floats.Div(step, units)
		}
		return step
	}}
}

// withoutTotals makes a linear solver pass over the residual's part in the conserved directions.
func (s System) withoutTotals(units []float64, solve func([]float64) []float64) func([]float64) []float64 {
	if s.Conserved == nil {
		return solve
	}
	return func(r []float64) []float64 {
		// An equation that is exactly fulfilled, as that of an absent species is, must stay so.
		active := slices.Clone(units)
		for i, v := range r {
			if v == 0 {
				active[i] = 0
			}
		}
		s.Conserved(active).Remove(r)
		return solve(r)
	}
}

// family returns the directions that a scaled Jacobian shrinks to some share of the others. The rank is decided in
// its units. But the member of a family that is "nearest" is meant in the user's own, so they are orthonormal in those.
func family(jacobian *dense.LeastSquares, units []float64, share float64) (directions [][]float64) {
	for _, direction := range jacobian.NullSpace(share) {
		floats.Mul(direction, units)
		dense.Orthonormalise(direction, directions)
		directions = append(directions, direction)
	}
	return directions
}

// Step returns Newton's step for some residual, with the Jacobian at x.
func (s System) Step(x, residual []float64) ([]float64, error) {
	jacobian := s.Jacobian(x)
	if !jacobian.Finite() {
		return nil, ErrUndefined
	}
	l := s.linearise(x, jacobian)
	step := l.step(residual)
	if step == nil || !numeric.Finite(step...) {
		return nil, ErrUndefined
	}
	return floats.MulTo(step, step, l.units), nil
}

// factorised returns the Jacobian at x of a small system, in the units that it also returns, or nil if that is not
// finite.
func (s System) factorised(x []float64) (jacobian *dense.LeastSquares, units []float64) {
	plain := s.Jacobian(x)
	if !plain.Finite() {
		return nil, nil
	}
	units = s.units(x)
	return plain.Scaled(units).Dense().LeastSquares(), units
}

// Family returns orthonormal directions in which other roots of a small system may lie beside x.
func (s System) Family(x []float64) [][]float64 {
	const null = 1e-10 // of the largest singular value; Newton's method leaves that much of a zero
	if jacobian, units := s.factorised(x); jacobian != nil {
		return family(jacobian, units, null)
	}
	return nil
}

// Orientation returns the sign of a small Jacobian's determinant, which changes where branches cross. It is 0 if that
// is singular.
func (s System) Orientation(x []float64) float64 {
	const singular = 1e13 // beyond this condition number, rounding may decide the sign
	if jacobian, _ := s.factorised(x); jacobian != nil && jacobian.Condition() < singular {
		return jacobian.Sign()
	}
	return 0
}
