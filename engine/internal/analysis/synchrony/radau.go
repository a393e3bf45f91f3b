package synchrony

import "math"

// Radau IIA with three stages (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5). It has
// order 5 and is L-stable, so neither a stiff patch nor a large |Λ|D limits its step. Its stages lie at (4 ∓ √6)/10 and
// 1.
const (
	stages = 3
	root6  = 2.44948974278317809819728407470589139196594748
)

var (
	radauMatrix = [stages][stages]float64{
		{(88 - 7*root6) / 360, (296 - 169*root6) / 1800, (-2 + 3*root6) / 225},
		{(296 + 169*root6) / 1800, (88 + 7*root6) / 360, (-2 - 3*root6) / 225},
		{(16 - root6) / 36, (16 + root6) / 36, 1.0 / 9},
	}
	radauWeights = radauMatrix[stages-1]
	// toStart extrapolates values at the stages to the start of the step, by a parabola.
	toStart = [stages]float64{(2 + 3*root6) / 6, (2 - 3*root6) / 6, 1.0 / 3}
)

type scalar interface{ float64 | complex128 }

// arithmetic holds what Go's operators do not offer for both kinds of scalar.
type arithmetic[T scalar] struct {
	size    func(T) float64
	from    func(complex128) T
	complex func(T) complex128
}

var (
	reals     = arithmetic[float64]{math.Abs, func(z complex128) float64 { return real(z) }, func(v float64) complex128 { return complex(v, 0) }}
	complexes = arithmetic[complex128]{
		func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) },
		func(z complex128) complex128 { return z }, func(z complex128) complex128 { return z },
	}
)

// collocation is the linear system of one step: block (i, j) is δ_ij I - h a_ij A_j, for the matrices A_j at the
// stages.
type collocation[T scalar] struct {
	arithmetic[T]
	species int
	weights [stages][stages]T
	lu      []T // by rows, with the reciprocals of the pivots on the diagonal
	swaps   []int
}

func newCollocation[T scalar](a arithmetic[T], species int) *collocation[T] {
	m := stages * species
	c := &collocation[T]{arithmetic: a, species: species, lu: make([]T, m*m), swaps: make([]int, m)}
	for i, row := range radauMatrix {
		for j, weight := range row {
			c.weights[i][j] = a.from(complex(weight, 0))
		}
	}
	return c
}

// factorise takes the three matrices, each by rows.
func (c *collocation[T]) factorise(h T, matrices [stages][]T) {
	n, m := c.species, len(c.swaps)
	for i := range stages {
		for j, a := range matrices {
			weight := -h * c.weights[i][j]
			for r := range n {
				row := c.lu[(i*n+r)*m+j*n:][:n]
				for k, v := range a[r*n:][:n] {
					row[k] = weight * v
				}
			}
		}
	}
	for k := range m {
		c.lu[k*m+k]++
	}
	for k := range m {
		c.pivot(k)
		top := c.lu[k*m+k : (k+1)*m]
		top[0] = 1 / top[0]
		for i := k + 1; i < m; i++ {
			row := c.lu[i*m+k:][:len(top)]
			factor := row[0] * top[0]
			row[0] = factor
			for j := 1; j < len(top); j++ {
				row[j] -= factor * top[j]
			}
		}
	}
}

// pivot keeps the diagonal entry, which has no unit and starts from 1, unless that has cancelled. Choosing the
// largest would depend on the species' units, and leak the rounding of a common one into one that is many decades
// rarer.
func (c *collocation[T]) pivot(k int) {
	const cancelled = 1e-2
	m, best := len(c.swaps), k
	if c.size(c.lu[k*m+k]) < cancelled {
		for i := k + 1; i < m; i++ {
			if c.size(c.lu[i*m+k]) > c.size(c.lu[best*m+k]) {
				best = i
			}
		}
		for j := range m {
			c.lu[k*m+j], c.lu[best*m+j] = c.lu[best*m+j], c.lu[k*m+j]
		}
	}
	c.swaps[k] = best
}

// solve overwrites b, which is laid out as [stage][species], with the solution.
func (c *collocation[T]) solve(b []T) {
	m := len(c.swaps)
	for i, other := range c.swaps {
		b[i], b[other] = b[other], b[i]
		sum := b[i]
		for j, v := range c.lu[i*m:][:i] {
			sum -= v * b[j]
		}
		b[i] = sum
	}
	for i := m - 1; i >= 0; i-- {
		sum, row := b[i], c.lu[i*m:][:m]
		for j := i + 1; j < m; j++ {
			sum -= row[j] * b[j]
		}
		b[i] = sum * row[i]
	}
}
