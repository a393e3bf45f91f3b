package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// nearUniform is how close to a uniform steady state a run must be. The quadratic terms are then a three-hundredth of the linear ones.
const nearUniform = 3e-3

// uniformRest looks for a uniform steady state, whose eigenvalues are those of the Laplacian modes.
func (s *solver) uniformRest() (none attractor.Finding) {
	present, whole := s.presentSpecies()
	if !s.Network.Balanced || !whole || s.spread(s.x) > nearUniform {
		return none
	}
	nodes, means := s.Network.Nodes(), state.Means(s.x, s.species)
	field := linear.NewField(s.Patch, s.Parameters).Holding(s.Laws, means)
	steady, ok := field.Newton(means)
	if !ok {
		return none
	}
	for species, v := range steady { // Newton's method knows no scale for a species that starts at zero
		if means[species] == 0 && math.Abs(v) <= resolved*s.scales[species] {
			steady[species] = 0
		}
	}
	x := slices.Repeat(steady, nodes)
	if !(largest(s.gap(s.x, x)) <= nearUniform) || !s.tidy(x) {
		return none
	}
	found := s.atRest(x, 0)
	local := s.restrictedTo(present, x[:s.species])
	if local == nil {
		return s.judged(found, 0, 0)
	} else if !numeric.Finite(s.local.Jacobian(steady)...) {
		return none
	}
	d, err := local.Dispersion(s.Network)
	if err != nil || d.Continuous() && d.Grows(d.Fastest) && !d.Grows(d.Uniform()) { // the network need not have a mode in the band
		return none
	}
	uncertainty := local.Neutral()
	if d.Continuous() && !local.Frozen(0) { // the true rate lies between this bound and that of the uniform mode
		uncertainty += min(d.Growth(d.Fastest)-d.Growth(d.Uniform()), math.Abs(d.Growth(d.Fastest))/2)
	}
	found = s.judged(found, d.Growth(d.Fastest), uncertainty)
	// Close to a fold, the other steady state lies within the same distance.
	miss := floats.AddTo(make([]float64, s.species), means, field.Step(steady, field.Rates(means)))
	floats.Sub(miss, steady)
	gap := s.gap(slices.Repeat(means, nodes), x)
	if !found.Marginal && largest(gap) > resolved && length(s.scaled(slices.Repeat(miss, nodes))) > linearShare*length(gap) {
		return none
	}
	return found
}

// presentSpecies lists those that are not absent. It reports whether each is absent from all nodes or from none.
func (s *solver) presentSpecies() (present []int, whole bool) {
	for species := range s.species {
		if s.scales[species] > 0 {
			present = append(present, species)
		}
	}
	return present, slices.Equal(s.scales, slices.Repeat(s.scales[:s.species], s.Network.Nodes()))
}

// restrictedTo returns the expansion about a steady state in some of the species, or nil if there are none.
func (s *solver) restrictedTo(present []int, steady []float64) *linear.Local {
	if len(present) == 0 {
		return nil
	}
	pick := func(values []float64) (picked []float64) {
		for _, species := range present {
			picked = append(picked, values[species])
		}
		return picked
	}
	var jacobian []float64
	whole := s.local.Jacobian(steady)
	for _, species := range present {
		jacobian = append(jacobian, pick(whole[species*s.species:])...)
	}
	var laws []model.Law // NewLocal reduces them again, and drops any that is left empty
	for _, law := range s.Laws {
		laws = append(laws, model.Law{Weights: pick(law.Weights)})
	}
	return linear.NewLocal(pick(steady), jacobian, pick(s.Diffusion), laws)
}
