package sparse

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Resolvent returns a function that solves (shift - m) x = b, or returns nil.
func (m Matrix) Resolvent(shift float64) func(b []float64) []float64 {
	const small, affordable = 150, 3000 // for dense elimination
	a := make(Matrix, len(m))
	for i, row := range m {
		a[i] = slices.Clone(row)
		for k, e := range row {
			if a[i][k].Value = -e.Value; int(e.Column) == i {
				a[i][k].Value += shift
			}
		}
	}
	var lu *mat.LU
	var factors Matrix
	return func(b []float64) []float64 {
		if len(a) > small && lu == nil {
			if factors == nil {
				factors = a.incomplete()
			}
			if x := a.gmres(factors, b); x != nil || len(a) > affordable {
				return x
			}
		}
		if lu == nil {
			lu = &mat.LU{}
			lu.Factorize(a.Dense())
		}
		x := mat.NewVecDense(len(b), slices.Repeat([]float64{math.NaN()}, len(b)))
		if _ = lu.SolveVecTo(x, false, mat.NewVecDense(len(b), b)); !numeric.Finite(x.RawVector().Data...) { // a poor condition is no failure
			return nil
		}
		return x.RawVector().Data
	}
}

// incomplete returns L and U in one matrix, without the entries that m has no place for.
func (m Matrix) incomplete() Matrix {
	const tiny = 1e-8 // of its row, below which a pivot is replaced
	f, diagonal, place := make(Matrix, len(m)), make([]int, len(m)), slices.Repeat([]int{-1}, len(m))
	for i := range m {
		row, size := slices.Clone(m[i]), 0.0
		for k, e := range row {
			place[e.Column], size = k, size+math.Abs(e.Value)
		}
		diagonal[i] = place[i]
		for k, e := range row[:diagonal[i]] {
			above := f[e.Column][diagonal[e.Column]:]
			row[k].Value /= above[0].Value
			for _, u := range above[1:] {
				if at := place[u.Column]; at >= 0 {
					row[at].Value -= row[k].Value * u.Value
				}
			}
		}
		if pivot := &row[diagonal[i]].Value; !(math.Abs(*pivot) > tiny*size) {
			*pivot = cmp.Or(size, 1)
		}
		for _, e := range row {
			place[e.Column] = -1
		}
		f[i] = row
	}
	return f
}

// substitute solves with the factors of incomplete.
func (m Matrix) substitute(b []float64) []float64 {
	x := slices.Clone(b)
	for i, row := range m {
		for k := 0; int(row[k].Column) < i; k++ {
			x[i] -= row[k].Value * x[row[k].Column]
		}
	}
	for i, row := range slices.Backward(m) {
		k := len(row) - 1
		for ; int(row[k].Column) > i; k-- {
			x[i] -= row[k].Value * x[row[k].Column]
		}
		x[i] /= row[k].Value
	}
	return x
}

// gmres is Saad and Schultz's method, preconditioned on the right. It returns nil if it stalls.
func (m Matrix) gmres(factors Matrix, b []float64) []float64 {
	const restarts, most, accuracy, progress = 20, 80, 1e-9, 0.7
	x, r := make([]float64, len(b)), slices.Clone(b)
	goal, before := accuracy*floats.Norm(b, 2), math.Inf(1)
	for range restarts {
		size := floats.Norm(r, 2)
		if size <= goal {
			return x
		} else if !(size < progress*before) {
			return nil
		}
		basis, rest := [][]float64{floats.ScaleTo(r, 1/size, r)}, []float64{size}
		var columns [][]float64
		var turns [][2]float64
		for k := 0; k < most && math.Abs(rest[k]) > goal/2; k++ {
			next := m.Times(factors.substitute(basis[k]))
			column := dense.Orthonormalise(next, basis)
			for i, t := range turns {
				column[i], column[i+1] = t[0]*column[i]+t[1]*column[i+1], t[0]*column[i+1]-t[1]*column[i]
			}
			length := math.Hypot(column[k], column[k+1])
			cos, sin := column[k]/length, column[k+1]/length
			column[k], rest = length, append(rest, -sin*rest[k])
			rest[k] *= cos
			basis, columns, turns = append(basis, next), append(columns, column), append(turns, [2]float64{cos, sin})
		}
		step := make([]float64, len(b))
		for k, column := range slices.Backward(columns) {
			weight := rest[k] / column[k]
			floats.AddScaled(rest[:k], -weight, column[:k])
			floats.AddScaled(step, weight, basis[k])
		}
		floats.Add(x, factors.substitute(step))
		r, before = floats.SubTo(step, b, m.Times(x)), size
	}
	return nil
}
