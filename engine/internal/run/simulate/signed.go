package simulate

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
)

// signed marks those of the species at zero for which that is a value like any other, and no extinction: a velocity,
// a voltage or a displacement.
//
// A density is never one of them. Nor is a species whose equations would allow either sign, as those of a linear
// decay do, if it was started at or above zero and nothing about the end state x could take it below.
func (s *Simulation) signed(atZero []bool, x []float64) []bool {
	setup, n := s.setup, s.setup.species
	signed := make([]bool, n)
	if !slices.Contains(atZero, true) {
		return signed
	}
	doubtful := make([]bool, n)
	for species, density := range setup.densities() {
		doubtful[species] = atZero[species] && !density && !setup.system.Floored(species)
		// Noise on a steady state gives such a species both signs.
		signed[species] = doubtful[species] && (setup.startKind.NearSteady || setup.system.IsPhase(species))
	}
	x = slices.Clone(x)
	for i, v := range setup.start {
		signed[i%n] = signed[i%n] || doubtful[i%n] && v < 0
		if atZero[i%n] {
			x[i] = 0
		}
	}
	if slices.Equal(signed, doubtful) {
		return signed
	}
	// A linear system keeps its values positive only if no term off the diagonal is negative (Metzler's condition).
	pushesBelow := func(row int, e sparse.Entry) bool {
		column := int(e.Column)
		eitherWay := !atZero[column%n] || signed[column%n]
		return column != row && (e.Value < 0 || e.Value > 0 && eitherWay)
	}
	jacobian := setup.field.At(s.clock.time).Jacobian(x)
	for changed := true; changed; {
		changed = false
		for i, row := range jacobian {
			pushed := slices.ContainsFunc(row, func(e sparse.Entry) bool { return pushesBelow(i, e) })
			if pushed && doubtful[i%n] && !signed[i%n] {
				signed[i%n] = true
				changed = true
			}
		}
	}
	return signed
}
