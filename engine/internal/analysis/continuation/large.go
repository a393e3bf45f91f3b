package continuation

import (
	"cmp"
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
)

// large reports whether a Krylov space is quicker than all eigenvalues.
func (f *family) large() bool {
	const quickest = 700 // values, as measured
	return f.species*f.Network.Nodes() > cmp.Or(f.LargestDense, quickest)
}

// vast reports whether steady states too are known only on such a space. Below that size, elimination copes with
// crowded modes where it cannot.
func (f *family) vast() bool {
	const affordable = 3000 // values, whose elimination takes seconds
	return f.species*f.Network.Nodes() > cmp.Or(f.LargestDense, affordable)
}

// quickSpectrum returns that of a steady state from a Krylov space, or nil unless it leaves no doubt.
func (t *tracer) quickSpectrum(n *node) *spectrum {
	byFlow := shooting{t}
	r, err := byFlow.resolve(n.U, n.Scales, t.Head)
	if err != nil {
		return nil
	}
	if l, err := byFlow.linearise(n.U, n.Scales, r, n.Border, true); err == nil && !l.spectrum.Unresolved && l.spectrum.neutral() == 0 {
		return l.spectrum
	}
	return nil
}

// onKrylovSpace gives a linearisation a space that comes to hold the slow directions and the responses to the
// columns. For stability it grows until the unstable multipliers, and the next, no longer change.
func (l *linearisation) onKrylovSpace(of derivative, stability bool) (err error) {
	const (
		firstSize  = 8 * flow.Block
		growth     = 1.3 // so that all sizes together cost little more than the last
		mostSize   = 96 * flow.Block
		mostValues = 1 << 25 // with their images, half a gigabyte
		forNewton  = 2.2     // times the first size, which is enough for Anderson's mixing to do the rest
		accuracy   = 1e-3    // of the growth rate that is nearest to zero
	)
	n := of.Length
	capacity := min(n, max(2*firstSize, min(mostSize, mostValues/n)))
	size := float64(firstSize)
	if !stability {
		size *= forNewton
	}
	l.Monodromy, err = orbit.PartialMonodromy(of.Operator, min(int(size), capacity), of.first, l.columns[1], stateOf(l.rows[1]))
	for stability && err == nil {
		before := l.spectrum
		if l.spectrum, err = l.multipliers(of); err != nil || len(l.Matrix) == n {
			return err
		}
		if before != nil {
			change, nearest := l.spectrum.changeFrom(before)
			if converged := change <= max(l.uncertainty, accuracy*nearest); converged || len(l.Matrix) >= capacity {
				l.spectrum.Uncertainty, l.spectrum.Unresolved = max(l.spectrum.Uncertainty, change), !converged
				return nil
			}
		}
		size *= growth
		err = l.Extend(min(int(size), capacity))
	}
	return err
}

// changeFrom compares the growth rates down to the first that is stable in both. It also returns the least in size.
func (s *spectrum) changeFrom(before *spectrum) (change, nearest float64) {
	_, possible := s.counts(0)
	_, earlier := before.counts(0)
	now, then, nearest := s.Groups[0].Growth, before.Groups[0].Growth, math.Inf(1)
	if max(possible, earlier) >= len(then) {
		return math.Inf(1), 0
	}
	for rank := range max(possible, earlier) + 1 {
		change, nearest = max(change, math.Abs(now[rank]-then[rank])), min(nearest, math.Abs(now[rank]))
	}
	return change, nearest
}
