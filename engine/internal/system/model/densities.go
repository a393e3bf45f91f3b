package model

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Densities reports which species make sense only where they are not negative. Such a
// species cannot fall below zero, whatever the others do, and has no mirror image there.
// It is tried at states about the species' typical sizes.
func (l Local) Densities(sizes []float64) []bool {
	samples := inUnits(l.system.samples(), sizes)
	n := len(l.system.Species)
	densities := make([]bool, n)
	if l.mirrored(samples, slices.Repeat([]bool{true}, n)) {
		return densities
	}
	for i := range densities {
		alone := make([]bool, n)
		alone[i] = true
		densities[i] = !l.mirrored(samples, alone)
	}
	// A species that can be negative may drag another below zero, so those whose rates read it are looked at again.
	rates := l.system.separateRates()
	pending := slices.Clone(densities)
	for slices.Contains(pending, true) {
		for i := range pending {
			crosses := pending[i] && l.crossesZero(samples, i, densities)
			pending[i] = false
			if !crosses {
				continue
			}
			densities[i] = false
			for j, rate := range rates {
				pending[j] = pending[j] || densities[j] && rate.reads[i]
			}
		}
	}
	return densities
}

// separateRate is one species' rate on its own. Where all species interact, all rates together cost their number squared.
type separateRate struct {
	tape *expr.Tape
	// reads tells, for each species, whether the rate depends on it.
	reads []bool
}

func (s *System) newSeparateRates() []separateRate {
	rates := make([]separateRate, len(s.Species))
	for i, root := range s.Rates {
		rates[i] = separateRate{s.Graph.Tape(root), make([]bool, len(s.Species))}
		for _, id := range s.Graph.Reachable(root) {
			if node := s.Graph.Node(id); node.Op == expr.Var && s.isSpecies(node.Var) {
				rates[i].reads[node.Var] = true
			}
		}
	}
	return rates
}

// mirrored reports whether changing the sign of some species turns each solution into another.
func (l Local) mirrored(samples [][]float64, flipped []bool) bool {
	mirror := func(x []float64) []float64 {
		x = slices.Clone(x)
		for i := range x {
			if flipped[i] {
				x[i] = -x[i]
			}
		}
		return x
	}
	for _, x := range samples {
		want := mirror(l.Rates(x))
		alike := func(a, b float64) bool { return math.Abs(a-b) <= cancelled*math.Abs(a) }
		if numeric.Finite(want...) && !slices.EqualFunc(want, l.Rates(mirror(x)), alike) {
			return false
		}
	}
	return true
}

// crossesZero reports whether a species can have a negative rate at zero.
func (l Local) crossesZero(samples [][]float64, species int, densities []bool) bool {
	rate := l.system.separateRates()[species].tape
	switches := l.system.rates.Switches()
	for k, sample := range samples {
		for _, sign := range []float64{1, -1} {
			variables := l.with(sample)
			for i, density := range densities {
				if !density { // the bits of k give neighbouring species all combinations of signs
					variables[i] *= sign * float64(1-(k>>(i%4)&1)*2)
				}
			}
			variables[species] = 0
			if rate.Eval(variables)[0] < 0 || switches && l.switchesBelowZero(species, variables, uint64(k)) {
				return true
			}
		}
	}
	return false
}

// switchesBelowZero reports whether a species' rate is negative for some setting of the switches that
// other species work. Samples alone would miss a side that holds only in a narrow or distant range.
func (l Local) switchesBelowZero(species int, variables []float64, seed uint64) bool {
	rate := l.system.separateRates()[species].tape
	rng := rand.New(rand.NewPCG(seed, 5))
	others := func(variable int) bool { return variable != species && l.system.isSpecies(variable) }
	// The extreme shares reach a term that needs many switches to agree.
	for _, shareOn := range []float64{0, 0.25, 0.5, 0.75, 1} {
		side := func() float64 { return math.Floor(rng.Float64() + shareOn) }
		if rate.Relaxed(variables, others, side)[0] < 0 {
			return true
		}
	}
	return false
}
