// Package dense has the few operations on square matrices for which gonum's general ones are too slow, or fail.
package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Matrix holds the rows of a square matrix.
type Matrix [][]float64

// New returns a matrix of zeros.
func New(n int) Matrix {
	if n == 0 {
		return nil
	}
	return slices.Collect(slices.Chunk(make([]float64, n*n), n))
}

// Leading returns a copy of the first n rows and columns.
func (m Matrix) Leading(n int) Matrix {
	part := New(n)
	for i, row := range part {
		copy(row, m[i])
	}
	return part
}

// LU is a factorisation with its columns exchanged.
type LU struct {
	factors   Matrix
	exchanges []int
}

// Factorise takes the matrix over. A pivot that is lost in rounding is given that size, so a singular matrix yields its null vector.
func (m Matrix) Factorise() *LU {
	const rounding = 0x1p-56
	lu := &LU{m, make([]int, len(m))}
	for i, row := range m {
		size := floats.Norm(row, 1)
		for k, above := range m[:i] {
			if row[k] != 0 {
				row[k] /= above[k]
				floats.AddScaled(row[k+1:], -row[k], above[k+1:])
			}
		}
		pivot := i
		for j := i + 1; j < len(row); j++ {
			if math.Abs(row[j]) > math.Abs(row[pivot]) {
				pivot = j
			}
		}
		if lu.exchanges[i] = pivot; pivot != i {
			for _, other := range m {
				other[i], other[pivot] = other[pivot], other[i]
			}
		}
		if least := rounding * max(size, 0x1p-200); math.Abs(row[i]) < least {
			row[i] = least
		}
	}
	return lu
}

// Solve returns x with m x = b.
func (lu *LU) Solve(b []float64) []float64 {
	x := slices.Clone(b)
	for i, row := range lu.factors {
		x[i] -= floats.Dot(row[:i], x[:i])
	}
	for i, row := range slices.Backward(lu.factors) {
		x[i] = (x[i] - floats.Dot(row[i+1:], x[i+1:])) / row[i]
	}
	for i, j := range slices.Backward(lu.exchanges) {
		x[i], x[j] = x[j], x[i]
	}
	return x
}

// Eigenvector returns the real and imaginary parts of one for a known eigenvalue, by inverse iteration from the
// parts of a start. Of a repeated eigenvalue it gives the start's share in the eigenspace.
func (m Matrix) Eigenvector(value complex128, start [2][]float64) [2][]float64 {
	const iterations, offset = 3, 1e-9 // far enough off for all of an eigenspace to grow alike
	n, size := len(m), 0.0
	for _, row := range m {
		size = max(size, floats.Norm(row, 1))
	}
	shifted := New(2 * n)
	for i, row := range m {
		for part, sign := range []float64{1, -1} {
			copy(shifted[part*n+i][part*n:], row)
			shifted[part*n+i][part*n+i] -= real(value) + offset*size
			shifted[part*n+i][(1-part)*n+i] = sign * imag(value)
		}
	}
	lu, v := shifted.Factorise(), slices.Concat(start[:]...)
	for range iterations {
		v = lu.Solve(v)
		floats.Scale(-1/floats.Norm(v, 2), v)
	}
	return [2][]float64{v[:n], v[n:]}
}
