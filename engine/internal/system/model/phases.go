package model

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// findPhases looks for species that have a sine or cosine taken of them, and that can all be advanced by its period with no change in any rate.
func (s *System) findPhases(observed []expr.ID) {
	phases := make([]float64, len(s.Species))
	for species := range phases {
		slopes, waves := s.slopes(species, slices.Concat(s.Rates, observed))
		if waves == nil || slices.ContainsFunc(s.Rates, func(id expr.ID) bool { return !slopes[id].invariant() }) {
			continue
		}
		slowest := slices.Min(waves)
		if !slices.ContainsFunc(waves, func(k float64) bool { return math.Abs(math.Remainder(k/slowest, 1)) > 1e-12 }) {
			phases[species] = 2 * math.Pi / slowest
		}
	}
	if slices.Max(phases) > 0 {
		s.Phases = phases
	}
}

// slope is how a term grows with a species on its own node and on the neighbour, apart from what is periodic. It is NaN if not in proportion.
type slope struct{ own, other float64 }

func (s slope) invariant() bool       { return s.own+s.other == 0 }
func (s slope) times(k float64) slope { return slope{k * s.own, k * s.other} }

// slopes also returns the wavenumbers of the periodic terms.
func (s *System) slopes(species int, roots []expr.ID) (slopes map[expr.ID]slope, waves []float64) {
	g, slopes := s.Graph, map[expr.ID]slope{}
	for _, id := range g.Reachable(roots...) {
		n, a, b := g.Node(id), slope{}, slope{}
		if n.Op >= expr.Neg {
			a = slopes[n.A]
		}
		if n.Op >= expr.Add {
			b = slopes[n.B]
		}
		switch {
		case n.Op == expr.Var && n.Var == species:
			slopes[id] = slope{own: 1}
		case n.Op == expr.Other:
			slopes[id] = slope{other: a.own}
		case n.Op == expr.Neg:
			slopes[id] = a.times(-1)
		case n.Op == expr.Add:
			slopes[id] = slope{a.own + b.own, a.other + b.other}
		case n.Op == expr.Sub:
			slopes[id] = slope{a.own - b.own, a.other - b.other}
		case n.Op == expr.Mul && g.Node(n.A).Op == expr.Const:
			slopes[id] = b.times(g.Node(n.A).Value())
		case n.Op == expr.Mul && g.Node(n.B).Op == expr.Const:
			slopes[id] = a.times(g.Node(n.B).Value())
		case n.Op == expr.Div && g.Node(n.B).Op == expr.Const:
			slopes[id] = a.times(1 / g.Node(n.B).Value())
		case math.IsNaN(a.own + a.other):
			slopes[id] = a
		case n.Op == expr.Sin || n.Op == expr.Cos || n.Op == expr.Tan:
			waves = append(waves, math.Abs(a.own), math.Abs(a.other))
		case n.Op != expr.Laplacian && (!a.invariant() || !b.invariant()):
			slopes[id] = slope{own: math.NaN()}
		}
	}
	if waves = slices.DeleteFunc(waves, func(k float64) bool { return k == 0 }); len(waves) == 0 {
		return slopes, nil
	}
	return slopes, waves
}

// hasClock reports whether a species changes at a fixed rate.
func (s *System) hasClock() bool {
	needs := s.Needs()
	return slices.ContainsFunc(s.Rates, func(id expr.ID) bool { return needs[id] == 0 && !s.Graph.Is(id, 0) })
}
