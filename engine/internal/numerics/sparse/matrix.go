// Package sparse solves linear systems and finds leading eigenvalues, for the Jacobians of whole networks.
package sparse

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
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

// FromDense returns a matrix with a place for every entry of n rows that lie end to end.
func FromDense(entries []float64, n int) Matrix {
	all := make([]Entry, len(entries))
	for k, v := range entries {
		all[k] = Entry{int32(k % n), v}
	}
	return slices.Collect(slices.Chunk(all, n))
}

// Clone returns a copy.
func (m Matrix) Clone() Matrix {
	all, clone := slices.Concat(m...), make(Matrix, len(m))
	for i, row := range m {
		clone[i], all = all[:len(row):len(row)], all[len(row):]
	}
	return clone
}

// Scaled returns the matrix that acts on vectors whose entries are divided by some units. The eigenvalues
// stay. A unit of zero holds its value fixed, and gives zeros in that row and column.
func (m Matrix) Scaled(units []float64) Matrix {
	scaled := m.Clone()
	for i, row := range scaled {
		for k, e := range row {
			row[k].Value = 0
			if units[i] != 0 && units[e.Column] != 0 && e.Value != 0 {
				row[k].Value = e.Value * (units[e.Column] / units[i])
			}
		}
	}
	return scaled
}

// Diagonal returns the place of a row's entry on the diagonal.
func (m Matrix) Diagonal(i int) *float64 { return m.at(i, int32(i)) }

// at returns the place of an entry, or nil if it has none.
func (m Matrix) at(i int, column int32) *float64 {
	k, found := slices.BinarySearchFunc(m[i], Entry{Column: column}, byColumn)
	if !found {
		return nil
	}
	return &m[i][k].Value
}

func byColumn(a, b Entry) int { return int(a.Column - b.Column) }

// Dense returns a copy.
func (m Matrix) Dense() dense.Matrix {
	full := dense.New(len(m))
	for i, row := range m {
		for _, e := range row {
			full[i][e.Column] = e.Value
		}
	}
	return full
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

// Radius bounds the size of the eigenvalues. Entries that are not finite are passed over.
func (m Matrix) Radius() float64 {
	return dense.CollatzWielandt(len(m), 0, func(y, x []float64) {
		for i, row := range m {
			y[i] = 0
			for _, e := range row {
				if size := math.Abs(e.Value); size <= math.MaxFloat64 {
					y[i] += size * x[e.Column]
				}
			}
		}
	})
}
