// Package symmetric diagonalises a large symmetric matrix without forming its eigenvectors.
//
// Householder reflections make the matrix tridiagonal, and the rotations of the QL method make it diagonal
// (Golub and Van Loan, Matrix Computations, section 8.3). Both are kept. Their product is the matrix of
// eigenvectors, so one eigenvector, or one change of basis, costs O(n²). Eigenvectors are orthogonal to
// rounding however the eigenvalues crowd, and none depends on which others were asked for.
package symmetric

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// Matrix holds the lower triangle of a symmetric matrix: row i has i + 1 entries.
type Matrix [][]float64

// NewMatrix returns a matrix of zeros.
func NewMatrix(n int) Matrix {
	m, rest := make(Matrix, n), make([]float64, n*(n+2*stride)/2)
	for i := range m {
		m[i], rest = rest[:i+1], rest[(i/stride+1)*stride:] // each row begins a cache line
	}
	return m
}

// Eigen is the eigensystem of a matrix. It is safe for concurrent use.
type Eigen struct {
	// Values is in rising order, which numbers the eigenvectors too.
	Values []float64
	// position is where each value ended on the diagonal.
	position   []int
	reflectors [][]float64
	sweeps     []sweep
	// groups gives the eigenvectors, width at a time.
	groups []func() [][]float64
}

// Diagonalise takes over a matrix of finite numbers. It fails if the eigenvalues do not converge.
func (m Matrix) Diagonalise() (e *Eigen, ok bool) {
	exponent := m.normalise()
	e = &Eigen{position: make([]int, len(m))}
	var diagonal, beside []float64
	diagonal, beside, e.reflectors = m.tridiagonalise()
	if e.sweeps, ok = diagonalise(diagonal, beside); !ok {
		return nil, false
	}
	for i := range e.position {
		e.position[i] = i
	}
	slices.SortStableFunc(e.position, func(i, j int) int { return cmp.Compare(diagonal[i], diagonal[j]) })
	for _, i := range e.position {
		e.Values = append(e.Values, math.Ldexp(diagonal[i], exponent))
	}
	for group := range slices.Chunk(e.position, width) {
		e.groups = append(e.groups, sync.OnceValue(func() [][]float64 { return e.vectors(group) }))
	}
	return e, true
}

// Vector returns the unit eigenvector of Values[k], which is worked out once. Callers must not change it.
func (e *Eigen) Vector(k int) []float64 { return e.groups[k/width]()[k%width] }

func (e *Eigen) vectors(positions []int) [][]float64 {
	p := make(panel, len(e.Values))
	for column, i := range positions {
		p[i][column] = 1
	}
	// Once a value has converged, no later sweep touches its row.
	last, sweeps := slices.Max(positions), e.sweeps
	for len(sweeps) > 0 && sweeps[len(sweeps)-1].first > last {
		sweeps = sweeps[:len(sweeps)-1]
	}
	e.fromEigenbasis(p, sweeps)
	return p.columns(len(positions))
}

// Project returns, for each x, its scalar products with all the eigenvectors.
func (e *Eigen) Project(xs ...[]float64) (weights [][]float64) {
	for group := range slices.Chunk(xs, width) {
		p, sorted := make(panel, len(e.Values)), make(panel, len(e.Values))
		for column, x := range group {
			for i := range p {
				p[i][column] = x[i]
			}
		}
		for _, u := range slices.Backward(e.reflectors) {
			p.reflect(u)
		}
		for _, s := range e.sweeps {
			p[s.first:].rotate(s.tangents, -1)
		}
		for k, i := range e.position {
			sorted[k] = p[i]
		}
		weights = append(weights, sorted.columns(len(group))...)
	}
	return weights
}

// Combine returns, for each list of weights, the sum of weights[k] times Vector(k). It is the inverse of Project.
func (e *Eigen) Combine(weights ...[]float64) (xs [][]float64) {
	for group := range slices.Chunk(weights, width) {
		p := make(panel, len(e.Values))
		for column, list := range group {
			for k, i := range e.position {
				p[i][column] = list[k]
			}
		}
		e.fromEigenbasis(p, e.sweeps)
		xs = append(xs, p.columns(len(group))...)
	}
	return xs
}

func (e *Eigen) fromEigenbasis(p panel, sweeps []sweep) {
	for _, s := range slices.Backward(sweeps) {
		p[s.first:].rotate(s.tangents, 1)
	}
	for _, u := range e.reflectors {
		p.reflect(u)
	}
}
