// Package linear analyses a uniform steady state: where it lies, how fast each
// Laplacian mode grows, where stability is lost, and where the growth saturates.
package linear

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Local is a model expanded about a uniform steady state.
type Local struct {
	Steady    []float64
	Jacobian  []float64 // by rows
	Diffusion []float64
	// Cross, if not nil, is a full matrix in the place of diag(Diffusion), which then holds the largest size in each row.
	Cross []float64

	// conserved holds orthonormal weights of the conservation laws. The first few are immobile, and bind every mode.
	conserved [][]float64
	immobile  int
	// derivatives applies the second or third derivative of the local terms to as many directions, as they act on the mode of
	// an eigenvalue. It and densities are there only in what Branch.Expand returns, and it only if there is a normal form.
	derivatives func(eigenvalue float64, directions ...[]float64) []float64
	densities   func() []bool
}

// NewLocal keeps its arguments. The rates of the result leave out the neutral directions of the laws.
func NewLocal(steady, jacobian, diffusion []float64, laws []model.Law) *Local {
	l := &Local{Steady: steady, Jacobian: jacobian, Diffusion: diffusion}
	if len(laws) == 0 {
		return l
	}
	mobile, immobile := model.ByMobility(laws, diffusion)
	for _, law := range append(immobile, mobile...) {
		for _, earlier := range l.conserved {
			floats.AddScaled(law.Weights, -floats.Dot(law.Weights, earlier), earlier)
		}
		floats.Scale(1/floats.Norm(law.Weights, 2), law.Weights)
		l.conserved = append(l.conserved, law.Weights)
	}
	l.immobile = len(immobile)
	return l
}

// About returns the expansion of a patch about any steady state, with its Jacobian there.
func About(patch *model.System, parameters, steady, jacobian []float64, laws []model.Law) (*Local, error) {
	diffusion, err := patch.DiffusionAt(parameters)
	if err != nil {
		return nil, err
	}
	cross := patch.Cross(parameters, steady)
	if !numeric.Finite(jacobian...) || !numeric.Finite(cross...) {
		return nil, fmt.Errorf("the model has no derivative at its steady state %v", steady)
	}
	for i, row := range slices.Collect(slices.Chunk(cross, len(diffusion))) {
		diffusion[i] = floats.Norm(row, math.Inf(1))
	}
	local := NewLocal(steady, jacobian, diffusion, laws)
	local.Cross = cross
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

// matrix appends J + eigenvalue*diag(D), which drives the mode with that Laplacian eigenvalue, to an empty list.
//
// A law c is a left null vector of it. Subtracting ρ c cᵀ moves that zero to -ρ, beyond all
// other rates, and leaves those and their right eigenvectors as they are.
func (l *Local) matrix(m []float64, eigenvalue float64) []float64 {
	n := len(l.Steady)
	m = append(m, l.Jacobian...)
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
		beyond := 2 * RadiusBound(m, n, 0)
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
func (l *Local) ReactionRate() float64 { return RadiusBound(l.Jacobian, len(l.Steady), 0) }

// Neutral is the growth rate that cannot be told from zero: some hundred units of rounding in the Jacobian.
func (l *Local) Neutral() float64 { return 1e-13 * l.ReactionRate() }

// Rates returns all complex rates of the mode with this Laplacian eigenvalue.
// They are NaN if the solver fails.
func (l *Local) Rates(eigenvalue float64) []complex128 {
	n := len(l.Steady)
	return eigenvalues(mat.NewDense(n, n, l.matrix(nil, eigenvalue)))
}

func eigenvalues(m *mat.Dense) []complex128 {
	var eigen mat.Eigen
	if !numeric.Finite(m.RawMatrix().Data...) || !eigen.Factorize(m, mat.EigenNone) {
		return []complex128{cmplx.NaN()}
	}
	return eigen.Values(nil)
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

// RadiusBound returns an upper bound on the size of a matrix's eigenvalues
// that hardly depends on the units of the species: the Collatz-Wielandt bound
// on the matrix of absolute values, after a few power iterations. It is not sought below least.
func RadiusBound(m []float64, n int, least float64) float64 {
	const iterations = 12 // the bound holds after any number, and is within a few tenths after these
	x, y := make([]float64, n), make([]float64, n)
	floats.AddConst(1, x)
	bound := math.Inf(1)
	for range iterations {
		worst := 0.0
		for i := range n {
			y[i] = 0
			for j, v := range m[i*n:][:n] {
				y[i] += math.Abs(v) * x[j]
			}
			worst = max(worst, y[i]/x[i])
		}
		if bound = min(bound, worst); bound <= least {
			return least
		}
		for i := range x {
			x[i] = x[i]/8 + y[i]/bound // keeping some of x damps cycles and keeps it positive
		}
	}
	return bound
}
