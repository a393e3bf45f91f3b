package graph

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// lanczos returns the lowest eigenvalue of a symmetric matrix, given as its product with a vector.
// The estimate falls towards the true value. It stops
// when that no longer changes, or on a crowded spectrum when it is within about 1e-6.
func lanczos(n int, multiply func(dst, x []float64)) float64 {
	const (
		mostSteps = 2000
		invariant = 1e-12 // a residual this small beside the diagonal ends the Krylov space
		unchanged = 1e-13 // a few hundred units of rounding
	)
	rng := rand.New(rand.NewPCG(1, 1))
	previous, current, next := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range current {
		current[i] = rng.NormFloat64()
	}
	floats.Scale(1/floats.Norm(current, 2), current)
	var diagonal, beside []float64
	lowest, beta := math.Inf(1), 0.0
	for step, check := 1, 8; ; step++ {
		multiply(next, current)
		floats.AddScaled(next, -beta, previous)
		alpha := floats.Dot(next, current)
		floats.AddScaled(next, -alpha, current)
		diagonal, beta = append(diagonal, alpha), floats.Norm(next, 2)
		if exhausted := beta <= invariant*math.Abs(alpha) || step == mostSteps; exhausted || step == check {
			values := slices.Clone(diagonal)
			gonum.Implementation{}.Dsterf(step, values, slices.Clone(beside))
			if exhausted || lowest-values[0] <= unchanged*math.Abs(values[0]) {
				return values[0]
			}
			lowest, check = values[0], check+max(8, check/4)
		}
		beside = append(beside, beta)
		floats.Scale(1/beta, next)
		previous, current, next = current, next, previous
	}
}
