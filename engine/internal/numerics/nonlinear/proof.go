package nonlinear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// When a point counts as a root. As in KINSOL, a small step alone is a stall.

// Backward errors: the share by which the values would have to change to account for the residual.
const (
	// converged is some hundred roundings, at which an iteration may stop.
	converged = 5e-14
	// acceptable allows for terms that cancel, and so are larger than their derivatives show.
	acceptable = 1e-11
)

// negligible is the share of its species' size that a smaller value counts as, since linear solvers resolve no less.
const negligible = 1e-6

// uncertainties returns some share of each value, or of what is negligible beside its species' size if that is more.
func uncertainties(x, sizes []float64, share float64) []float64 {
	reach := make([]float64, len(x))
	for i, v := range x {
		reach[i] = share * max(math.Abs(v), negligible*sizes[i%len(sizes)])
	}
	return reach
}

// cancels reports whether each residual is below |J| reach, which is what moving each value by its reach could do.
func cancels(residual []float64, jacobian sparse.Matrix, reach []float64) bool {
	const short = 16 // entries; the rounding of a longer sum grows as the root of their number
	for i, row := range jacobian {
		terms := 0.0
		for _, e := range row {
			terms += math.Abs(e.Value) * reach[e.Column]
		}
		if !(math.Abs(residual[i]) <= terms*math.Sqrt(max(1, float64(len(row))/short))) {
			return false
		}
	}
	return true
}

// conclude returns the root at which an iteration has ended. An iteration never reaches the
// zero of a vanishing species, so that is tried for any which is tiny beside the largest that it has been.
func (s System) conclude(x, largest []float64) (root []float64, err error) {
	const (
		ofTypical = 1e-14 // a species below it is rounding
		ofLargest = 1e-12 // one below it may be, or may be far smaller than the start was
	)
	sizes := state.Sizes(x, len(s.Sizes))
	var tried []float64
	for _, vanishes := range []func(species int) bool{
		func(i int) bool { return sizes[i] < ofTypical*s.Sizes[i] },
		func(i int) bool { return sizes[i] < ofLargest*largest[i] },
		func(int) bool { return false },
	} {
		candidate := slices.Clone(x)
		for i := range candidate {
			if vanishes(i % len(sizes)) {
				candidate[i] = 0
			}
		}
		if slices.Equal(candidate, tried) {
			continue
		}
		tried = candidate
		if root, err = s.prove(candidate); err == nil {
			return root, nil
		}
	}
	return nil, err
}

// prove returns x, with its last digits improved, if it is a root but for rounding. It must pass Within, and its
// residual must be far larger just beside it. Far out, sin(x) is so steep that any of its values would pass for
// rounding.
func (s System) prove(x []float64) ([]float64, error) {
	const lastDigits = 1e-12 // of the units. A longer step is rounding in a neutral direction.
	residual := s.Residual(x)
	reach := uncertainties(x, state.Sizes(x, len(s.Sizes)), acceptable)
	step, err := s.within(x, residual, reach, true)
	if err != nil || step == nil {
		return x, err
	}
	if !s.dips(x, residual, reach) || s.drifts(x, step) {
		return nil, ErrStalls
	}
	if dense.Largest(floats.DivTo(make([]float64, len(x)), step, s.units(x))) > lastDigits {
		return x, nil
	}
	improved := slices.Clone(x)
	for i, v := range x {
		if v != 0 {
			improved[i] += step[i]
		}
	}
	return improved, nil
}

// Within returns an error unless there may be a root within some reach of each value of x. Each residual must be
// that small beside its terms.
//
// With oneMoreStep, Newton's step must be short too, and account for all of the residual. Where one huge term stands
// in several equations, a change in the last digit of a value could cancel any one of their residuals, but not all at
// once.
func (s System) Within(x, reach []float64, oneMoreStep bool) error {
	_, err := s.within(x, s.Residual(x), reach, oneMoreStep)
	return err
}

// Straight reports whether the equations are as good as linear from x to some reach beyond it, as Within takes them to be.
func (s System) Straight(x, reach []float64) bool {
	const bend = 1e-3 // of the linear terms
	jacobian := withFiniteEntries(s.Jacobian(x))
	miss := s.Residual(floats.AddTo(make([]float64, len(x)), x, reach))
	floats.Sub(miss, s.Residual(x))
	floats.Sub(miss, jacobian.Times(reach))
	return cancels(miss, jacobian, floats.ScaleTo(make([]float64, len(x)), bend, reach))
}

// within also returns that step, or nil if it has taken none.
func (s System) within(x, residual, reach []float64, oneMoreStep bool) ([]float64, error) {
	const (
		short    = 1e-4  // of a species' size. A triple root is resolved to 1e-5, and a step moves the argument of exp by 1/709 or more.
		rounding = 1e-12 // of its typical size, for a species that is zero
	)
	if !numeric.Finite(residual...) || !numeric.Finite(x...) {
		return nil, ErrUndefined
	}
	if dense.Largest(residual) == 0 {
		return nil, nil
	}
	jacobian := withFiniteEntries(s.Jacobian(x))
	if !cancels(residual, jacobian, reach) {
		return nil, ErrStalls
	}
	if !oneMoreStep {
		return nil, nil
	}
	l := linearisation{units: s.units(x)}
	l.solve = regularised(jacobian.Scaled(l.units)).Resolvent(0)
	step := l.step(residual)
	if step == nil {
		return nil, ErrStalls
	}
	floats.Mul(step, l.units)
	sizes := state.Sizes(x, len(s.Sizes))
	for i, change := range step {
		species := i % len(sizes)
		if !(math.Abs(change) <= short*sizes[species]+rounding*s.Sizes[species]+reach[i]) {
			return nil, ErrStalls
		}
	}
	return step, nil
}

// drifts reports whether Newton's regularised step from x is long, and comes again and again. Beside a far faster
// exchange, a slow source or loss leaves a residual that could be rounding. But rounding would differ from step to
// step.
func (s System) drifts(x, step []float64) bool {
	const (
		long    = 1e-6 // of the units, which takes a residual of some fifty roundings in a neutral direction
		alike   = 0.5  // of the step before
		repeats = 4    // since rounding has few values, and may take the same one by chance
	)
	l := linearisation{units: s.units(x)}
	latest := floats.DivTo(make([]float64, len(x)), step, l.units)
	if dense.Largest(latest) <= long {
		return false
	}
	l.solve = regularised(withFiniteEntries(s.Jacobian(x)).Scaled(l.units)).Resolvent(0)
	for range repeats {
		x = l.moved(x, 1, latest)
		next := l.step(s.Residual(x))
		if next == nil || floats.Distance(next, latest, math.Inf(1)) > alike*dense.Largest(latest) {
			return false
		}
		latest = next
	}
	return true
}

// withFiniteEntries sets the others to zero, in place. A root has no derivative at zero, and does not move there.
func withFiniteEntries(m sparse.Matrix) sparse.Matrix {
	for _, row := range m {
		for k, e := range row {
			if !numeric.Finite(e.Value) {
				row[k].Value = 0
			}
		}
	}
	return m
}

// regularised lengthens the diagonal a little, in place, so that a conserved total or a family
// of roots leaves it regular. Unlike a shift by the fastest rate, that hides no slow equation.
func regularised(m sparse.Matrix) sparse.Matrix {
	const share = 1e-8 // the root of rounding, which a neutral direction then moves by
	slowest := math.Inf(1)
	for i := range m {
		if size := math.Abs(*m.Diagonal(i)); size > 0 {
			slowest = min(slowest, size)
		}
	}
	if math.IsInf(slowest, 1) {
		slowest = cmp.Or(m.Radius(), 1)
	}
	for i := range m {
		entry := m.Diagonal(i)
		*entry += share * cmp.Or(*entry, -slowest)
	}
	return m
}

// dips reports whether each residual that is not zero is far larger at some point beside x.
func (s System) dips(x, residual, reach []float64) bool {
	const (
		beside = 1e5 // times the reach
		larger = 1e2 // which leaves a factor of a thousand for terms that cancel in a trial
		trials = 4
	)
	pending, rng := slices.Clone(residual), numeric.Random(1)
	for range trials {
		moved := slices.Clone(x)
		for i := range moved {
			moved[i] += beside * reach[i] * rng.NormFloat64()
		}
		for i, there := range s.Residual(moved) {
			if !(math.Abs(there) < larger*math.Abs(pending[i])) {
				pending[i] = 0
			}
		}
		if dense.Largest(pending) == 0 {
			return true
		}
	}
	return false
}
