// Package sparse solves linear systems and finds leading eigenvalues, for the Jacobians of whole networks.
package sparse

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Entry is a value in a row.
type Entry struct {
	Column int32
	Value  float64
}

// Matrix is square. Each row has its entries by rising column, with one on the diagonal.
type Matrix [][]Entry

// Times returns m x. A column whose x is zero need not be finite.
func (m Matrix) Times(x []float64) []float64 {
	product := make([]float64, len(m))
	for i, row := range m {
		sum := 0.0
		for _, e := range row {
			if v := x[e.Column]; v != 0 {
				sum += e.Value * v
			}
		}
		product[i] = sum
	}
	return product
}

// Finite reports whether all entries are.
func (m Matrix) Finite() bool {
	for _, row := range m {
		for _, e := range row {
			if math.IsNaN(e.Value - e.Value) {
				return false
			}
		}
	}
	return true
}

// Dense returns a copy.
func (m Matrix) Dense() *mat.Dense {
	dense := mat.NewDense(len(m), len(m), nil)
	for i, row := range m {
		for _, e := range row {
			dense.Set(i, int(e.Column), e.Value)
		}
	}
	return dense
}

// Transposed returns a copy.
func (m Matrix) Transposed() Matrix {
	t := make(Matrix, len(m))
	for i, row := range m {
		for _, e := range row {
			t[e.Column] = append(t[e.Column], Entry{int32(i), e.Value})
		}
	}
	return t
}

// Radius bounds the size of the eigenvalues as linear.RadiusBound does. Entries that are not finite are passed over.
func (m Matrix) Radius() float64 {
	const iterations = 12
	x, y, bound := make([]float64, len(m)), make([]float64, len(m)), math.Inf(1)
	for i := range x {
		x[i] = 1
	}
	for range iterations {
		worst := 0.0
		for i, row := range m {
			y[i] = 0
			for _, e := range row {
				if size := math.Abs(e.Value); size <= math.MaxFloat64 {
					y[i] += size * x[e.Column]
				}
			}
			worst = max(worst, y[i]/x[i])
		}
		if bound = min(bound, worst); bound == 0 {
			return 0
		}
		for i := range x {
			x[i] = x[i]/8 + y[i]/bound
		}
	}
	return bound
}
