package linear

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Field evaluates the local terms and their Jacobian.
type Field struct {
	Rates, Jacobian func(x []float64) []float64
}

// NewField evaluates a model's local terms at some parameters. It is for one goroutine.
func NewField(s *model.System, parameters []float64) Field {
	local := s.At(parameters)
	return Field{local.Rates, local.Jacobian}
}

// startScales spans the units that densities come in.
var startScales = []float64{1, 0.1, 10, 1e-2, 1e3, 1e-5, 1e6, 1e10}

func (f Field) fromManyStarts(species int) iter.Seq[[]float64] {
	const starts = 96 // each scale twelve times: ever more scattered, and at last with either sign
	return func(yield func([]float64) bool) {
		rng := rand.New(rand.NewPCG(1, 1))
		for try := range starts {
			round := try / len(startScales)
			start := slices.Repeat([]float64{startScales[try%len(startScales)]}, species)
			for i := range start {
				if start[i] *= elementary.Exp(rng.NormFloat64() * float64(round%8) / 2); round >= 8 && rng.IntN(2) == 0 {
					start[i] = -start[i]
				}
			}
			// Far out, a term such as exp(-u) rounds to zero together with its slope.
			if x, ok := f.Newton(start); ok && (try == 0 || floats.Norm(f.Jacobian(x), 1) > 0) && !yield(x) {
				return
			}
		}
	}
}

// Newton runs Newton's method, halving each step until the next would be
// shorter. Unlike the residual, that test does not depend on the equations' units.
func (f Field) Newton(start []float64) ([]float64, bool) {
	const iterations, halvings = 200, 30 // a multiple root is approached only linearly
	x, trial := slices.Clone(start), make([]float64, len(start))
	for range iterations {
		rates, jacobian := f.Rates(x), f.Jacobian(x)
		if floats.Norm(rates, math.Inf(1)) == 0 && numeric.Finite(rates...) {
			return x, true
		}
		if !numeric.Finite(rates...) || !numeric.Finite(jacobian...) {
			return nil, false
		}
		solve := leastSquares(jacobian, len(x))
		step := solve(rates)
		if negligible(step, x, start) {
			floats.Sub(x, step)
			return f.accept(x, start)
		}
		length, accepted := floats.Norm(step, 2), false
		for k := 0; k < halvings && !accepted; k++ {
			share := math.Ldexp(1, -k)
			floats.AddScaledTo(trial, x, -share, step)
			rates = f.Rates(trial)
			accepted = numeric.Finite(rates...) && floats.Norm(solve(rates), 2) < (1-share/4)*length
		}
		if !accepted {
			break
		}
		copy(x, trial)
	}
	return f.accept(x, start)
}

// Step returns Newton's step for some rates, with the Jacobian at x.
func (f Field) Step(x, rates []float64) []float64 {
	step := leastSquares(f.Jacobian(x), len(x))(rates)
	floats.Scale(-1, step)
	return step
}

// vanishing is the share of its starting value at which a species counts as zero.
const vanishing = 1e-14

func negligible(step, x, start []float64) bool {
	const rounding = 1e-13
	for i := range step {
		if math.Abs(step[i]) > max(rounding*math.Abs(x[i]), vanishing/100*math.Abs(start[i])) {
			return false
		}
	}
	return true
}

// accept rounds vanishing species to zero, and checks that each rate is zero
// to within the rounding of its terms.
func (f Field) accept(x, start []float64) ([]float64, bool) {
	for i := range x {
		if math.Abs(x[i]) < vanishing*math.Abs(start[i]) {
			x[i] = 0
		}
	}
	const rounding = 1e-11 // allows for terms that cancel, and so are larger than their derivatives show
	jacobian := f.Jacobian(x)
	for i, rate := range f.Rates(x) {
		terms := 0.0
		for j := range x {
			terms += math.Abs(jacobian[i*len(x)+j] * x[j])
		}
		if within := math.Abs(rate) <= rounding*terms; rate != 0 && (!within || !f.dips(x, i)) {
			return nil, false
		}
	}
	return x, numeric.Finite(x...)
}

// dips reports whether a rate is far smaller at x than just beside it. Far out, a term
// such as sin(u) has slopes so steep that any of its values would pass for rounding.
func (f Field) dips(x []float64, species int) bool {
	const beside, smaller = 1e-6, 1e3
	here := math.Abs(f.Rates(x)[species])
	for k := range 2 * len(x) {
		moved := slices.Clone(x)
		moved[k/2] *= 1 + math.Copysign(beside, float64(k%2)-0.5)
		if !(math.Abs(f.Rates(moved)[species]) < smaller*here) {
			return true
		}
	}
	return false
}

// leastSquares returns a solver for the matrix. A singular one, as a conserved
// total gives, yields the shortest of the best solutions.
func leastSquares(m []float64, n int) func([]float64) []float64 {
	const singular, null = 1e15, 1e-14 // a condition number, and a singular value, at the level of rounding
	a := mat.NewDense(n, n, m)
	var lu mat.LU
	var svd mat.SVD
	lu.Factorize(a)
	regular, rank := lu.Cond() < singular, 0
	if !regular && svd.Factorize(a, mat.SVDThin) {
		rank = svd.Rank(null)
	}
	return func(b []float64) []float64 {
		x := mat.NewVecDense(n, nil)
		if regular {
			_ = lu.SolveVecTo(x, false, mat.NewVecDense(n, b)) // fails only on the condition, checked above
		} else if rank > 0 {
			svd.SolveVecTo(x, mat.NewVecDense(n, b), rank)
		}
		return x.RawVector().Data
	}
}
