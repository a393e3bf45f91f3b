package continuation

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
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
	// Steps is into how many the residual's flow is cut, and Coarse the same for its derivative, whose relative Error that causes.
	Steps, Coarse int
	Error         float64
	// Duration is that of the flow from a steady state.
	Duration float64
}

// linearisation is the derivative [G | columns] of the residual, bordered to be square. It works in units of its scales.
//
// With a basis V, G is taken for images·Vᵀ - 1: a flow forgets what lies outside its slow directions.
type linearisation struct {
	scales        []float64
	columns, rows [2][]float64
	basis, images [][]float64
	// projected is the Jacobian or the monodromy matrix, on the basis if there is one.
	projected dense.Matrix
	factors   *dense.LU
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
		l.columns[k], l.rows[k] = times(scales[n+k], divided(columns[k], scales)), floats.MulTo(make([]float64, n+2), border[k], scales)
		floats.Scale(1/dense.Length(l.rows[k]), l.rows[k])
	}
	return l
}

// along returns a scaled vector's coordinates on the basis.
func (l *linearisation) along(v []float64) []float64 {
	if l.basis == nil {
		return v
	}
	parts := make([]float64, len(l.basis))
	for i, b := range l.basis {
		parts[i] = floats.Dot(b, v)
	}
	return parts
}

// factorise takes G for projected less so many times the identity.
func (l *linearisation) factorise(less float64) {
	k, n := len(l.projected), len(l.scales)-2
	m := dense.New(k + 2)
	for i, row := range l.projected {
		copy(m[i], row)
		m[i][i] -= less
	}
	for j := range 2 {
		for i, v := range l.along(l.columns[j]) {
			m[i][k+j] = v
		}
		if copy(m[k+j][k:], l.rows[j][n:]); l.basis == nil {
			copy(m[k+j], l.rows[j])
			continue
		}
		for i, v := range slices.Concat(l.images, l.columns[:]) {
			m[k+j][i] += floats.Dot(l.rows[j][:n], v)
		}
	}
	l.factors = m.Factorise()
	l.null = [2][]float64{l.solve(make([]float64, n), [2]float64{1, 0}), l.solve(make([]float64, n), [2]float64{0, 1})}
}

func (l *linearisation) solve(r []float64, border [2]float64) []float64 {
	r = divided(r, l.scales)
	for j := 0; j < 2 && l.basis != nil; j++ {
		border[j] += floats.Dot(l.rows[j][:len(r)], r)
	}
	u := l.factors.Solve(unknowns(l.along(r), border[0], border[1]))
	if l.basis != nil {
		u = unknowns(plus(dense.Combine(slices.Concat(l.images, l.columns[:]), u), -1, r), periodOf(u), valueOf(u))
	}
	floats.Mul(u, l.scales)
	return u
}

// meeting adds to a vector the null vectors that give it some products with two rows.
func (l *linearisation) meeting(v []float64, rows [2][]float64, products [2]float64) []float64 {
	a, b, c, d := floats.Dot(rows[0], l.null[0]), floats.Dot(rows[0], l.null[1]), floats.Dot(rows[1], l.null[0]), floats.Dot(rows[1], l.null[1])
	x, y, determinant := products[0]-floats.Dot(rows[0], v), products[1]-floats.Dot(rows[1], v), a*d-b*c
	return plus(plus(v, (d*x-b*y)/determinant, l.null[0]), (a*y-c*x)/determinant, l.null[1])
}

// step returns Newton's step for a residual, at right angles to two rows.
func (l *linearisation) step(r []float64, rows [2][]float64) []float64 {
	return l.meeting(l.solve(times(-1, r), [2]float64{}), rows, [2]float64{})
}

// correction is a solution to be found: from a guess, at right angles to two rows.
type correction struct {
	guess, scales []float64
	rows          [2][]float64
	resolution
	// reach is how far the solution may lie from the guess. With is the linearisation to try first, or nil.
	reach float64
	with  *linearisation
}

var errDiverges = errors.New("Newton's method does not converge") //nolint:staticcheck // a name

// correct leaves the last linearisation that it used in c.
func (t *tracer) correct(c *correction) (u []float64, err error) {
	const attempts = 4
	u = c.guess
	for attempt := range attempts {
		if c.with == nil || attempt > 0 {
			if c.with, err = t.equations.linearise(u, c.scales, c.resolution, c.rows, false); err != nil {
				return nil, err
			}
		}
		better, done, err := t.iterate(c, u)
		switch {
		case done || err != nil:
			return better, err
		case better != nil:
			u = better
		case attempt > 0:
			return nil, errDiverges
		}
	}
	return nil, errDiverges
}

// iterate is Newton's method with one linearisation. Anderson's mixing of the earlier steps makes up for what that lacks.
// Short of a solution it returns a better guess, or nil.
func (t *tracer) iterate(c *correction, start []float64) (best []float64, done bool, err error) {
	const (
		target   = 1e-11
		rounding = 1e-7 // in nearly singular equations, steps of this length may be nothing else
		progress = 0.5
		memory   = 40
	)
	mostSteps, patience := 30, 4
	if c.with.basis != nil { // a new one costs far more, and has the same gaps
		mostSteps, patience = 200, 16
	}
	var offsets, steps [][]float64
	var tolerable float64 // a step at which it may stall
	offset, shortest, first, waited := make([]float64, len(start)), math.Inf(1), 0.0, 0
	moved := func(by []float64) []float64 {
		return plus(start, 1, floats.MulTo(make([]float64, len(by)), by, c.scales))
	}
	for count := 0; count < mostSteps && waited < patience && shortest > target; count++ {
		here := moved(offset)
		if !(dense.Length(divided(plus(here, -1, c.guess), c.scales)) <= c.reach) {
			break
		}
		r, err := t.equations.residual(here, c.resolution)
		if !t.goesOn() || err != nil && count == 0 {
			return nil, false, cmp.Or(err, errDiverges)
		} else if err != nil {
			break
		}
		step := divided(t.Classes.keep(c.with.step(r, c.rows)), c.scales)
		size := dense.Length(step)
		if waited++; size < progress*shortest {
			waited = 0
		}
		if count == 0 {
			first = size
		}
		if size < shortest {
			best, shortest = moved(plus(offset, 1, step)), size
			if tolerable = min(rounding, c.reach/1000); floats.Norm(divided(r, c.scales), math.Inf(1)) <= c.with.rounding {
				tolerable = c.reach / 4 // among crowded modes, rounding moves the solution far
			}
		} else if !numeric.Finite(size) {
			break
		}
		offsets, steps = append(offsets[max(0, len(steps)+1-memory):], offset), append(steps[max(0, len(steps)+1-memory):], step)
		offset = dense.Mix(offsets, steps)
	}
	if done = shortest <= target || waited == patience && shortest <= tolerable; !done && !(shortest < progress*first) {
		return nil, false, nil
	}
	return best, done, nil
}
