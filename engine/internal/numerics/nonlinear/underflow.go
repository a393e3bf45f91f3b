package nonlinear

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
)

// faded is above the least float64 by more than any factor that units may bring.
const faded = 1e-250

// underflows reports whether an equation holds at x only because its terms have become too small to represent,
// as far out on the tail of exp(-x). Such an equation is flat there, and on the way there it fades to nothing.
// The start may lie on the tail itself, so the ways from zero and from the typical sizes are tried too.
func (s System) underflows(start, x []float64) bool {
	flat := s.flatEquations(x)
	if len(flat) == 0 {
		return false
	}
	origins := [][]float64{start, make([]float64, len(x)), slices.Repeat(s.Sizes, len(x)/len(s.Sizes))}
	return slices.ContainsFunc(origins, func(from []float64) bool { return s.fades(from, x, flat) })
}

// flatEquations returns those that vanish at x with all their derivatives, unless their own value does too.
func (s System) flatEquations(x []float64) (flat []int) {
	for i, v := range s.Residual(x) {
		if math.Abs(v) < faded && x[i] != 0 {
			flat = append(flat, i)
		}
	}
	if flat == nil {
		return nil
	}
	jacobian := s.Jacobian(x)
	return slices.DeleteFunc(flat, func(i int) bool {
		return slices.ContainsFunc(jacobian[i], func(e sparse.Entry) bool { return !(math.Abs(e.Value) < faded) })
	})
}

// fades bisects for where some equations become zero on the way to x, and reports whether one has
// faded before that. At the edge of a plateau, or next to a multiple root, it is still far larger.
func (s System) fades(from, x []float64, equations []int) bool {
	const (
		mostHalvings = 100 // of the way, for a leap that has gone thirty decades too far
		// If nothing is zero after so many, x is an isolated root. It would have to be fortyfold to fade by then.
		isolated = 20
	)
	residual := s.Residual(from)
	equations = slices.DeleteFunc(slices.Clone(equations), func(i int) bool { return residual[i] == 0 })
	nonzero := func(i int) bool { return residual[i] != 0 }
	to := x
	for k := 0; k < mostHalvings && len(equations) > 0; k++ {
		if slices.ContainsFunc(equations, func(i int) bool { return nonzero(i) && math.Abs(residual[i]) < faded }) {
			return true
		}
		if k == isolated && slices.Equal(to, x) {
			break
		}
		middle := dense.Combine([][]float64{from, to}, []float64{0.5, 0.5})
		residual = s.Residual(middle)
		if slices.ContainsFunc(equations, nonzero) {
			from = middle
		} else {
			to = middle
		}
	}
	return false
}
