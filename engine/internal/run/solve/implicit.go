package solve

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
)

// A stiff system on a line, a ring or a tree is cheap to eliminate. There one backward Euler step takes the place of a
// long flow.

// implicitRest returns the equations of a fixed point for such a system, and reports whether it is one.
func (s *solver) implicitRest() (restEquations, bool) {
	const (
		operations = 256 // for each value; a step of a flow takes about as many
		block      = 2   // there are no lanes to fill, and two hold a complex pair
	)
	if !s.Choice.Kind.ForTransport() || !s.Field.System.Plain || !s.Field.Network().Symmetric {
		return restEquations{}, false
	}
	// Diffusion cannot make a rate grow faster than the local bound, on any node.
	pole := 2 * max(s.rate, s.Field.Split(s.x).LocalRadius())
	if !(pole < s.Choice.Radius) {
		return restEquations{}, false
	}
	resolvent := s.Field.Jacobian(s.x).Exact(pole, operations)
	if resolvent == nil {
		return restEquations{}, false
	}
	s.spend(float64(4 * operations * len(s.x)))
	step := func(x []float64) []float64 { return s.metric.Scaled(resolvent(s.Field.Rates(x))) }
	linearise := func(x []float64, shift float64) (linearisation, error) {
		own := s.Field.Jacobian(x).Exact(pole, operations)
		if own == nil {
			return nil, errors.New("the Jacobian is too costly to eliminate")
		}
		resolvent = own
		op := krylov.Operator{Length: len(x), Dimension: s.metric.Dimension(), Project: s.metric.Project, Block: block}
		op.Apply = func(directions [][]float64) error {
			for _, v := range directions {
				floats.ScaleTo(v, pole, s.metric.Scaled(own(s.metric.Unscaled(v))))
				s.metric.Project(v)
			}
			if s.flow.Interrupted() {
				return flow.ErrInterrupted
			}
			return nil
		}
		return s.monodromy(mapping{op, 1 / pole, backwardEulerRate(pole)}, step(x), shift)
	}
	return restEquations{func(x []float64) ([]float64, error) { return step(x), nil }, linearise}, true
}

// backwardEulerRate inverts μ = pole/(pole - λ). A multiplier near zero is a fast mode, whatever its error makes of it.
func backwardEulerRate(pole float64) func(complex128) (complex128, float64) {
	return func(multiplier complex128) (rate complex128, slope float64) {
		size := cmplx.Abs(multiplier)
		if size > 0.5 {
			return complex(pole, 0) * (1 - 1/multiplier), pole / (size * size)
		}
		return complex(-pole/max(size, math.SmallestNonzeroFloat64)/2, 0), pole
	}
}
