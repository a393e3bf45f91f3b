package sparse

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
)

// Resolution is the share of a matrix's Radius to which a well-conditioned eigenvalue is found.
const Resolution = 1e-12

// Leading is the eigenvalue with the largest real part. Its vector is nil if that cannot be found.
type Leading struct {
	dense.Eigen
	// Error bounds that of the value, with its condition taken into account. Radius bounds all eigenvalues.
	Error, Radius float64
}

// Constraints is some directions in which no vector may have a part. The matrix must keep that so.
type Constraints interface {
	Len() int
	// Remove takes those parts from a vector.
	Remove(v []float64)
}

// Rightmost works in the given units of the unknowns, and returns the vector in their own. A value whose unit is
// zero is left out. So are the constraints, which a function gives for any units. It may be nil.
// Some direction must be left.
func (m Matrix) Rightmost(units []float64, constraints func(units []float64) Constraints) (Leading, error) {
	scaled := m.Scaled(units)
	radius := scaled.Radius()
	balanced, balancedUnits := scaled, units
	if more := scaled.symmetrisingUnits(); more != nil {
		balanced, balancedUnits = scaled.Scaled(more), floats.MulTo(more, more, units)
	}
	whole := subspace{matrix: balanced, radius: cmp.Or(radius, 1)}
	for i, unit := range units {
		if unit == 0 {
			*balanced.Diagonal(i) = -beyond * whole.radius
		}
	}
	var found Leading
	var err error
	if constraints != nil {
		whole.constraints = constraints(balancedUnits)
	}
	if whole.constraints != nil && whole.constraints.Len() > 0 {
		found, err = whole.rightmost()
	} else {
		found, err = balanced.rightmostOfBlocks(whole.radius)
	}
	if err != nil {
		return Leading{}, err
	}
	found.Radius, found.Error = radius, max(found.Error, Resolution*radius)
	found.Vector = scaled.unscaledVector(found, balancedUnits, units)
	return found, nil
}

// beyond is how many radii to the left an eigenvalue is put, to have it out of the way.
const beyond = 2

func (m Matrix) rightmostOfBlocks(radius float64) (best Leading, err error) {
	blocks, at, reach := m.blocks(), -1, math.Inf(-1)
	for k, block := range blocks {
		found, err := subspace{matrix: m.part(block), radius: radius}.rightmost()
		if err != nil {
			return Leading{}, err
		}
		if !(real(found.Value) < math.Inf(1)) { // a block of one entry has had no other check
			return Leading{}, dense.ErrEigenvalues
		}
		// Of equal values the last is taken, since only that has an eigenvector of its own.
		if at < 0 || real(found.Value) >= real(best.Value)-Resolution*radius {
			best, at = found, k
		}
		reach = max(reach, real(found.Value)+found.Error)
	}
	if math.IsInf(real(best.Value), -1) {
		return Leading{}, dense.ErrEigenvalues
	}
	best.Error = max(best.Error, reach-real(best.Value))
	best.Vector = m.extend(best.Eigen, blocks[at], slices.Concat(blocks[at+1:]...))
	return best, nil
}

// unscaledVector takes an eigenvector from the balanced units to the unknowns' own, with unit length.
// It returns none if that has blown its rounding up, so that it no longer fits m, which is in the plain units.
func (m Matrix) unscaledVector(of Leading, balanced, plain []float64) (none [2][]float64) {
	const misfit = 1e-6 // of the radius; the shape is then still good to a few digits
	if of.Vector[0] == nil {
		return none
	}
	both := slices.Concat(of.Vector[:]...)
	for k := range both {
		if i := k % len(m); plain[i] != 0 {
			both[k] *= balanced[i] / plain[i]
		}
	}
	floats.Scale(1/floats.Norm(both, 2), both)
	vector := [2][]float64{both[:len(m):len(m)], both[len(m):]}
	if !(krylov.Rayleigh(m.Times, vector).Residual <= misfit*cmp.Or(of.Radius, 1)) {
		return none
	}
	floats.Mul(vector[0], plain)
	floats.Mul(vector[1], plain)
	floats.Scale(1/floats.Norm(both, 2), both)
	return vector
}
