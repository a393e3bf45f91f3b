// Package scales gives each species a typical size, and a system a typical rate. The solvers take their norms, their
// ranks and what counts as zero in those units, so their answers do not depend on the units in which a model is
// written.
package scales

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Scales is those of a patch at one set of parameters. It never changes, and is safe for concurrent use.
type Scales struct {
	// Sizes holds each species' typical size, which is above zero.
	Sizes []float64

	patch      *model.System
	parameters []float64
}

// Of takes each size from the guess, or else from the mean of a start, which may be nil.
// A phase has one radian. A species that is zero in both has the size at which the terms of the equations balance.
func Of(patch *model.System, parameters, start []float64) Scales {
	sizes := make([]float64, len(patch.Species))
	for i, period := range patch.Periods(parameters) {
		sizes[i] = period / (2 * math.Pi)
	}
	for _, given := range [][]float64{patch.Guess(parameters), start} {
		for i, v := range given {
			if sizes[i] == 0 && numeric.Finite(v) {
				sizes[i] = math.Abs(v)
			}
		}
	}
	if slices.Contains(sizes, 0) {
		balance(patch, parameters, sizes)
	}
	return Scales{sizes, patch, slices.Clone(parameters)}
}

// With returns the same sizes for the patch at other parameters, which it keeps.
func (s Scales) With(parameters []float64) Scales { return Scales{s.Sizes, s.patch, parameters} }

// Units returns, for each species, a power of two near its typical size, or near its size in a state if that is larger.
func (s Scales) Units(x []float64) []float64 {
	units := state.Sizes(x, len(s.Sizes))
	for i, size := range units {
		units[i] = dense.PowerOfTwo(max(size, s.Sizes[i]))
	}
	return units
}

// Rate bounds the rates within a patch whose species have their typical sizes. It is 0 if there are none.
func (s Scales) Rate() float64 {
	rate, _ := s.RateAt(s.Sizes)
	return rate
}

// RateAt bounds the rates within the average patch of a state. It also returns that patch's Jacobian, by rows,
// with zeros for the entries that are not finite.
func (s Scales) RateAt(x []float64) (rate float64, jacobian []float64) {
	n := len(s.Sizes)
	jacobian = s.patch.At(s.parameters).Jacobian(state.Means(x, n))
	for i, v := range jacobian {
		if !numeric.Finite(v) {
			jacobian[i] = 0
		}
	}
	return dense.RadiusBound(jacobian, n, 0), jacobian
}

// Situation is what is known of the species, besides their values, where a solver starts.
type Situation struct {
	// Densities marks the species that cannot be negative. Periods holds that of each phase, or is nil.
	Densities []bool
	Periods   []float64
	// Least, if not nil, holds a size below which each species' scale may not fall.
	Least []float64
	// Rate is the system's typical one there, and above zero.
	Rate float64
}

// Around returns the size against which each species is judged near a state.
//
// A density has its largest present value, however rare it is, and a phase has one radian. Any other species
// may be passing through zero, so it has at least the size that the others could drive it to, as has an absent density.
func (s Scales) Around(x []float64, at Situation) []float64 {
	n := len(s.Sizes)
	present := state.Sizes(x, n)
	_, jacobian := s.RateAt(x)
	for i, period := range at.Periods {
		if period > 0 {
			present[i] = period / (2 * math.Pi)
		}
	}
	sizes := slices.Clone(present)
	for i := range sizes {
		if at.Periods != nil && at.Periods[i] > 0 {
			continue
		}
		if at.Least != nil {
			sizes[i] = max(sizes[i], at.Least[i])
		}
		if !at.Densities[i] || sizes[i] == 0 {
			for j, size := range present {
				sizes[i] = max(sizes[i], math.Abs(jacobian[i*n+j])*size/at.Rate)
			}
		}
		sizes[i] = cmp.Or(sizes[i], s.Sizes[i])
	}
	return sizes
}
