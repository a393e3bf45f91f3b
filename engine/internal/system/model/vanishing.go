package model

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Vanishing marks the densities that can die out, because nothing else makes them. Near zero such a species
// changes in proportion to itself. It can come back from a trough of any depth, and when it does depends on that depth.
//
// One that could reach zero in a finite time, by a root or a switch, is not among them.
type Vanishing struct {
	// Together marks all that can, perhaps only with others, as the exposed do with the infectious. Alone marks those that need no other.
	Together, Alone []bool
}

// Vanishing takes the species' typical sizes, and what Densities has returned.
func (l Local) Vanishing(densities []bool, sizes []float64) Vanishing {
	n := len(densities)
	vanishing, alone := make([]bool, n), make([]bool, n)
	if l.system.rates.Switches() {
		return Vanishing{vanishing, alone}
	}
	copy(vanishing, densities)
	samples := inUnits(l.system.samples()[:2], sizes) // an identity that holds at random states holds everywhere
	for changed := true; changed; {
		changed = false
		for _, sample := range samples {
			x := slices.Clone(sample)
			for i := range x {
				if vanishing[i] {
					x[i] = 0
				}
			}
			for i, rate := range l.Rates(x) {
				if vanishing[i] && (rate > 0 || rate < 0) { // a share such as I/N has no value where all are gone
					vanishing[i], changed = false, true
				}
			}
		}
	}
	for i := range vanishing {
		if vanishing[i] {
			x := slices.Clone(samples[0])
			x[i] = 0
			vanishing[i] = numeric.Finite(l.Jacobian(x)[i*n+i])
			alone[i] = vanishing[i] && l.Rates(x)[i] == 0
		}
	}
	return Vanishing{vanishing, alone}
}
