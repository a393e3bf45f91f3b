package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Balanced returns a similar matrix whose rows are about as long as its columns, and the powers
// of two by which it divides the entries of a vector. One that is not finite is only copied.
func (m Matrix) Balanced() (balanced Matrix, units []float64) {
	n, data := len(m), slices.Concat(m...)
	units = slices.Repeat([]float64{1}, n)
	if numeric.Finite(data...) {
		gonum.Implementation{}.Dgebal(lapack.Scale, n, data, n, units)
	}
	return FromRows(data, n), units
}

// Eigenvector returns the real and imaginary parts of one for a known eigenvalue, by inverse iteration from the
// parts of a start. Of a repeated eigenvalue it gives the start's share in the eigenspace.
func (m Matrix) Eigenvector(value complex128, start [2][]float64) [2][]float64 {
	const (
		iterations = 3     // each multiplies the share of other eigenvalues by the offset over their distance
		settled    = 1e-11 // a turn of the vector that is little more than rounding
		own        = 0.1   // of the offset; a vector with a larger residual belongs to another value, nearer the shift
	)
	// The shift is off by these shares of the matrix. The first is far enough for all of an eigenspace to grow alike.
	// The others tell slow rates apart where there are fast ones too.
	offsets := []float64{1e-9, 1e-12, 1e-15}
	balanced, units := m.Balanced()
	n, size := len(m), 0.0
	for _, row := range balanced {
		size = max(size, floats.Norm(row, 1))
	}
	// A complex system is a real one of twice the size.
	parts := 2
	if imag(value) == 0 && Largest(start[1]) == 0 {
		parts = 1
	}
	units = slices.Repeat(units, parts)
	var v []float64
	for _, offset := range offsets {
		lu := balanced.shifted(value+complex(offset*size, 0), parts).Factorise()
		v = slices.Concat(start[:parts]...)
		floats.Div(v, units)
		var before []float64
		for range iterations {
			before, v = v, lu.direction(v)
			floats.Scale(-1/floats.Norm(v, 2), v)
		}
		residual := Length(balanced.shifted(value, parts).Times(v))
		if turn(before, v, n) <= settled && residual <= own*offset*size {
			break
		}
	}
	floats.Mul(v, units)
	floats.Scale(1/floats.Norm(v, 2), v)
	v = append(v, make([]float64, (2-parts)*n)...)
	return [2][]float64{v[:n:n], v[n:]}
}

// shifted returns m - shift, for vectors that have a real part and perhaps an imaginary one after it.
func (m Matrix) shifted(shift complex128, parts int) Matrix {
	n := len(m)
	shifted := New(parts * n)
	for i, row := range m {
		for part := range parts {
			copy(shifted[part*n+i][part*n:], row)
			shifted[part*n+i][part*n+i] -= real(shift)
		}
		if parts == 2 {
			shifted[i][n+i] = imag(shift)
			shifted[n+i][i] = -imag(shift)
		}
	}
	return shifted
}

// turn returns the sine of the angle between two such unit vectors, whatever their phases.
func turn(from, to []float64, n int) float64 {
	span := [][]float64{from}
	if len(from) > n {
		timesI := slices.Concat(from[n:], from[:n])
		floats.Scale(-1, timesI[:n])
		span = append(span, timesI)
	}
	return Orthonormalise(slices.Clone(to), span)[len(span)]
}

// direction is Solve but for a positive factor. Next to a long Jordan block, the solution itself would overflow.
func (lu *LU) direction(b []float64) []float64 {
	const large = 0x1p300 // leaves room for a division by the smallest pivot
	x := slices.Clone(b)
	set := func(i int, value float64) {
		x[i] = value
		if math.Abs(value) > large {
			floats.Scale(1/math.Abs(value), x)
		}
	}
	for i, row := range lu.factors {
		set(i, x[i]-floats.Dot(row[:i], x[:i]))
	}
	for i, row := range slices.Backward(lu.factors) {
		set(i, (x[i]-floats.Dot(row[i+1:], x[i+1:]))/row[i])
	}
	for i, j := range slices.Backward(lu.exchanges) {
		x[i], x[j] = x[j], x[i]
	}
	return x
}
