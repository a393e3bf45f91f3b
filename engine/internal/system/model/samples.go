package model

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/elementary"
)

// sampleStates returns states at which properties of f are tested. An identity between formulas that
// holds at random points holds everywhere, unless it has a switch, so they span many decades about the typical sizes.
// The first are of order one, where f has the least rounding.
func sampleStates(species int) [][]float64 {
	scales := []float64{1, 1e-2, 1e2, 1e-5, 1e4, 1e7, 1e10}
	rng := rand.New(rand.NewPCG(1, 2))
	var states [][]float64
	for _, scale := range scales {
		for k := range 2*species + 8 {
			x := make([]float64, species)
			for i := range x { // ever more scattered, so that each species is at times far the largest
				x[i] = scale * elementary.Exp(rng.NormFloat64()*(0.5+float64(k%4)))
			}
			states = append(states, x)
		}
	}
	return states
}

// inUnits returns copies of some states, with each species multiplied by its size.
func inUnits(states [][]float64, sizes []float64) [][]float64 {
	scaled := make([][]float64, len(states))
	for k, x := range states {
		scaled[k] = floats.MulTo(make([]float64, len(x)), x, sizes[:len(x)])
	}
	return scaled
}
