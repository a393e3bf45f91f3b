// Package linear analyses a uniform steady state: where it lies, how fast each
// Laplacian mode grows, where stability is lost, and where the growth saturates.
package linear

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Local is a model expanded about a uniform steady state.
type Local struct {
	Steady    []float64
	Jacobian  []float64 // by rows
	Diffusion []float64
	// Cross, if not nil, is a full matrix in the Units. It takes the place of diag(Diffusion), which then holds the
	// largest size in each row.
	Cross []float64

	// scaled is the Jacobian in the units, and rate bounds its eigenvalues.
	units, scaled []float64
	rate          float64
	// conserved holds orthonormal weights of the conservation laws, in those units. The first few are immobile, and
	// bind every mode.
	conserved [][]float64
	immobile  int
	// derivatives applies the second or third derivative of the local terms to as many directions, as they act on the
	// mode of an eigenvalue. It and densities are there only in what Branch.Expand returns, and it only if there is a
	// normal form.
	derivatives func(eigenvalue float64, directions ...[]float64) []float64
	densities   func() []bool
}

// NewLocal keeps its arguments. The rates of the result leave out the neutral directions of the laws.
// The units are powers of two near the species' sizes.
func NewLocal(steady, jacobian, diffusion []float64, laws []model.Law, units []float64) *Local {
	l := &Local{Steady: steady, Jacobian: jacobian, Diffusion: diffusion, units: units}
	l.scaled = l.inUnits(jacobian)
	l.rate = dense.RadiusBound(l.scaled, len(steady), 0)
	if len(laws) == 0 {
		return l
	}
	mobile, immobile := model.ByMobility(laws, diffusion)
	for _, law := range append(immobile, mobile...) {
		floats.Mul(law.Weights, units)
		dense.Orthonormalise(law.Weights, l.conserved)
		l.conserved = append(l.conserved, law.Weights)
	}
	l.immobile = len(immobile)
	return l
}

// inUnits returns a copy of a matrix that acts on vectors in the units.
func (l *Local) inUnits(m []float64) []float64 {
	scaled, n := slices.Clone(m), len(l.units)
	for k := range scaled {
		scaled[k] *= l.units[k%n] / l.units[k/n]
	}
	return scaled
}

// Units returns those in which SpaceMatrix takes a vector. Callers must not change them.
func (l *Local) Units() []float64 { return l.units }

// About returns the expansion of a patch about any steady state, with its Jacobian there.
func About(patch *model.System, parameters, steady, jacobian []float64, laws []model.Law, units []float64) (*Local, error) {
	diffusion, err := patch.DiffusionAt(parameters)
	if err != nil {
		return nil, err
	}
	cross := patch.Cross(parameters, steady)
	if !numeric.Finite(jacobian...) || !numeric.Finite(cross...) {
		return nil, fmt.Errorf("the model has no derivative at its steady state %v", steady)
	}
	scaledCross := (&Local{units: units}).inUnits(cross)
	for i, row := range dense.FromRows(scaledCross, len(diffusion)) {
		diffusion[i] = dense.Largest(row)
	}
	local := NewLocal(steady, jacobian, diffusion, laws, units)
	local.Cross = scaledCross
	return local, nil
}

// binding returns the laws that hold within the mode of a Laplacian eigenvalue.
func (l *Local) binding(eigenvalue float64) [][]float64 {
	if eigenvalue == 0 {
		return l.conserved
	}
	return l.conserved[:l.immobile]
}

// Conserved returns the number of independent laws.
func (l *Local) Conserved() int { return len(l.conserved) }

// Frozen reports whether the conserved totals leave a mode no direction to move in. Its rates are then zero.
func (l *Local) Frozen(eigenvalue float64) bool { return len(l.binding(eigenvalue)) == len(l.Steady) }

// matrix appends J + eigenvalue*diag(D), which drives the mode with that Laplacian eigenvalue, to an empty list. It is
// in the units.
//
// A law c is a left null vector of it. Subtracting ρ c cᵀ moves that zero to -ρ, beyond all
// other rates, and leaves those and their right eigenvectors as they are.
func (l *Local) matrix(m []float64, eigenvalue float64) []float64 {
	n := len(l.Steady)
	m = append(m, l.scaled...)
	if l.Cross != nil {
		for i, c := range l.Cross { // a call to gonum's assembly would move the caller's buffer to the heap
			m[i] += eigenvalue * c
		}
	} else {
		for i, d := range l.Diffusion {
			m[i*n+i] += eigenvalue * d
		}
	}
	if laws := l.binding(eigenvalue); len(laws) > 0 && len(laws) < n {
		beyond := 2 * dense.RadiusBound(m, n, 0)
		for _, c := range laws {
			for i, weight := range c {
				for j, other := range c {
					m[i*n+j] += -beyond * weight * other
				}
			}
		}
	}
	return m
}

// ReactionRate bounds the rates of the local dynamics.
func (l *Local) ReactionRate() float64 { return l.rate }

// Neutral is the growth rate that cannot be told from zero: some hundred units of rounding in the Jacobian.
func (l *Local) Neutral() float64 { return 1e-13 * l.ReactionRate() }

// Rates returns all complex rates of the mode with this Laplacian eigenvalue.
// They are NaN if the solver fails.
func (l *Local) Rates(eigenvalue float64) []complex128 {
	return l.SpaceRates(graph.Space{Value: eigenvalue})
}

// Leading returns the rate with the largest real part. Its frequency is not negative.
func (l *Local) Leading(eigenvalue float64) complex128 {
	var buffer [9]float64
	if n := len(l.Steady); n <= 3 {
		if rate, ok := leadingInClosedForm(l.matrix(buffer[:0], eigenvalue), n); ok {
			return rate
		}
	}
	return slices.MaxFunc(l.Rates(eigenvalue), byGrowth)
}

func byGrowth(a, b complex128) int {
	return cmp.Or(cmp.Compare(real(a), real(b)), cmp.Compare(imag(a), imag(b)))
}
