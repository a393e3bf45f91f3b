package continuation

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// spectrum is a solution's eigenvalues or Floquet multipliers, without those of its phase and its conserved totals.
type spectrum struct {
	// Groups has one for each eigenspace of the Laplacian if the solution is uniform, and otherwise just one. A fold
	// shows in the last.
	Groups []group
	// Duration is the time over which multipliers are taken, or 0 for eigenvalues.
	Duration float64
	// Uncertainty is a growth rate that cannot be told from zero. Unresolved is set if it is more than was asked for.
	Uncertainty float64
	Unresolved  bool
}

// group is sorted by falling growth rate, so that each rank is a continuous function along a branch.
type group struct {
	Values []complex128
	Growth []float64
	// Weight is how often each value occurs.
	Weight int
}

func newGroup(values []complex128, duration float64, weight int) group {
	const smallest = 1e-30
	growth := func(i int) float64 {
		if duration == 0 {
			return real(values[i])
		}
		return math.Log(max(cmplx.Abs(values[i]), smallest)) / duration
	}
	g := group{Weight: weight}
	for _, i := range numeric.Falling(len(values), growth) {
		g.Values, g.Growth = append(g.Values, values[i]), append(g.Growth, growth(i))
	}
	return g
}

// counts returns how many of a group's values are surely unstable, and how many may be.
func (s *spectrum) counts(group int) (sure, possible int) {
	for _, growth := range s.Groups[group].Growth {
		if growth > s.Uncertainty {
			sure++
		}
		if growth >= -s.Uncertainty {
			possible++
		}
	}
	return sure, possible
}

// totals sums those counts.
func (s *spectrum) totals() (unstable, neutral int) {
	for k, g := range s.Groups {
		sure, possible := s.counts(k)
		unstable, neutral = unstable+g.Weight*sure, neutral+g.Weight*(possible-sure)
	}
	return unstable, neutral
}

func (s *spectrum) neutral() int {
	_, neutral := s.totals()
	return neutral
}

// odd reports the parity of the real and positive unstable values, which is that of the Jacobian's determinant.
func (s *spectrum) odd() (odd bool) {
	last := len(s.Groups) - 1
	sure, _ := s.counts(last)
	for _, v := range s.Groups[last].Values[:sure] {
		odd = odd != (imag(v) == 0 && real(v) > 0)
	}
	return odd
}

// leading returns the largest growth rate, or NaN if all multipliers are lost in their error.
func (s *spectrum) leading() float64 {
	const digits = 100
	leading := math.Inf(-1)
	for _, g := range s.Groups {
		if len(g.Growth) > 0 {
			leading = max(leading, g.Growth[0])
		}
	}
	if s.Duration > 0 && leading*s.Duration < min(-1, math.Log(digits*s.Uncertainty*s.Duration)) || math.IsInf(leading, 0) {
		return math.NaN()
	}
	return leading
}

// crossing returns a value that is stable at one point and unstable at another.
func crossing(a, b *spectrum) (group, rank int, found bool) {
	for group := range a.Groups {
		sureA, possibleA := a.counts(group)
		sureB, possibleB := b.counts(group)
		if sureB > possibleA || sureA > possibleB {
			return group, min(possibleA, possibleB), true
		}
	}
	return 0, 0, false
}

// mayHaveCrossed reports a value that was heading for zero, would have reached it by b, and is there on its old side.
// Whether it curves away or changes places with another, it can have crossed and come back only if this is so.
func mayHaveCrossed(before, a, b *spectrum, ratio float64) bool {
	for k, g := range a.Groups {
		sure, possible := a.counts(k)
		earlier, later := before.Groups[k].Growth, b.Groups[k].Growth
		if slices.ContainsFunc([]int{sure - 1, possible}, func(rank int) bool {
			if rank < 0 || rank >= min(len(g.Growth), len(earlier), len(later)) {
				return false
			}
			now := g.Growth[rank]
			heading := now + ratio*(now-earlier[rank])
			faint := a.Duration > 0 && now*a.Duration < -4 // the logarithm of a tiny multiplier leaps about
			return !faint && heading*now < 0 && later[rank]*now > 0 && math.Abs(later[rank]) > b.Uncertainty
		}) {
			return true
		}
	}
	return false
}

// label names the crossing of a value.
func (s *spectrum) label(value complex128, periodic bool) string {
	const split = 1e-7 // rounding can make a complex pair of a repeated real value
	isReal := math.Abs(imag(value)) <= max(split*cmplx.Abs(value), 4*s.Uncertainty*max(1, s.Duration))
	switch {
	case isReal && (s.Duration == 0 || real(value) > 0):
		return BranchPoint
	case !periodic:
		return Hopf
	case isReal:
		return PeriodDoubling
	}
	return Torus
}
