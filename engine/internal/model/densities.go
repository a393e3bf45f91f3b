package model

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Densities reports which species make sense only where they are not negative. Such a
// species cannot fall below zero, whatever the others do, and has no mirror image there.
func (l Local) Densities() []bool {
	n := len(l.system.Species)
	densities := make([]bool, n)
	if l.mirrored(slices.Repeat([]bool{true}, n)) {
		return densities
	}
	for i := range densities {
		alone := make([]bool, n)
		alone[i] = true
		densities[i] = !l.mirrored(alone)
	}
	// A species that can be negative may drag another below zero.
	for changed := true; changed; {
		changed = false
		for i, density := range densities {
			if density && l.crossesZero(i, densities) {
				densities[i], changed = false, true
			}
		}
	}
	return densities
}

// mirrored reports whether changing the sign of some species turns each solution into another.
func (l Local) mirrored(flipped []bool) bool {
	mirror := func(x []float64) []float64 {
		x = slices.Clone(x)
		for i := range x {
			if flipped[i] {
				x[i] = -x[i]
			}
		}
		return x
	}
	for _, x := range l.system.samples() {
		want := mirror(l.Rates(x))
		alike := func(a, b float64) bool { return math.Abs(a-b) <= cancelled*math.Abs(a) }
		if numeric.Finite(want...) && !slices.EqualFunc(want, l.Rates(mirror(x)), alike) {
			return false
		}
	}
	return true
}

// crossesZero reports whether a species can have a negative rate at zero.
func (l Local) crossesZero(species int, densities []bool) bool {
	for k, sample := range l.system.samples() {
		for _, sign := range []float64{1, -1} {
			x := slices.Clone(sample)
			for i := range x {
				if !densities[i] {
					x[i] *= sign * float64(1-(k>>(i%4)&1)*2)
				}
			}
			x[species] = 0
			if l.Rates(x)[species] < 0 {
				return true
			}
		}
	}
	return false
}
