package model

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// A root in the noise confines a species to where its argument is not negative: sqrt(n) a density, sqrt(p*(1 - p)) a
// share, sqrt(n*(N - n)) a count, and sqrt(1 - m^2) a magnetisation. The exact process never leaves, but a step may.

// The sides of Bounds.
const (
	lowest = iota
	highest
)

// Floored reports whether noise confines a species to zero and above.
func (s *System) Floored(species int) bool {
	return s.Bounds != nil && s.Bounds[species][lowest] != None && s.Graph.Is(s.Bounds[species][lowest], 0)
}

// findBounds is given which terms are roots of the state.
func (s *System) findBounds(rooted func(expr.ID) bool) {
	g, bounds := s.Graph, slices.Repeat([][2]expr.ID{{None, None}}, len(s.Species))
	for i := range bounds {
		var radicands []expr.ID
		for _, coefficients := range s.Noise {
			for _, root := range g.Find(coefficients[i:i+1], rooted) {
				radicand := g.Node(root).A
				if slices.Contains(g.Reachable(radicand), g.Var(i)) && !g.Has([]expr.ID{radicand}, expr.Abs) {
					radicands = append(radicands, radicand)
				}
			}
		}
		if bounds[i] = s.boundsOf(i, radicands); bounds[i] != [2]expr.ID{None, None} {
			s.Bounds = bounds
		}
	}
}

// boundsOf tries zero, and then the radicands' own terms in the parameters, with their reciprocals and negatives.
func (s *System) boundsOf(species int, radicands []expr.ID) [2]expr.ID {
	g, bounds := s.Graph, [2]expr.ID{None, None}
	vanishes := func(radicand expr.ID) bool { return s.sample([]expr.ID{radicand}, 1, species, 0)[0] == 0 }
	if slices.ContainsFunc(radicands, vanishes) {
		bounds[lowest] = g.Const(0)
	}
	for _, radicand := range radicands {
		needs := s.Needs()
		terms := slices.DeleteFunc(g.Reachable(radicand), func(id expr.ID) bool { return !needs[id].Fixed() })
		for _, term := range append([]expr.ID{g.Const(1)}, terms...) {
			for _, candidate := range []expr.ID{term, g.Binary(expr.Div, g.Const(1), term), g.Unary(expr.Neg, term)} {
				if side, ok := s.boundSide(species, radicand, candidate); ok && bounds[side] == None {
					bounds[side] = candidate
				}
			}
		}
	}
	// The trial had positive parameters. With others, the zero of a factor such as 1 - a*n may lie out of the way.
	if low, high := bounds[lowest], bounds[highest]; low != None && high != None {
		inOrder := g.Binary(expr.Less, low, high)
		bounds[highest] = g.Binary(expr.Add, g.Binary(expr.When, inOrder, high), g.Binary(expr.Unless, inOrder, g.Const(math.MaxFloat64)))
	} else if low == None || !g.Is(low, 0) { // one side alone may be the other with those
		bounds = [2]expr.ID{None, None}
	}
	return bounds
}

// boundSide reports whether a radicand changes its sign where a species has a candidate's value, and which bound that is.
func (s *System) boundSide(species int, radicand, candidate expr.ID) (side int, ok bool) {
	const beside = 1e-9 // of the value: far above rounding, and too near for any other zero
	value := s.sample([]expr.ID{candidate}, 1, -1, 0)[0]
	at := func(offset float64) float64 {
		return s.sample([]expr.ID{radicand}, 1, species, value+offset*math.Abs(value))[0]
	}
	below, above := at(-beside), at(beside)
	if below > 0 {
		side = highest
	}
	return side, below*above < 0
}

// bounded returns a species as it is read, in a graph that extends the system's.
func (s *System) bounded(g *expr.Graph, species int) expr.ID {
	id := g.Var(species)
	if high := s.Bounds[species][highest]; high != None {
		id = g.Binary(expr.Min, high, id)
	}
	if low := s.Bounds[species][lowest]; low != None {
		id = g.Binary(expr.Max, low, id)
	}
	return id
}
