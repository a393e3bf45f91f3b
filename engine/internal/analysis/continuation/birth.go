package continuation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// How a branch starts from a crossing.

// direction is an eigenvector of the whole Jacobian, as its real and imaginary parts.
type direction [2][]float64

// bornAt follows the branches on one side of a crossing. An orbit has one side only, so the second is for the waves
// that travel.
func (j *Job) bornAt(c junction, junctions []junction) (branches []Branch) {
	const mostBranches = 6
	directions, multiplicity, err := j.directionsAt(c)
	var patterns [][]float64
	for _, v := range directions {
		t := &tracer{family: j.family, marks: j.Values, junctions: junctions, room: j.MaxPoints}
		if err = t.leave(c.Node, v); err != nil || t.Rows == nil {
			continue
		}
		// Those that a symmetry makes of each other have the same values in another order.
		pattern := slices.Sorted(slices.Values(t.Head.NodeAmplitudes))
		if !t.Periodic {
			pattern = slices.Sorted(slices.Values(plus(t.Head.State, -1, c.Node.State)))
		}
		if len(branches) == mostBranches || slices.ContainsFunc(patterns, func(p []float64) bool { return floats.Distance(p, pattern, 2) <= 1e-3*floats.Norm(p, 2) }) {
			continue
		}
		j.follow(t)
		patterns, branches = append(patterns, pattern), append(branches, Branch{c.Branch, c.Node.Mode, slices.Clone(t.Rows)})
	}
	if branches == nil && err != nil {
		row := c.Node.row(Lost)
		row.Mode, row.Message = 0, "no branch was found to leave this crossing: "+err.Error()
		branches = []Branch{{c.Branch, c.Node.Mode, []Point{row}}}
	}
	for _, b := range branches {
		if multiplicity > 1 {
			b.Points[len(b.Points)-1].Message += fmt.Sprintf("; %s %d times, where there may be more branches",
				spec.BranchStartsAtRepeated, multiplicity)
		}
	}
	return branches
}

// directionsAt returns those in which branches may leave a crossing on the task's side.
func (j *Job) directionsAt(c junction) (directions []direction, multiplicity int, err error) {
	space, err := j.eigenspace(c)
	if err != nil {
		return nil, 1, err
	}
	hopf, sign := c.Node.Label == Hopf, float64(1-2*j.Side)
	if hopf && j.Side > 0 {
		for _, v := range space[1:min(len(space), 2)] { // a quarter of a period apart
			directions = append(directions, direction{plus(space[0][0], -1, v[1]), plus(space[0][1], 1, v[0])})
		}
		return directions, len(space), nil
	}
	// Branches lie along the shapes that keep the most symmetry: that of a node, or of two nodes alike or opposed.
	weight := func(i int) (sum float64) {
		for _, v := range space {
			sum += v[0][i]*v[0][i] + v[1][i]*v[1][i]
		}
		return math.Round(sum * 1e9) // so that rounding does not choose among equals
	}
	first := numeric.Falling(len(space[0][0]), weight)[0]
	peaked := func(i int) direction { // the projection of one value
		v := direction{make([]float64, len(space[0][0])), make([]float64, len(space[0][0]))}
		for _, w := range space {
			v = direction{dense.Combine([][]float64{v[0], w[0], w[1]}, []float64{1, w[0][i], w[1][i]}), dense.Combine([][]float64{v[1], w[1], w[0]}, []float64{1, w[0][i], -w[1][i]})}
		}
		return v
	}
	own := peaked(first)
	directions = append(directions, direction{times(sign, own[0]), times(sign, own[1])})
	const partners = 3
	for i := first % j.species; i < len(own[0]) && len(space) > 1 && len(directions) <= 2*partners; i += j.species {
		if i == first || weight(i) == 0 {
			continue
		}
		other := peaked(i)
		for _, by := range []float64{1, -1} {
			if v := (direction{times(sign, plus(own[0], by, other[0])), times(sign, plus(own[1], by, other[1]))}); dense.Length(v[0]) > 1e-6*dense.Length(own[0]) {
				directions = append(directions, v)
			}
		}
	}
	return directions, len(space), nil
}

// eigenspace returns an orthonormal basis of the critical one.
func (j *Job) eigenspace(c junction) (space []direction, err error) {
	n, rng := c.Node, numeric.Random(1)
	value := n.Spectrum.Groups[c.Group].Values[c.Rank]
	if value = complex(real(value), math.Abs(imag(value))); n.Label == BranchPoint {
		value = complex(real(value), 0)
	}
	if j.modes != nil && !j.modes.Directed {
		local, err := j.expansion(n.U)
		if err != nil {
			return nil, err
		}
		mode := j.modes.Spaces[c.Group]
		within := local.SpaceMatrix(mode).Eigenvector(value, [2][]float64{dense.Random(rng, j.species), make([]float64, j.species)})
		floats.Mul(within[0], local.Units())
		floats.Mul(within[1], local.Units())
		length := math.Hypot(floats.Norm(within[0], 2), floats.Norm(within[1], 2))
		for _, shape := range j.modes.Basis(mode) {
			var v direction
			for _, share := range shape {
				v = direction{append(v[0], times(share/length, within[0])...), append(v[1], times(share/length, within[1])...)}
			}
			space = append(space, v)
		}
		return space, nil
	}
	t := &tracer{family: j.family}
	if err := t.prepare(n.State, 0, n.Value); err != nil {
		return nil, err
	}
	u, r := unknowns(n.State, 0, n.Value), n.Resolution
	s := t.segmentFrom(u, unknowns(make([]float64, len(n.State)), 0, 1), nil)
	if j.modes != nil && j.vast() {
		if r, err = t.equations.resolve(u, s.scales, n); err != nil {
			return nil, err
		}
		value = elementary.ComplexExp(value * complex(r.Duration, 0))
	}
	l, err := t.equations.linearise(u, s.scales, r, s.rows, true)
	if err != nil {
		return nil, err
	}
	count := n.Spectrum.neutral()
	if n.Label == Hopf {
		count = max(1, count/2)
	}
	var basis [][]float64 // the real and imaginary parts end to end, and the same times i
	for range min(count, flow.Block) {
		v := l.Matrix.Eigenvector(value, [2][]float64{dense.Random(rng, len(l.Matrix)), make([]float64, len(l.Matrix))})
		for part := range v {
			if l.Space != nil {
				v[part] = dense.Combine(l.Space.Basis, v[part])
			}
			floats.Mul(v[part], stateOf(l.scales))
		}
		both := slices.Concat(v[:]...)
		if before := dense.Length(both); dense.Orthonormalise(both, basis)[len(basis)] > 1e-3*before {
			re, im := both[:len(n.State)], both[len(n.State):]
			basis, space = append(basis, both, slices.Concat(times(-1, im), re)), append(space, direction{re, im})
		}
	}
	if space == nil {
		return nil, dense.ErrEigenvalues
	}
	return space, nil
}

// leave takes the first step from a crossing. It gives no rows if that makes a density negative.
func (t *tracer) leave(at *node, v direction) error {
	m, err := t.at(at.Value)
	if err != nil {
		return err
	}
	x, period := at.State, 0.0
	if t.Periodic = at.Label == Hopf; t.Periodic {
		jacobian := m.field.Jacobian(x)
		frequency := (floats.Dot(v[0], jacobian.Times(v[1])) - floats.Dot(v[1], jacobian.Times(v[0]))) / (floats.Dot(v[0], v[0]) + floats.Dot(v[1], v[1]))
		period = 2 * math.Pi / math.Abs(frequency)
	}
	// A species that is absent there has the size of its share in the direction.
	t.FirstSizes = t.firstSizes(m, x)
	present, shares := state.Sizes(x, t.species), state.Sizes(slices.Concat(v[:]...), t.species)
	largest := slices.Max(divided(shares, t.FirstSizes))
	for s, size := range present {
		if others := largestPresent(present, divided(shares, t.FirstSizes)); size == 0 && others > 1e-6*largest && shares[s] > 1e-6*largest*t.FirstSizes[s] {
			t.FirstSizes[s] = shares[s] / others
		}
	}
	unit := 1 / slices.Max(divided(shares, t.FirstSizes))
	if err := t.prepare(x, period, at.Value, times(unit, v[0]), times(unit, v[1])); err != nil {
		return err
	}
	origin, heading := unknowns(x, period, at.Value), t.Classes.keep(unknowns(v[0], 0, 0))
	var velocity []float64
	if scales := t.scales(t.Sizes, origin); t.Periodic {
		// It starts where the ellipse is widest, and so moves at right angles to its heading.
		re, im := divided(v[0], scales), divided(v[1], scales)
		angle := math.Atan2(2*floats.Dot(re, im), floats.Dot(re, re)-floats.Dot(im, im)) / 2
		heading = t.Classes.keep(unknowns(dense.Combine(v[:], []float64{math.Cos(angle), math.Sin(angle)}), 0, 0))
		velocity = unknowns(m.field.Jacobian(x).Times(stateOf(heading)), 0, 0)
		floats.AddScaled(velocity, -floats.Dot(divided(velocity, scales), divided(heading, scales))/floats.Dot(divided(heading, scales), divided(heading, scales)), heading)
	} else { // at right angles to its parent, it cannot fall back on that
		parent := unknowns(slices.Repeat(stateOf(at.Tangent), len(x)/len(stateOf(at.Tangent))), 0, valueOf(at.Tangent))
		a, b := divided(parent, scales), divided(heading, scales)
		if across := plus(heading, -floats.Dot(a, b)/floats.Dot(a, a), parent); dense.Length(divided(across, scales)) > 1e-3*dense.Length(b) {
			heading = t.Classes.keep(across)
		} else { // the parent turns here, and the other branch runs along the axis
			heading = unknowns(make([]float64, len(x)), 0, float64(1-2*t.Side))
		}
	}
	s := t.segmentFrom(origin, heading, velocity)
	b, err := s.firstPoint(at, heading)
	if err != nil || t.negative(b) >= 0 {
		return err
	}
	h := s.place(b)
	a := *at
	a.U, a.Period, a.Label, a.Mode, a.linear, a.Resolution = origin, period, "", 0, nil, b.Resolution
	a.Tangent = plus(times(2/h, plus(b.U, -1, origin)), -1, s.slope(b))
	t.Rows, t.Head, t.Step = []Point{a.row("")}, b, h
	return s.record([]*node{&a, b})
}

// firstPoint shortens the first step until it stays clear of the next crossings, which may be very near.
func (s *segment) firstPoint(at *node, heading []float64) (b *node, err error) {
	const tries, shorter = 4, 6
	unstable, neutral := at.Spectrum.totals()
	h := s.firstLength()
	for range tries {
		c := &correction{guess: plus(s.origin, h/s.length(heading), heading), scales: s.scales, rows: s.rows, reach: 1}
		h /= shorter
		if c.resolution, err = s.equations.resolve(c.guess, s.scales, at); err != nil {
			return nil, err
		} else if b, err = s.solve(c, s.rows[1]); err != nil {
			continue
		} else if err = s.describe(b); err != nil {
			continue
		}
		// Only the values that cross may have changed sides, and so short a step is straight.
		own, ownNeutral := b.Spectrum.totals()
		chord := times(1/s.place(b), plus(b.U, -1, s.origin))
		if own <= unstable+neutral && own+ownNeutral >= unstable && s.length(plus(chord, -1, s.slope(b))) <= widestTurn/2*s.length(chord) {
			return b, nil
		}
		err = errBends
	}
	return nil, err
}

// largestPresent returns the largest share of the species that are present.
func largestPresent(sizes, shares []float64) (largest float64) {
	for s, size := range sizes {
		if size > 0 {
			largest = max(largest, shares[s])
		}
	}
	return largest
}
