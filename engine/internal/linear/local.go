// Package linear analyses a uniform steady state: where it lies, how fast each
// Laplacian mode grows, where stability is lost, and where the growth saturates.
package linear

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Local is a model expanded about its uniform steady state.
type Local struct {
	Steady    []float64
	Jacobian  []float64 // by rows
	Diffusion []float64
	// Derivative applies the second or third derivative of the local terms to as many directions.
	Derivative func(directions ...[]float64) []float64
}

// matrix appends J + eigenvalue*diag(D), which drives the mode with that Laplacian eigenvalue.
func (l *Local) matrix(m []float64, eigenvalue float64) []float64 {
	m = append(m, l.Jacobian...)
	for i, d := range l.Diffusion {
		m[i*len(l.Steady)+i] += eigenvalue * d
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
