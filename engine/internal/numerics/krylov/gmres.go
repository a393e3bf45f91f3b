package krylov

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
)

// product applies a linear map, and leaves its argument as it is.
type product = func([]float64) []float64

var errStalls = errors.New("GMRES stalls")

// GMRES solves A x = b by Saad and Schultz's method, until the residual is some share of b. It is
// restarted, and preconditioned on the right by a function that solves the system roughly.
func GMRES(times, precondition product, b []float64, accuracy float64) ([]float64, error) {
	const (
		capacity   = 80 // vectors; beyond it, orthogonalising costs more than a restart loses
		mostCycles = 20 // in which a preconditioner of any use reaches the goal
	)
	return gmres(times, precondition, b, accuracy, capacity, mostCycles)
}

// BriefGMRES is GMRES that gives up after so many steps, for a caller that has a better but costlier preconditioner.
func BriefGMRES(times, precondition product, b []float64, accuracy float64, steps int) ([]float64, error) {
	return gmres(times, precondition, b, accuracy, steps, 1)
}

func gmres(times, precondition product, b []float64, accuracy float64, capacity, cycles int) ([]float64, error) {
	const progress = 0.7 // a cycle that leaves more of the residual would not reach the goal in time
	x, r := make([]float64, len(b)), slices.Clone(b)
	goal, before := accuracy*floats.Norm(b, 2), math.Inf(1)
	for cycle := 0; ; cycle++ {
		size := floats.Norm(r, 2)
		if size <= goal && !math.IsInf(size, 1) {
			return x, nil
		}
		if cycle == cycles || !(size < progress*before) {
			return nil, errStalls
		}
		step := gmresCycle(func(v []float64) []float64 { return times(precondition(v)) }, r, goal/2, capacity)
		floats.Add(x, precondition(step))
		floats.SubTo(r, b, times(x))
		before = size
	}
}

// gmresCycle returns the y in the Krylov space of r that makes |r - A y| least.
// Givens rotations keep the Hessenberg matrix triangular, and so show that residual at each step.
func gmresCycle(times product, r []float64, goal float64, capacity int) []float64 {
	type rotation struct{ cos, sin float64 }
	size := floats.Norm(r, 2)
	basis := [][]float64{floats.ScaleTo(make([]float64, len(r)), 1/size, r)}
	right := []float64{size}
	var columns [][]float64
	var rotations []rotation
	for k := 0; k < capacity && math.Abs(right[k]) > goal; k++ {
		next := times(basis[k])
		column := dense.Orthonormalise(next, basis)
		for i, g := range rotations {
			column[i], column[i+1] = g.cos*column[i]+g.sin*column[i+1], g.cos*column[i+1]-g.sin*column[i]
		}
		length := math.Hypot(column[k], column[k+1])
		g := rotation{column[k] / length, column[k+1] / length}
		column[k] = length
		right = append(right, -g.sin*right[k])
		right[k] *= g.cos
		basis = append(basis, next)
		columns = append(columns, column)
		rotations = append(rotations, g)
	}
	y := make([]float64, len(r))
	for k, column := range slices.Backward(columns) {
		weight := right[k] / column[k]
		floats.AddScaled(right[:k], -weight, column[:k])
		floats.AddScaled(y, weight, basis[k])
	}
	return y
}
