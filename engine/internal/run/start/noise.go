package start

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// perturb multiplies each value by 1 + size × a normal deviate. A density that is zero everywhere
// gets a small positive value if it is to be seeded. Other zeros stay, unless the whole state is zero.
func (r *Run) perturb(x []float64, rng *rand.Rand, seeded func(species int) bool) {
	species, size := len(r.Branch.System.Species), r.Start.Size
	sizes, origin := state.Sizes(x, species), floats.Norm(x, 1) == 0
	seeds, signed := make([]float64, species), make([]bool, species)
	for s := range species {
		if sizes[s] > 0 {
			continue
		}
		if !r.Densities()[s] {
			signed[s] = origin
		} else if seeded(s) {
			seeds[s] = r.rareBelow(state.Means(x, species), s)
		}
	}
	for i := range x {
		switch z, s := rng.NormFloat64(), i%species; {
		case r.Phases != nil && r.Phases[s] > 0:
			x[i] += size * z * r.Phases[s] / (2 * math.Pi)
		case seeds[s] > 0:
			x[i] = size * seeds[s] * elementary.Exp(z/2)
		case signed[s]:
			x[i] = size * z
		default:
			x[i] *= 1 + size*z
		}
	}
}

// Nudge displaces a state at random, by a share of each value, and keeps its totals. The scales
// are by value: a species that can be negative moves by a share of its own, and one whose scale is zero stays.
func (r *Run) Nudge(x, scales []float64, size float64, rng *rand.Rand) {
	species, before := len(r.Branch.System.Species), slices.Clone(x)
	densities, sizes, means := r.Densities(), state.Sizes(x, species), state.Means(x, species)
	rare := make([]float64, species)
	for s := range rare {
		rare[s] = r.rareBelow(means, s)
	}
	for i, v := range x {
		switch z, s := rng.NormFloat64(), i%species; {
		case scales[i] == 0:
		case !densities[s] && sizes[s] == 0 && r.Phases == nil:
			x[i] = size * rare[s] * z
		case !densities[s]:
			x[i] += size * scales[i] * z
		case v == 0:
			x[i] = size * rare[s] * elementary.Exp(z/2)
		default:
			x[i] *= elementary.Exp(size * z)
		}
	}
	r.Totals.Restore(x, before)
}

// rareBelow returns the size of an absent species: the value up to which it neither changes
// another by that one's own size, nor has nonlinear terms as large as the linear ones.
func (r *Run) rareBelow(x []float64, species int) float64 {
	const decades = 30
	local, n := r.Branch.System.At(r.Parameters), len(x)
	jacobian, rates := local.Jacobian(x), local.Rates(x)
	rate, scale := dense.RadiusBound(jacobian, n, 0), math.Inf(1)
	for j, v := range x {
		if reach := math.Abs(v * rate / jacobian[j*n+species]); reach > 0 {
			scale = min(scale, reach)
		}
	}
	if math.IsInf(scale, 0) {
		scale = r.Branch.Scales(r.Parameters).Sizes[species]
	}
	x = slices.Clone(x)
	for value, k := scale, 0; k < decades; value, k = value/10, k+1 {
		x[species] = value
		own := jacobian[species*n+species]
		if nonlinear := local.Rates(x)[species] - rates[species] - own*value; math.Abs(nonlinear) <= max(math.Abs(own), rate)*value {
			return value
		}
	}
	return scale // it has no linear terms to compare with
}
