package solve

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
)

// A density may dip by a hundred decades, and come back. In any fixed unit it is then either lost in the
// rounding of its trough, or overflows at its crest. So such a value is measured in its logarithm.

// useLogarithms follows the motion for some time, and takes the logarithms of the values that rise steeply from a
// trough.
func (s *solver) useLogarithms(duration float64) {
	const (
		deep  = 1e3 // in a shallower trough, fixed units lose only three digits
		every = 4   // steps, in which a value changes e-fold at most
	)
	if duration <= s.surveyed || !slices.Contains(s.Densities, true) {
		return
	}
	s.surveyed = duration
	lowest, rises, peaks := slices.Clone(s.x), make([]bool, len(s.x)), state.Sizes(s.x, s.species)
	// After an overflow, what has been seen stands.
	_ = s.flow.Follow(s.x, s.over(s.Step, int(duration/s.Step)+1).Steps, every, func(x []float64, _ float64) bool {
		for i, v := range x {
			lowest[i], peaks[i%s.species] = min(lowest[i], v), max(peaks[i%s.species], v)
			rises[i] = rises[i] || v > deep*lowest[i]
		}
		return true
	})
	var dipping []int
	dips := make([]bool, s.species)
	for i, unit := range s.linear.Units {
		if rises[i] && lowest[i] > 0 && s.Densities[i%s.species] && unit > 0 {
			dipping, dips[i%s.species] = append(dipping, i), true
		}
	}
	s.linear.Units = slices.Clone(s.linear.Units)
	for i, unit := range s.linear.Units {
		if dips[i%s.species] && unit > 0 {
			s.linear.Units[i] = peaks[i%s.species]
		}
	}
	s.metric = s.linear.Conserving(s.Totals).InLogarithms(dipping, s.x)
}

// floors returns, for each species, the size below which the error of an adaptive step stops being relative.
func (s *solver) floors() []float64 {
	const (
		ofSigned  = 0.1   // of its largest size, for a species that passes through zero
		ofDensity = 1e-12 // and for one that is fed, or has a front at which it begins
	)
	floors := make([]float64, s.species)
	for i, v := range s.x {
		switch species := i % s.species; {
		case !s.Densities[species]:
			floors[species] = ofSigned * s.Largest[species]
		case !s.Vanishing[species] || v == 0 && s.linear.Units[i] > 0:
			floors[species] = ofDensity * s.Largest[species]
		}
	}
	return floors
}

// missing marks the densities that are zero on all nodes, though they are not absent for good. It is nil if there are
// none.
func (s *solver) missing() []bool {
	missing, units := make([]bool, s.species), state.Sizes(s.linear.Units, s.species)
	for species, size := range state.Sizes(s.x, s.species) {
		missing[species] = size == 0 && units[species] > 0 && s.Densities[species]
	}
	if !slices.Contains(missing, true) {
		return nil
	}
	return missing
}
