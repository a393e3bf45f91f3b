package solve

import (
	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
)

// jacobianAt returns that of the whole network, in the solver's units.
func (s *solver) jacobianAt(x []float64) sparse.Matrix {
	return s.Field.Jacobian(x).Scaled(s.metric.Units)
}

// rightmost returns the leading exponent of a fixed point from its Jacobian, with the condition of that eigenvalue in
// its error.
func (s *solver) rightmost(x []float64) (exponent, error) {
	if s.metric.Dimension() == 0 {
		return exponent{}, nil
	}
	s.spendCubes(eigenvaluesCost, min(len(x), largestDense))
	leading, err := s.Field.Jacobian(x).Rightmost(s.metric.Units, func(units []float64) sparse.Constraints {
		return s.Totals.Directions(units)
	})
	return exponent{real(leading.Value), leading.Error}, err
}

// denseJacobian is the linearisation of dx/dt = 0 in a small system.
type denseJacobian struct {
	solver   *solver
	x        []float64
	jacobian sparse.Matrix
	shifted  *dense.LU
}

// denseJacobian makes Newton's step a backward Euler step of 1/shift, which moves only so far where a direction is
// neutral.
func (s *solver) denseJacobian(x []float64, shift float64) (linearisation, error) {
	d := &denseJacobian{solver: s, x: x, jacobian: s.jacobianAt(x)}
	if !d.jacobian.Finite() {
		return nil, nonlinear.ErrUndefined
	}
	// The directions that no disturbance may take are given a decay beyond all others.
	columns, beyond := dense.New(len(x)), 2*(s.rate+d.jacobian.Radius())
	for i, column := range columns {
		allowed := make([]float64, len(x))
		allowed[i] = 1
		s.metric.Project(allowed)
		copy(column, d.jacobian.Times(allowed))
		allowed[i]--
		floats.AddScaled(column, beyond, allowed)
		column[i] -= shift
	}
	s.spendCubes(eliminationCost, len(x))
	d.shifted = columns.Transposed().Factorise()
	return d, nil
}

func (d *denseJacobian) correct(r []float64) []float64 {
	step := d.shifted.Solve(r)
	floats.Scale(-1, step)
	d.solver.metric.Project(step)
	return step
}

func (d *denseJacobian) apply(v []float64) ([]float64, error) { return d.jacobian.Times(v), nil }

func (d *denseJacobian) leading() (exponent, error) { return d.solver.rightmost(d.x) }
