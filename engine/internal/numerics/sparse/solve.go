package sparse

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Resolvent returns a function that solves (shift - m) x = b, or returns nil.
func (m Matrix) Resolvent(shift float64) func(b []float64) []float64 {
	const (
		small      = 150  // rows, up to which dense elimination is quicker than GMRES
		affordable = 3000 // rows, for which it takes seconds, and so can step in where GMRES stalls
	)
	a := m.Clone()
	for i, row := range a {
		for k, e := range row {
			row[k].Value = -e.Value
			if int(e.Column) == i {
				row[k].Value += shift
			}
		}
	}
	var lu *dense.LU
	iterate := a.iterativeSolver()
	return func(b []float64) []float64 {
		if len(a) > small && lu == nil {
			if x, err := iterate(b); err == nil || len(a) > affordable {
				return x
			}
		}
		if lu == nil {
			lu = a.Dense().Factorise()
		}
		if x := lu.Solve(b); numeric.Finite(x...) {
			return x
		}
		return nil
	}
}

// iterativeSolver returns a function that solves m x = b by GMRES. Incomplete factors are enough where the network
// mixes well. Along lines and trees they leave many slow modes, but there the complete factors are cheap, and take
// their place.
func (m Matrix) iterativeSolver() func(b []float64) ([]float64, error) {
	const (
		accuracy   = 1e-9 // of the residual; Newton's method then loses nothing
		brief      = 30   // steps, which cost about as much as the complete factors of a line
		operations = 100  // for each row: enough for a line or a tree with several species
	)
	incomplete := sync.OnceValue(m.incomplete)
	var complete func([]float64) []float64
	slow := false
	return func(b []float64) ([]float64, error) {
		if !slow {
			if x, err := krylov.BriefGMRES(m.Times, incomplete().substitute, b, accuracy, brief); err == nil {
				return x, nil
			}
			// These are the factors of -m, and the sign of a preconditioner does not matter.
			slow, complete = true, m.withFill(0, operations, Matrix.nearlyExact)
		}
		if complete != nil {
			if x, err := krylov.GMRES(m.Times, complete, b, accuracy); err == nil {
				return x, nil
			}
		}
		return krylov.GMRES(m.Times, incomplete().substitute, b, accuracy)
	}
}

// incomplete returns L and U in one matrix, without the entries that m has no place for.
// They serve only to precondition, so a tiny pivot is replaced.
func (m Matrix) incomplete() Matrix {
	return m.withPivotsRaised(1)
}

// nearlyExact is incomplete for a pattern that has room for all. A pivot is raised only as far as it
// must be, so the factors stay those of a matrix close by (static pivoting, Li and Demmel 1998).
func (m Matrix) nearlyExact() Matrix { return m.withPivotsRaised(tinyPivot) }

// tinyPivot is the root of rounding. It is a share of the row, or of the radius if poor units have made the row longer.
const tinyPivot = 1e-8

// withPivotsRaised returns factors in which each tiny pivot has been set to another such share.
func (m Matrix) withPivotsRaised(share float64) Matrix {
	radius := m.Radius()
	return m.eliminate(func(pivot, rowSize float64) float64 {
		size := min(rowSize, radius)
		if math.Abs(pivot) > tinyPivot*size {
			return pivot
		}
		return share * cmp.Or(size, 1)
	})
}

// eliminate is Gauss's elimination within the pattern of m. A function has the last word on each pivot.
func (m Matrix) eliminate(choose func(pivot, rowSize float64) float64) Matrix {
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
		row[diagonal[i]].Value = choose(row[diagonal[i]].Value, size)
		for _, e := range row {
			place[e.Column] = -1
		}
		f[i] = row
	}
	return f
}

// substitute solves with the factors of eliminate.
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
