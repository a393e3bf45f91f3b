package continuation

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
)

// segment is the stretch of a branch that one step covers. A place on it is its projection on the first tangent.
type segment struct {
	*tracer
	origin, scales []float64
	// rows holds that of the phase, and that whose product with a displacement is the place.
	rows [2][]float64
}

func (t *tracer) segmentFrom(origin, direction, velocity []float64) *segment {
	scales := t.scales(t.Sizes, origin)
	unit := divided(direction, scales)
	return &segment{t, origin, scales, [2][]float64{phaseRow(velocity, scales), times(1/dense.Length(unit), divided(unit, scales))}}
}

func (s *segment) length(v []float64) float64 { return dense.Length(divided(v, s.scales)) }

func (s *segment) place(n *node) float64 { return floats.Dot(s.rows[1], plus(n.U, -1, s.origin)) }

// slope returns the derivative of the unknowns by the place.
func (s *segment) slope(n *node) []float64 {
	v := n.Tangent
	if n.Velocity != nil {
		v = plus(v, -floats.Dot(s.rows[0], v)/floats.Dot(s.rows[0], n.Velocity), n.Velocity)
	}
	return times(1/floats.Dot(s.rows[1], v), v)
}

// between returns Hermite's cubic and its slope at a share of the way from a to b.
func (s *segment) between(a, b *node, share float64) (u, slope []float64) {
	h, v := s.place(b)-s.place(a), 1-share
	parts := [][]float64{plus(b.U, -1, a.U), s.slope(a), s.slope(b)}
	return plus(a.U, 1, dense.Combine(parts, []float64{share * share * (1 + 2*v), h * share * v * v, -h * share * share * v})),
		dense.Combine(parts, []float64{6 * share * v / h, v * (1 - 3*share), share * (1 - 3*v)})
}

// fixing returns the rows that hold the parameter in place of the place.
func (s *segment) fixing() [2][]float64 {
	return [2][]float64{s.rows[0], unknowns(make([]float64, len(s.scales)-2), 0, 1)}
}

// inside solves for a point between two others.
func (s *segment) inside(a, b *node, guess []float64, rows [2][]float64, reach float64) (*node, error) {
	near := b
	if a.linear != nil && s.length(plus(guess, -1, a.U)) < s.length(plus(guess, -1, b.U)) {
		near = a
	}
	r := b.Resolution
	if a.Resolution.Steps > r.Steps && s.Periodic {
		r.Steps = a.Resolution.Steps
	}
	return s.solve(&correction{guess: guess, scales: s.scales, rows: rows, resolution: r, reach: reach, with: near.linear}, s.rows[1])
}

var errJumped = errors.New("its stability changes with a jump")

// locate finds the zero of a quantity that has opposite signs at two points. It returns how small
// the quantity has become, or could at best. If the step has left its branch, there is no zero.
func (s *segment) locate(a, b *node, atA, atB float64, quantity func(*node) (value, noise float64, err error)) (root *node, rest float64, err error) {
	const (
		narrowest = 1e-13 // of the step: the rounding of a place
		good      = 1e-4  // of the quantity's change over the step. A continuous one comes down to that in any case.
		astray    = 0.02  // radians between a tangent and that of the cubic
	)
	type point = nonlinear.Point[*node]
	h, span := s.place(b)-s.place(a), math.Abs(atB-atA)
	ends := nonlinear.Bracket[*node]{A: point{At: s.place(a), Value: atA, Data: a}, B: point{At: s.place(b), Value: atB, Data: b}}
	zero, err := nonlinear.Root(ends, narrowest*h, func(place float64, within nonlinear.Bracket[*node]) (point, error) {
		guess, _ := s.between(within.A.Data, within.B.Data, (place-within.A.At)/within.Width())
		n, err := s.inside(a, b, guess, s.rows, h/4)
		if err != nil {
			return point{}, err
		}
		value, noise, err := quantity(n)
		// Near a branch point the equations no longer decide the tangent.
		if _, slope := s.between(a, b, (s.place(n)-s.place(a))/h); !(s.length(plus(slope, -1, s.slope(n))) < astray) {
			n.Tangent = slope
		}
		return point{Value: value, Noise: max(s.precision()*span, noise), Data: n}, err
	})
	switch best := zero.Best; {
	case zero.Resolved:
		return best.Data, best.Noise, nil
	case best != nil && (math.Abs(best.Value) <= good*span || h <= tiny):
		return best.Data, math.Abs(best.Value), nil
	}
	return nil, 0, cmp.Or(err, errJumped)
}

// precision is the share of a step to which special points are located.
func (t *tracer) precision() float64 {
	switch {
	case t.Uniform:
		return 1e-14
	case t.Periodic || t.vast():
		return 1e-6
	}
	return 1e-10
}

// turns reports whether the parameter changes its direction between two points.
func (s *segment) turns(a, b *node) bool {
	const noise = 1e-4 // in the slope of a family of solutions at one value, which has a neutral direction and no other
	from, to := valueOf(s.slope(a)), valueOf(s.slope(b))
	isolated := a.Spectrum.neutral() == 0 && b.Spectrum.neutral() == 0
	steep := max(math.Abs(from), math.Abs(to)) > noise*valueOf(s.scales)
	return from*to < 0 && (a.Spectrum.odd() != b.Spectrum.odd() || steep || isolated && !s.Periodic)
}

// special returns the folds and crossings between two points, in order and with their labels.
func (s *segment) special(a, b *node) ([]*node, error) {
	if !s.turns(a, b) {
		return s.crossings(a, b)
	}
	fold, _, err := s.locate(a, b, valueOf(s.slope(a)), valueOf(s.slope(b)), func(n *node) (float64, float64, error) { return valueOf(s.slope(n)), 0, nil })
	if err == nil {
		err = s.describe(fold)
	}
	if err != nil {
		return nil, err
	}
	// A branch also turns where it meets one of more symmetry. There a value touches zero, and does not cross.
	if fold.Label, fold.rank = Fold, -1; a.Spectrum.odd() == b.Spectrum.odd() {
		fold.Label = BranchPoint
	}
	last, nearest := fold.Spectrum.Groups[len(fold.Spectrum.Groups)-1], math.Inf(1)
	for rank, v := range last.Values {
		if fold.Spectrum.label(v, s.Periodic) == BranchPoint {
			nearest = min(nearest, math.Abs(last.Growth[rank]))
		}
	}
	if !math.IsInf(nearest, 0) {
		fold.Spectrum.Uncertainty = max(fold.Spectrum.Uncertainty, 1.5*nearest)
	}
	return s.around(a, fold, b)
}

// around returns a special point with the crossings on either side of it.
func (s *segment) around(a, middle, b *node) ([]*node, error) {
	before, err := s.crossings(a, middle)
	if err != nil {
		return nil, err
	}
	after, err := s.crossings(middle, b)
	return slices.Concat(before, []*node{middle}, after), err
}

func (s *segment) crossings(a, b *node) ([]*node, error) {
	const together = 100 // times the precision; rounding splits the crossing of a repeated value by less
	group, rank, found := crossing(a.Spectrum, b.Spectrum)
	if !found || rank >= min(len(a.Spectrum.Groups[group].Growth), len(b.Spectrum.Groups[group].Growth)) || !(s.place(b) > s.place(a)) {
		return nil, nil
	}
	growth := func(n *node) float64 { return n.Spectrum.Groups[group].Growth[rank] }
	n, rest, err := s.locate(a, b, growth(a), growth(b), func(n *node) (value, noise float64, err error) {
		if n.Spectrum, err = s.equations.spectrum(n, group); err != nil {
			return 0, 0, err
		} else if rank >= len(n.Spectrum.Groups[group].Growth) {
			return 0, 0, dense.ErrEigenvalues
		} else if noise = n.Spectrum.Uncertainty; !n.Spectrum.Unresolved {
			noise /= together // the uncertainty is a bound
		}
		return growth(n), noise, nil
	})
	if err == nil {
		err = s.describe(n)
	}
	if err != nil {
		return nil, err
	}
	n.group, n.rank = group, rank
	n.Spectrum.Uncertainty = max(n.Spectrum.Uncertainty, 1.5*rest, together*s.precision()*math.Abs(growth(b)-growth(a)))
	if n.Label = n.Spectrum.label(n.Spectrum.Groups[group].Values[rank], s.Periodic); s.Uniform {
		n.Mode = s.modes.Spaces[group].First + 1
	}
	return s.around(a, n, b)
}

// passing solves for the point between two others that has a value of the parameter, which does not turn there.
func (s *segment) passing(a, b *node, value float64) (n *node, err error) {
	const (
		resolved = 1e-14 // of the step, for the guess
		slack    = 1e-6  // of the step, by which rounding may put the point outside it
	)
	h, from, to := s.place(b)-s.place(a), a.Value-value, b.Value-value
	if to == 0 {
		return b, nil
	}
	slopeA, slopeB := h*valueOf(s.slope(a)), h*valueOf(s.slope(b))
	hermite := func(u float64) float64 {
		v := 1 - u
		return from*v*v*(1+2*u) + to*u*u*(1+2*v) + u*v*(v*slopeA-u*slopeB)
	}
	guess, _ := s.between(a, b, nonlinear.RootOf(hermite, 0, 1, resolved))
	guess[len(guess)-1] = value
	n, err = s.inside(a, b, guess, s.fixing(), max(h/4, tiny))
	if err != nil || s.place(n) < s.place(a)-slack*h || s.place(n) > s.place(b)+slack*h { // a fold is too near
		if n, _, err = s.locate(a, b, from, to, func(n *node) (float64, float64, error) { return valueOf(n.U) - value, 0, nil }); err != nil {
			return nil, err
		}
	}
	err = s.describe(n)
	n.Value = value
	return n, err
}
