package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// nearUniform is how close to a uniform steady state a run must be. The quadratic terms are then a three-hundredth of
// the linear ones.
const nearUniform = 3e-3

// uniformRest looks for a uniform steady state, whose eigenvalues are those of the Laplacian modes. It reports whether
// the run is near one.
func (s *solver) uniformRest() (none attractor.Finding, ok bool) {
	present, whole := s.presentSpecies()
	if !s.Field.Network().Balanced || !whole || s.spread(s.x) > nearUniform {
		return none, false
	}
	means := state.Means(s.x, s.species)
	patch := linear.NewField(s.Field.System.Patch, s.Field.Parameters, s.patchSizes())
	equations := patch.Holding(s.Laws, means).Equations()
	steady, err := equations.Newton(means)
	if err != nil {
		return none, false
	}
	x := slices.Repeat(steady, s.nodes)
	if !(dense.Largest(s.metric.Gap(s.x, x)) <= nearUniform) || s.tidy(x) != nil {
		return none, false
	}
	found := s.atRest(x, 0)
	if len(present) == 0 {
		return s.judged(found, exponent{}), true
	}
	e, ok := s.leadingMode(present, x[:s.species])
	step, err := equations.Step(steady, equations.Residual(means))
	if !ok || err != nil {
		return none, false
	}
	found = s.judged(found, e)
	// Close to a fold, the other steady state lies within the same distance.
	gap := s.metric.Gap(slices.Repeat(means, s.nodes), x)
	miss := s.metric.Gap(slices.Repeat(floats.AddTo(step, step, means), s.nodes), x)
	if !found.Marginal && dense.Largest(gap) > resolved && dense.Length(miss) > linearShare*dense.Length(gap) {
		return none, false
	}
	return found, true
}

// patchSizes returns the solver's unit of each species, or the typical size of an absent one.
func (s *solver) patchSizes() []float64 {
	sizes := state.Sizes(s.linear.Units, s.species)
	for i, size := range sizes {
		if size == 0 {
			sizes[i] = s.Scales.Sizes[i]
		}
	}
	return sizes
}

// leadingMode returns the growth rate of a uniform steady state in some of the species, and reports whether that is
// known.
func (s *solver) leadingMode(present []int, steady []float64) (exponent, bool) {
	local := s.restrictedTo(present, steady)
	if !numeric.Finite(local.Jacobian...) {
		return exponent{}, false
	}
	d, err := local.Dispersion(s.Field.Network())
	// The network need not have a mode in the band.
	if err != nil || d.Continuous() && d.Grows(d.Fastest) && !d.Grows(d.Uniform()) {
		return exponent{}, false
	}
	e := exponent{d.Growth(d.Fastest), local.Neutral()}
	if d.Continuous() && !local.Frozen(0) { // the true rate lies between this bound and that of the uniform mode
		e.error += min(e.value-d.Growth(d.Uniform()), math.Abs(e.value)/2)
	}
	return e, true
}

// presentSpecies lists those that are not absent. It reports whether each is absent from all nodes or from none.
func (s *solver) presentSpecies() (present []int, whole bool) {
	first := s.linear.Units[:s.species]
	for species, unit := range first {
		if unit > 0 {
			present = append(present, species)
		}
	}
	return present, slices.Equal(s.linear.Units, slices.Repeat(first, s.nodes))
}

// restrictedTo returns the expansion about a steady state in one or more of the species.
func (s *solver) restrictedTo(present []int, steady []float64) *linear.Local {
	pick := func(values []float64) (picked []float64) {
		for _, species := range present {
			picked = append(picked, values[species])
		}
		return picked
	}
	patch := s.Field.System.Patch
	diffusion, _ := patch.DiffusionAt(s.Field.Parameters) // the run's set-up has checked them
	var jacobian []float64
	whole := patch.At(s.Field.Parameters).Jacobian(steady)
	for _, species := range present {
		jacobian = append(jacobian, pick(whole[species*s.species:])...)
	}
	var laws []model.Law // NewLocal reduces them again, and drops any that is left empty
	for _, law := range s.Laws {
		laws = append(laws, model.Law{Weights: pick(law.Weights)})
	}
	return linear.NewLocal(pick(steady), jacobian, pick(diffusion), laws, pick(s.Scales.Units(steady)))
}
