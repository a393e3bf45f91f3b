package engine

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// KeepsUniform reports whether a uniform state stays uniform on a network, without noise. It does not if the
// patches differ, or their links give them different rates. It compares the nodes' rates at a few uniform states.
func (m *Model) KeepsUniform(parameters []float64, n *Network) bool {
	const (
		trials   = 4
		rounding = 1e-9 // of a species' largest rate
	)
	f, err := field.New(m.whole.System, &n.graph, parameters, 0)
	if err != nil {
		return false
	}
	sizes, rng := m.whole.Branch.Scales(f.Parameters).Units(nil), numeric.Random(1)
	species, compared := len(m.whole.System.Species), false
	for range trials {
		patch := make([]float64, species)
		for s := range patch {
			patch[s] = sizes[s] * rng.Float64()
		}
		rates := f.At(rng.Float64()).Rates(slices.Repeat(patch, n.Nodes()))
		if !numeric.Finite(rates...) { // the state is outside the model's domain
			continue
		}
		compared = true
		largest := state.Sizes(rates, species)
		for i, rate := range rates {
			if math.Abs(rate-rates[i%species]) > rounding*largest[i%species] {
				return false
			}
		}
	}
	return compared
}
