package dense

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LeastSquares solves with a matrix that may be singular, whatever the units of its rows.
type LeastSquares struct {
	// rows holds what each row is divided by, and columns what each column then is for the elimination.
	rows, columns []float64
	balanced      *mat.Dense
	lu            mat.LU
	svd           *mat.SVD
}

// LeastSquares leaves the matrix as it is, which must be finite.
func (m Matrix) LeastSquares() *LeastSquares {
	n := len(m)
	l := &LeastSquares{rows: make([]float64, n), columns: make([]float64, n), balanced: m.general()}
	for i := range n {
		row := l.balanced.RawRowView(i)
		l.rows[i] = PowerOfTwo(cmp.Or(Largest(row), 1))
		for j := range row {
			row[j] /= l.rows[i]
			l.columns[j] = max(l.columns[j], math.Abs(row[j]))
		}
	}
	for j, size := range l.columns {
		l.columns[j] = PowerOfTwo(cmp.Or(size, 1))
	}
	equilibrated := mat.DenseCopyOf(l.balanced)
	for i := range n {
		floats.Div(equilibrated.RawRowView(i), l.columns)
	}
	l.lu.Factorize(equilibrated)
	return l
}

// Condition estimates the condition number, with each row and column scaled to a largest entry of about one.
func (l *LeastSquares) Condition() float64 { return l.lu.Cond() }

// Singular reports whether that is at the level of rounding.
func (l *LeastSquares) Singular() bool { return !(l.Condition() < 1e15) }

// Null is a singular value at the level of rounding, as a share of the largest.
const Null = 1e-14

// Sign returns that of the determinant.
func (l *LeastSquares) Sign() float64 {
	_, sign := l.lu.LogDet()
	return sign
}

// Solve returns x with m x = b. Of a singular matrix it returns the shortest of the best solutions.
func (l *LeastSquares) Solve(b []float64) []float64 {
	if l.Singular() {
		return l.Shortest(b)
	}
	x := make([]float64, len(b))
	_ = l.lu.SolveVecTo(mat.NewVecDense(len(x), x), false, l.right(b)) // it fails only on the condition
	return floats.DivTo(x, x, l.columns)
}

// Shortest is Solve for a matrix that is likely to be singular.
func (l *LeastSquares) Shortest(b []float64) []float64 {
	x := make([]float64, len(b))
	if rank := l.rank(Null); rank > 0 {
		l.svd.SolveVecTo(mat.NewVecDense(len(x), x), l.right(b), rank)
	}
	return x
}

func (l *LeastSquares) right(b []float64) *mat.VecDense {
	return mat.NewVecDense(len(b), floats.DivTo(make([]float64, len(b)), b, l.rows))
}

// NullSpace returns an orthonormal basis of the vectors that the matrix shrinks to some share of what it does others.
func (l *LeastSquares) NullSpace(share float64) (basis [][]float64) {
	rank := l.rank(share)
	if rank < 0 {
		return nil
	}
	var right mat.Dense
	l.svd.VTo(&right)
	for k := rank; k < len(l.rows); k++ {
		basis = append(basis, slices.Clip(mat.Col(nil, k, &right)))
	}
	return basis
}

// rank counts the singular values above a share of the largest. It is -1 if they do not converge.
func (l *LeastSquares) rank(share float64) int {
	if l.svd == nil {
		svd := &mat.SVD{}
		if !svd.Factorize(l.balanced, mat.SVDThin) {
			return -1
		}
		l.svd = svd
	}
	return l.svd.Rank(share)
}
