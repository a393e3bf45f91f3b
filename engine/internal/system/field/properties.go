package field

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// What holds for the average patch need not hold for the landscape, so it is tried there at random states and times.

// sampleStates are all positive, and of several sizes about each species' typical one.
func (f *Field) sampleStates(typical []float64, visit func(at *Field, x []float64)) {
	rng := numeric.Random(2)
	for k, size := range []float64{0.3, 1, 0.01, 30} {
		x := each(len(f.System.Species)*f.Network().Nodes(), func(i int) float64 {
			return size * typical[i%len(typical)] * elementary.Exp(rng.NormFloat64())
		})
		visit(f.At(float64(k*k*k)*10*rng.Float64()), x)
	}
}

// Totals returns those of the patch's laws that hold: on each node, or summed over the nodes, perhaps weighed by some
// of their data.
func (f *Field) Totals(laws []model.Law, typical []float64) conserve.Totals {
	if len(laws) == 0 {
		return conserve.Totals{}
	}
	s, moves := f.System, make([]float64, len(f.System.Species))
	for i, rate := range s.Rates {
		if s.Graph.Has([]expr.ID{rate}, expr.Laplacian) {
			moves[i] = 1
		}
	}
	var changes [][]float64
	f.sampleStates(typical, func(at *Field, x []float64) {
		changes = append(changes, at.Rates(x))
		for _, coefficients := range s.Noise {
			changes = append(changes, at.State(coefficients, x))
		}
	})
	changes = slices.DeleteFunc(changes, func(rates []float64) bool { return !numeric.Finite(rates...) })
	weightings := slices.Concat([][]float64{{1}, f.Network().Outflow}, f.inputs, f.Eval(s.Averaged, nil))
	var mobile []conserve.Weighted
	var immobile []model.Law
	moving, still := model.ByMobility(laws, moves)
	for _, law := range append(moving, still...) {
		if holds(law, nil, changes) {
			immobile = append(immobile, law)
		} else if at := slices.IndexFunc(weightings, func(w []float64) bool { return holds(law, w, changes) }); at >= 0 {
			mobile = append(mobile, conserve.Weighted{Law: law, Nodes: weightings[at]})
		}
	}
	return conserve.Of(mobile, immobile, graph.Joint(f.Layers))
}

// holds reports whether no change alters a law's total, with these weights of the nodes, or if there are none on each
// node.
func holds(law model.Law, weights []float64, changes [][]float64) bool {
	const cancelled = 1e-11
	for _, rates := range changes {
		sum, terms := 0.0, 0.0
		for i, rate := range rates {
			node, species := i/len(law.Weights), i%len(law.Weights)
			term := law.Weights[species] * rate
			if weights != nil {
				term *= On(weights, node)
			}
			sum, terms = sum+term, terms+math.Abs(term)
			if last := species == len(law.Weights)-1 && (weights == nil || i == len(rates)-1); last && !(math.Abs(sum) <= cancelled*terms) {
				return false
			}
		}
		if weights != nil && slices.Max(weights) == 0 && slices.Min(weights) == 0 {
			return false
		}
	}
	return len(changes) > 0
}

// Densities returns which species cannot fall below zero, given which of the patch's cannot.
func (f *Field) Densities(ofPatch []bool, typical []float64) []bool {
	s, densities := f.System, slices.Clone(ofPatch)
	for species := range densities {
		densities[species] = densities[species] && !s.IsPhase(species)
		f.sampleStates(typical, func(at *Field, x []float64) {
			if !densities[species] {
				return
			}
			for i := species; i < len(x); i += len(densities) {
				x[i] = 0
			}
			densities[species] = !slices.ContainsFunc(column(at.Rates(x), species, len(densities)), func(rate float64) bool { return rate < 0 })
		})
	}
	return densities
}

// Noisy reports whether any noise has a coefficient other than zero with these parameters.
func (f *Field) Noisy() bool {
	if f.System.Noise == nil {
		return false
	}
	g, species := f.System.Graph.Clone(), len(f.System.Species)
	needs := g.Needs(species)
	e := f.evaluation(f.System.Graph, species, nil)
	left := g.Rewrite(slices.Concat(f.System.Noise...), func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
		return g.Const(0), needs[id].Fixed() && !slices.ContainsFunc(e.onNodes(id), func(v float64) bool { return v != 0 })
	})
	return slices.ContainsFunc(left, func(id expr.ID) bool { return !g.Is(id, 0) })
}

// Rotates reports whether adding one number to all phases leaves every rate as it is. It tries that at a random state.
func (f *Field) Rotates(typical []float64) bool {
	const rounding = 1e-9 // of a species' largest rate
	s, species, rng := f.System, len(typical), numeric.Random(1)
	shift := slices.Max(f.Periods) * rng.Float64()
	x := each(species*f.Network().Nodes(), func(i int) float64 { return cmp.Or(f.Periods[i%species], typical[i%species]) * rng.Float64() })
	shifted := slices.Clone(x)
	for i := range x {
		if s.IsPhase(i % species) {
			shifted[i] += shift
		}
	}
	before, after := f.Rates(x), f.Rates(shifted)
	sizes := state.Sizes(before, species)
	for i, rate := range before {
		if !(math.Abs(after[i]-rate) <= rounding*sizes[i%species]) {
			return false
		}
	}
	return true
}

// Bounds returns the lowest and the highest that noise allows each value of a state to be. It is nil if there are none.
func (f *Field) Bounds() (bounds [][2]float64) {
	species := len(f.System.Bounds)
	if species == 0 {
		return nil
	}
	bounds = slices.Repeat([][2]float64{{math.Inf(-1), math.Inf(1)}}, species*f.Network().Nodes())
	for i, formulas := range f.System.Bounds {
		for side, formula := range formulas {
			if formula == model.None {
				continue
			}
			values := f.Eval([]expr.ID{formula}, nil)[0]
			for node := range f.Network().Nodes() {
				bounds[node*species+i][side] = On(values, node)
			}
		}
	}
	return bounds
}

// Clocks returns, for each phase that turns at a fixed rate, the time that a turn takes, and 0 for any other species.
// It is nil if there are no phases.
func (f *Field) Clocks() []float64 {
	if f.Periods == nil {
		return nil
	}
	s, times := f.System, make([]float64, len(f.Periods))
	needs := s.Needs()
	for species, period := range f.Periods {
		if period == 0 || needs[s.Rates[species]] != 0 || !s.Graph.Is(s.Diffusion[species], 0) {
			continue
		}
		if rate := f.Eval(s.Rates[species:species+1], nil)[0][0]; rate != 0 {
			times[species] = period / math.Abs(rate)
		}
	}
	return times
}
