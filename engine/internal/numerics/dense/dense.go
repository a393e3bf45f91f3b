// Package dense is the engine's one entry to linear algebra on small square matrices. It calls gonum,
// except for elimination and for eigenvalues without vectors, where its own loops are twice as fast.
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

// FromRows returns the matrix of n rows that lie end to end. It shares their memory.
func FromRows(entries []float64, n int) Matrix { return slices.Collect(slices.Chunk(entries, n)) }

// Transposed returns a copy.
func (m Matrix) Transposed() Matrix {
	t := New(len(m))
	for i, row := range m {
		for j, v := range row {
			t[j][i] = v
		}
	}
	return t
}

// Times returns m v.
func (m Matrix) Times(v []float64) []float64 {
	product := make([]float64, len(m))
	for i, row := range m {
		product[i] = floats.Dot(row, v)
	}
	return product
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

// Factorise takes the matrix over. A pivot of zero is given the size of rounding, so a singular matrix yields its null
// vector.
func (m Matrix) Factorise() *LU {
	const (
		rounding = 0x1p-56
		smallest = 0x1p-200 // for a row of zeros, and far from overflow
	)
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
		lu.exchanges[i] = pivot
		if pivot != i {
			for _, other := range m {
				other[i], other[pivot] = other[pivot], other[i]
			}
		}
		if row[i] == 0 {
			row[i] = rounding * max(size, smallest)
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
