package ode

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

// The Rosenbrock method ROS34PW2 (Rang and Angermann 2005). It is L-stable, and of order three whatever matrix J it is
// given, so that can be the Jacobian of each node's own terms. In the form that needs no product with J, stage i is
//
//	(1 - γ dt J) u_i = γ (dt f(y + Σ a_ij u_j) + Σ c_ij u_j)

const (
	rosenbrockStages = 4
	gamma            = 4.3586652150845900e-01
	// MostImplicit is the most species for which the elimination is written out.
	MostImplicit = 24
)

// rosenbrockWeights has a row of a for each stage, then one for the new state, and then one for its error.
type rosenbrockWeights struct {
	a, c  mat.Dense
	ahead [rosenbrockStages]float64
}

var rosenbrockTable = sync.OnceValue(func() *rosenbrockWeights {
	alpha := mat.NewDense(rosenbrockStages+2, rosenbrockStages, []float64{
		0, 0, 0, 0,
		8.7173304301691801e-01, 0, 0, 0,
		8.4457060015369423e-01, -1.1299064236484185e-01, 0, 0,
		0, 0, 1, 0,
		2.4212380706095346e-01, -1.2232505839045147e+00, 1.5452602553351023e+00, gamma,
		2.4212380706095346e-01 - 3.7810903145369372e-01, -1.2232505839045147e+00 + 9.6042292212423178e-02, 1.5452602553351023e+00 - 0.5, gamma / 2,
	})
	var inverse mat.TriDense
	_ = inverse.InverseTri(mat.NewTriDense(rosenbrockStages, mat.Lower, []float64{ // its diagonal is not zero
		gamma, 0, 0, 0,
		-8.7173304301691801e-01, gamma, 0, 0,
		-9.0338057013044082e-01, 5.4180672388095326e-02, gamma, 0,
		2.4212380706095346e-01, -1.2232505839045147e+00, 5.4526025533510214e-01, gamma,
	}))
	w := &rosenbrockWeights{}
	w.a.Mul(alpha, &inverse)
	w.c.Scale(-1, &inverse)
	for i := range w.ahead {
		w.ahead[i] = mat.Sum(alpha.RowView(i))
	}
	return w
})

// factors is where L and U lie: row i in an array of its own, with one over the pivot on the diagonal. Filled marks the entries that can be other than zero.
type factors struct {
	rows   []int
	filled [][]bool
}

// eliminate returns the passes that factorise 1 - γ dt J, without pivoting.
//
// A pivot falls from 1 only where something grows. A step that is long beside such a growth would damp it, and so is given a huge error.
func (s *scheme) eliminate(a *kernel.Assembler) (factors, []vec.Pass) {
	const leastPivot = 0.25
	b, n := &vec.Builder{}, s.species
	f, m := factors{}, make([][]vec.Value, n)
	for i := range n {
		f.rows, f.filled, m[i] = append(f.rows, a.Array()), append(f.filled, make([]bool, n)), make([]vec.Value, n)
		m[i][i], f.filled[i][i] = b.Const(1), true
	}
	scaled := b.Do(vec.Mul, b.Const(-gamma), b.Slot(s.whole))
	before := a.LocalJacobian(b, func(i, j int, slope vec.Value) {
		slope = b.Do(vec.And, b.Do(vec.Less, b.Abs(slope), b.Const(math.Inf(1))), slope) // a root has none at zero
		if m[i][j], f.filled[i][j] = b.Do(vec.Mul, scaled, slope), true; i == j {
			m[i][j] = b.Do(vec.Add, m[i][j], b.Const(1))
		}
	})
	worst := b.Const(0)
	for k := range n {
		worst = b.Do(vec.Max, b.IsLess(m[k][k], b.Const(leastPivot)), worst)
		m[k][k] = b.Do(vec.Div, b.Const(1), m[k][k])
		for i := k + 1; i < n; i++ {
			if !f.filled[i][k] {
				continue
			}
			m[i][k] = b.Do(vec.Mul, m[i][k], m[k][k])
			for j := k + 1; j < n; j++ {
				if f.filled[k][j] && !f.filled[i][j] {
					m[i][j], f.filled[i][j] = b.Const(0), true
				}
				if f.filled[k][j] {
					m[i][j] = b.Do(vec.NegMulAdd, m[i][k], m[k][j], m[i][j])
				}
			}
		}
		for j, entry := range m[k] {
			if f.filled[k][j] {
				b.Store(f.rows[k], j, entry)
			}
		}
	}
	b.Indexed(vec.MaxTo, s.worstDefect, worst)
	return f, append(before, b.Pass())
}

// solve works in place.
func (f factors) solve(b *vec.Builder, u []vec.Value) {
	subtract := func(i, from, to int) {
		for j := from; j < to; j++ {
			if f.filled[i][j] {
				u[i] = b.Do(vec.NegMulAdd, b.Load(f.rows[i], j), u[j], u[i])
			}
		}
	}
	for i := range u {
		subtract(i, 0, i)
	}
	for i := range slices.Backward(u) {
		subtract(i, i+1, len(u))
		u[i] = b.Do(vec.Mul, u[i], b.Load(f.rows[i], i))
	}
}

func (s *scheme) assembleRosenbrock(a *kernel.Assembler) {
	w := rosenbrockTable()
	f, passes := s.eliminate(a)
	inputs, kept := [rosenbrockStages]int{kernel.State, s.runningSum, s.stageB, s.runningSum}, [rosenbrockStages - 1]int{a.Array(), a.Array(), a.Array()}
	for stage, input := range inputs {
		b, u := &vec.Builder{}, make([]vec.Value, s.species)
		// sum adds to a value the earlier stages of a species, with some weights.
		sum := func(to vec.Value, i int, factor float64, weights []float64) vec.Value {
			for j, array := range kept[:stage] {
				to = b.Do(vec.MulAdd, b.Const(factor*weights[j]), b.Load(array, i), to)
			}
			return to
		}
		combined := func(row, i int) vec.Value {
			return sum(b.Do(vec.Mul, b.Const(w.a.At(row, stage)), u[i]), i, 1, w.a.RawRowView(row))
		}
		passes = append(passes, a.Rates(b, input, w.ahead[stage], func(i int, rate vec.Value) {
			u[i] = sum(b.Do(vec.Mul, b.Do(vec.Mul, b.Const(gamma), b.Slot(s.whole)), rate), i, gamma, w.c.RawRowView(stage))
		})...)
		f.solve(b, u)
		worst := b.Const(0)
		for i := range u {
			y := b.Load(kernel.State, i)
			if x := b.Do(vec.Add, y, combined(stage+1, i)); stage < len(kept) {
				b.Store(kept[stage], i, u[i])
				b.Store(inputs[stage+1], i, x)
			} else {
				worst = s.land(b, i, y, x, combined(stage+2, i), worst)
			}
		}
		if stage == len(kept) {
			b.Indexed(vec.MaxTo, s.worstDefect, worst)
		}
		passes = append(passes, b.Pass())
	}
	s.rosenbrock = a.Routine(append(passes, a.End(s.whole)...))
}
