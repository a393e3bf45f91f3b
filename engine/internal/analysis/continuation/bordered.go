package continuation

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
)

// equations have two more unknowns than residuals.
type equations interface {
	// resolve chooses how finely to work near a guess, given a solution nearby or nil.
	resolve(guess, scales []float64, near *node) (resolution, error)
	residual(u []float64, r resolution) ([]float64, error)
	// linearise borders the derivative with two rows. With stability, it is good for its spectrum too.
	linearise(u, scales []float64, r resolution, border [2][]float64, stability bool) (*linearisation, error)
	// spectrum may leave out all groups but one, unless that is negative.
	spectrum(n *node, only int) (*spectrum, error)
}

// resolution says how equations are discretised in time.
type resolution struct {
	// Steps is into how many the residual's flow is cut, and Coarse the same for its derivative, whose relative Error
	// that causes.
	Steps, Coarse int
	Error         float64
	// Duration is that of the flow from a steady state.
	Duration float64
}

// linearisation is the derivative [G | columns] of the residual, bordered to be square. It works in units of its
// scales.
//
// With a Krylov space of basis V, G is taken for images·Vᵀ - 1: a flow forgets what lies outside its slow directions.
type linearisation struct {
	// Monodromy is the flow's derivative. For the equations dx/dt = 0 its Matrix is their Jacobian.
	*orbit.Monodromy
	scales        []float64
	columns, rows [2][]float64
	factors       *dense.LU
	// null spans the solutions of the derivative alone, in the unknowns' own units.
	null [2][]float64
	// spectrum is set if it had to be worked out on the way. uncertainty is as in that.
	spectrum    *spectrum
	uncertainty float64
	// rounding is a scaled residual that is nothing else, or 0 if that is not known.
	rounding float64
}

// newLinearisation takes the derivatives by the period and the parameter.
func newLinearisation(scales []float64, columns, border [2][]float64) *linearisation {
	l, n := &linearisation{scales: scales}, len(scales)-2
	for k := range 2 {
		l.columns[k] = times(scales[n+k], divided(columns[k], scales))
		l.rows[k] = floats.MulTo(make([]float64, n+2), border[k], scales)
		floats.Scale(1/dense.Length(l.rows[k]), l.rows[k])
	}
	return l
}

// factorise takes G for the Matrix less so many times the identity.
func (l *linearisation) factorise(less float64) {
	k, n := len(l.Matrix), len(l.scales)-2
	m := dense.New(k + 2)
	for i, row := range l.Matrix {
		copy(m[i], row)
		m[i][i] -= less
	}
	for j := range 2 {
		for i, v := range l.Coordinates(l.columns[j]) {
			m[i][k+j] = v
		}
		if l.Space == nil {
			copy(m[k+j], l.rows[j])
			continue
		}
		copy(m[k+j][k:], l.rows[j][n:])
		for i, v := range slices.Concat(l.Space.Images, l.columns[:]) {
			m[k+j][i] += floats.Dot(l.rows[j][:n], v)
		}
	}
	l.factors = m.Factorise()
	l.null = [2][]float64{l.solve(make([]float64, n), [2]float64{1, 0}), l.solve(make([]float64, n), [2]float64{0, 1})}
}

func (l *linearisation) solve(r []float64, border [2]float64) []float64 {
	r = divided(r, l.scales)
	for j := 0; j < 2 && l.Space != nil; j++ {
		border[j] += floats.Dot(l.rows[j][:len(r)], r)
	}
	u := l.factors.Solve(unknowns(l.Coordinates(r), border[0], border[1]))
	if l.Space != nil {
		image := dense.Combine(slices.Concat(l.Space.Images, l.columns[:]), u)
		u = unknowns(plus(image, -1, r), periodOf(u), valueOf(u))
	}
	floats.Mul(u, l.scales)
	return u
}

// meeting adds to a vector the null vectors that give it some products with two rows.
func (l *linearisation) meeting(v []float64, rows [2][]float64, products [2]float64) []float64 {
	a, b := floats.Dot(rows[0], l.null[0]), floats.Dot(rows[0], l.null[1])
	c, d := floats.Dot(rows[1], l.null[0]), floats.Dot(rows[1], l.null[1])
	x, y := products[0]-floats.Dot(rows[0], v), products[1]-floats.Dot(rows[1], v)
	determinant := a*d - b*c // for Cramer's rule
	return plus(plus(v, (d*x-b*y)/determinant, l.null[0]), (a*y-c*x)/determinant, l.null[1])
}

// step returns Newton's step for a residual, at right angles to two rows.
func (l *linearisation) step(r []float64, rows [2][]float64) []float64 {
	return l.meeting(l.solve(times(-1, r), [2]float64{}), rows, [2]float64{})
}
