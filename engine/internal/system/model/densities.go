package model

import (
	"math"
	"math/rand/v2"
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
			if l.Rates(x)[species] < 0 || l.switchesBelowZero(species, x, uint64(k)) {
				return true
			}
		}
	}
	return false
}

// switchesBelowZero reports whether a species' rate at x is negative for some setting of the switches that
// other species work. Samples alone would miss a side that holds only in a narrow or distant range.
func (l Local) switchesBelowZero(species int, x []float64, seed uint64) bool {
	if !l.system.rates.Switches() {
		return false
	}
	rng := rand.New(rand.NewPCG(seed, 5))
	others := func(variable int) bool { return variable != species && l.system.isSpecies(variable) }
	// The extreme shares reach a term that needs many switches to agree.
	for _, shareOn := range []float64{0, 0.25, 0.5, 0.75, 1} {
		side := func() float64 { return math.Floor(rng.Float64() + shareOn) }
		if l.system.rates.Relaxed(l.with(x), others, side)[species] < 0 {
			return true
		}
	}
	return false
}
