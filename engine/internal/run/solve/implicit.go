package solve

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
)

// A stiff system on a line, a ring or a tree is cheap to eliminate. There one backward Euler step takes the place of a long flow.

// implicitRest is restEquations for such a system, or returns nil.
func (s *solver) implicitRest() (equations, func(x []float64, shift float64) linearisation) {
	const operations = 256 // for each value; a step of a flow takes about as many
	if s.Choice.Kind != ode.Chebyshev || !s.Field.System.Plain || !s.Network.Symmetric {
		return nil, nil
	}
	// Diffusion cannot make a rate grow faster than the local bound, on any node.
	bound := s.rate
	for node := range slices.Chunk(s.x, s.species) {
		bound = linear.RadiusBound(s.local.Jacobian(node), s.species, bound)
	}
	pole := 2 * bound
	if !(pole < s.Choice.Radius) {
		return nil, nil
	}
	solve := s.Field.Jacobian(s.x).Exact(pole, operations)
	if solve == nil {
		return nil, nil
	}
	s.spend(float64(4 * operations * len(s.x)))
	residual := func(x []float64) []float64 { return s.scaled(solve(s.rates(x))) }
	return residual, func(x []float64, shift float64) linearisation {
		if solve = s.Field.Jacobian(x).Exact(pole, operations); solve == nil {
			return nil
		}
		own := solve
		m := s.monodromy(mapping{
			duration: 1 / pole, admit: s.admit, freedom: s.freedom(), narrow: true,
			advance: func(directions [][]float64) bool {
				for _, v := range directions {
					floats.Mul(v, s.scales)
					floats.ScaleTo(v, pole, s.scaled(own(v)))
					s.admit(v)
				}
				return !s.dropped
			},
			// A multiplier near zero is a fast mode, whatever its error makes of it.
			rate: func(multiplier complex128) (rate complex128, slope float64) {
				if size := cmplx.Abs(multiplier); size > 0.5 {
					return complex(pole, 0) * (1 - 1/multiplier), pole / (size * size)
				}
				return complex(-pole/max(cmplx.Abs(multiplier), math.SmallestNonzeroFloat64)/2, 0), pole
			},
		}, residual(x), shift)
		if m == nil {
			return nil
		}
		return m
	}
}
