package dense

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Eigen is an eigenvalue whose imaginary part is not negative, and the real and imaginary parts of its vector.
type Eigen struct {
	Value  complex128
	Vector [2][]float64
}

// Eigenpairs returns the real eigenvalues and one of each conjugate pair, with unit vectors, or nil if they cannot be
// found.
func (m Matrix) Eigenpairs() []Eigen {
	_, right := decompose(m, lapack.LeftEVNone)
	return right
}

// TwoSidedEigenpairs is Eigenpairs with the left vectors too, in the same order.
func (m Matrix) TwoSidedEigenpairs() (left, right []Eigen) {
	return decompose(m, lapack.LeftEVCompute)
}

func decompose(m Matrix, job lapack.LeftEVJob) (left, right []Eigen) {
	a := m.general().RawMatrix()
	n := a.Rows
	re, im := make([]float64, n), make([]float64, n)
	lefts, rights := blas64.General{}, mat.NewDense(n, n, nil).RawMatrix()
	if job == lapack.LeftEVCompute {
		lefts = mat.NewDense(n, n, nil).RawMatrix()
	}
	// With 18n or more to work in, as mat.Eigen gives it, gonum 0.17 solves for the vectors in blocks.
	// Its Dlaln2 then indexes out of range at a repeated complex pair, which any symmetry can cause.
	work := make([]float64, 17*n)
	if !numeric.Finite(a.Data...) || lapack64.Geev(job, lapack.RightEVCompute, a, re, im, lefts, rights, work, len(work)) != 0 {
		return nil, nil
	}
	if job == lapack.LeftEVCompute {
		left = unpack(re, im, lefts)
	}
	return left, unpack(re, im, rights)
}

// unpack reads LAPACK's columns, in which the imaginary part of a pair's vector follows the real part.
func unpack(re, im []float64, columns blas64.General) (pairs []Eigen) {
	for j := range re {
		if im[j] < 0 {
			continue
		}
		vector := [2][]float64{make([]float64, len(re)), make([]float64, len(re))}
		for i := range re {
			row := columns.Data[i*columns.Stride:]
			if vector[0][i] = row[j]; im[j] > 0 {
				vector[1][i] = row[j+1]
			}
		}
		pairs = append(pairs, Eigen{complex(re[j], im[j]), vector})
	}
	return pairs
}

// general returns a copy for gonum.
func (m Matrix) general() *mat.Dense { return mat.NewDense(len(m), len(m), slices.Concat(m...)) }
