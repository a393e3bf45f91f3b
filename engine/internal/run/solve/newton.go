package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// linearisation is the derivative A of some equations r(x) = 0, in the solver's units.
type linearisation interface {
	// correct returns Newton's step -A⁻¹ r, or in a large system its part in the slow directions with r for the rest.
	correct(r []float64) []float64
	// apply returns A v, or nil.
	apply(v []float64) []float64
	// leading returns the exponent with the largest real part, and a bound on the error of that part. Both are NaN on failure.
	leading() (exponent complex128, uncertainty float64)
}

// equations returns r(x), or nil.
type equations func(x []float64) []float64

// newton solves equations from a start, with one linearisation throughout. Anderson's mixing of the earlier steps
// makes up for what that lacks. It returns nil if it fails, or strays further than limit from the run's state.
// The error is the length of the last step: below target, unless rounding has stopped it sooner.
func (s *solver) newton(start []float64, residual equations, l linearisation, limit, target float64) (x []float64, err float64) {
	const (
		mostSteps = 200
		memory    = 24
		patience  = 8   // steps without progress
		progress  = 0.7 // of the shortest step so far
		stalled   = 1e5 // times the target; rounding in nearly singular equations can come to that
	)
	var offsets, steps [][]float64
	offset, shortest, sinceProgress := make([]float64, len(start)), math.Inf(1), 0
	for range mostSteps {
		here := s.moved(start, offset)
		if gap := s.gap(here, s.x); !(length(gap) <= limit && largest(gap) <= reach) {
			return nil, 0
		}
		r := residual(here)
		if r == nil {
			return nil, 0
		}
		step := l.correct(r)
		size := length(step)
		if sinceProgress++; size < progress*shortest {
			sinceProgress = 0
		}
		if size < shortest {
			x, shortest = s.moved(here, step), size
		}
		if size <= target || sinceProgress == patience || !numeric.Finite(size) {
			break
		}
		offsets, steps = append(offsets, offset), append(steps, step)
		if len(steps) > memory {
			offsets, steps = offsets[1:], steps[1:]
		}
		offset = dense.Mix(offsets, steps)
		s.spend(4 * float64(len(start)*len(steps)*len(steps)))
	}
	if !(shortest <= stalled*target) {
		return nil, 0
	}
	return x, shortest
}

// linearShare is the largest θ of nearlyLinear.
const linearShare = 1.0 / 3

// nearlyLinear reports whether the run lies where the linearisation at a solution holds. If Newton's step
// from there misses by a share θ of the way, the next solution, which would bound the basin, is about 1/θ times as far.
func nearlyLinear(gap, residual []float64, l linearisation) bool {
	expected := l.apply(gap)
	if residual == nil || expected == nil {
		return false
	}
	return length(l.correct(floats.SubTo(expected, residual, expected))) <= linearShare*length(gap)
}

// solveWith returns the solution of a factorised system. A singular one gives infinite values, which callers refuse.
func solveWith(lu *mat.LU, b []float64) []float64 {
	x := mat.NewVecDense(len(b), slices.Repeat([]float64{math.Inf(1)}, len(b)))
	_ = lu.SolveVecTo(x, false, mat.NewVecDense(len(b), b))
	return x.RawVector().Data
}

// eigenvalues returns nil if they cannot be found.
func (s *solver) eigenvalues(m *mat.Dense) []complex128 {
	n, _ := m.Dims()
	s.spend(10 * elementary.Pow(float64(n), 3))
	return dense.Matrix(slices.Collect(slices.Chunk(m.RawMatrix().Data, n))).Eigenvalues()
}

func (s *solver) factorise(m *mat.Dense) *mat.LU {
	var lu mat.LU
	n, _ := m.Dims()
	s.spend(elementary.Pow(float64(n), 3))
	lu.Factorize(m)
	return &lu
}
