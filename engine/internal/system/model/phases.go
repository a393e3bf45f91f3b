package model

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// A phase is a species that a periodic function is taken of, and that can be advanced by some period on all nodes with
// no change in any rate. The period may depend on the parameters, as in cos(w*s).

// IsPhase reports whether a species is one.
func (l *Landscape) IsPhase(species int) bool { return l.Phases != nil && l.Phases[species] != None }

// Periods returns that of each species that is a phase, and 0 for any other. It is nil if there are no phases.
func (s *System) Periods(parameters []float64) []float64 {
	if s.Phases == nil {
		return nil
	}
	periods, variables := make([]float64, len(s.Phases)), s.Variables(parameters)
	for species, tape := range s.periods {
		if tape != nil {
			periods[species] = tape.Eval(variables)[0]
		}
	}
	return periods
}

func (s *System) findPhases(observed []expr.ID) {
	phases, tapes := slices.Repeat([]expr.ID{None}, len(s.Species)), make([]*expr.Tape, len(s.Species))
	for species := range phases {
		slopes, waves := s.slopes(species, s.Rates)
		if slices.ContainsFunc(s.Rates, func(id expr.ID) bool { return !s.invariant(slopes[id]) }) {
			continue
		}
		// The period suits the observables too, where there is one that does.
		_, all := s.slopes(species, slices.Concat(s.Rates, observed))
		if phases[species] = s.commonPeriod(all); phases[species] == None {
			phases[species] = s.commonPeriod(waves)
		}
		if phases[species] != None {
			tapes[species] = s.Graph.Tape(phases[species])
			s.Phases, s.periods = phases, tapes
		}
	}
}

// commonPeriod returns the least that waves of some wavenumbers share at any parameters, or None.
func (s *System) commonPeriod(waves []expr.ID) expr.ID {
	const mostHarmonics = 1000 // of which the first wave may be one
	g := s.Graph
	for harmonic := 1.0; harmonic <= mostHarmonics && waves != nil; harmonic++ {
		if !s.areHarmonics(waves, harmonic) {
			continue
		}
		// Where the wavenumber is zero, any period will do.
		size := g.Unary(expr.Abs, waves[0])
		size = g.Binary(expr.Add, size, g.Binary(expr.Equal, size, g.Const(0)))
		return g.Binary(expr.Div, g.Const(2*math.Pi*harmonic), size)
	}
	return None
}

// areHarmonics reports whether all wavenumbers are multiples of a fundamental, given which multiple the first is.
func (s *System) areHarmonics(waves []expr.ID, first float64) bool {
	const rounding = 1e-12
	for seed := range uint64(2) {
		numbers := s.sample(waves, seed, -1, 0)
		for _, k := range numbers {
			if multiple := first * k / numbers[0]; !(math.Abs(math.Remainder(multiple, 1)) <= rounding*math.Abs(multiple)) {
				return false
			}
		}
	}
	return true
}

// slope is how a term grows with a species on its own node and on the neighbour, apart from what is periodic. Both are
// formulas in the parameters, unless the term is bent: it does not grow in proportion.
type slope struct {
	own, other expr.ID
	bent       bool
}

func (s *System) invariant(k slope) bool {
	if k.bent {
		return false
	}
	parts := s.sample([]expr.ID{k.own, k.other}, 0, -1, 0)
	return math.Abs(parts[0]+parts[1]) <= cancelled*math.Abs(parts[0])
}

// slopes also returns the wavenumbers of the periodic terms.
func (s *System) slopes(species int, roots []expr.ID) (slopes map[expr.ID]slope, waves []expr.ID) {
	g, needs, slopes := s.Graph, s.Needs(), map[expr.ID]slope{}
	flat := slope{own: g.Const(0), other: g.Const(0)}
	each := func(op expr.Op, a, b slope) slope {
		return slope{g.Binary(op, a.own, b.own), g.Binary(op, a.other, b.other), a.bent || b.bent}
	}
	both := func(id expr.ID) slope { return slope{own: id, other: id} }
	for _, id := range g.Reachable(roots...) {
		n, a, b, own := g.Node(id), flat, flat, flat
		if n.Op >= expr.Neg {
			a = slopes[n.A]
		}
		if n.Op >= expr.Add {
			b = slopes[n.B]
		}
		switch {
		case n.Op == expr.Var && n.Var == species:
			own.own = g.Const(1)
		case a == flat && b == flat:
		case a.bent || b.bent:
			own.bent = true
		case n.Op == expr.Other:
			own.other = a.own
		case n.Op == expr.Neg:
			own = each(expr.Sub, flat, a)
		case n.Op == expr.Add || n.Op == expr.Sub:
			own = each(n.Op, a, b)
		case n.Op == expr.Mul && needs[n.A] == 0:
			own = each(n.Op, b, both(n.A))
		case (n.Op == expr.Mul || n.Op == expr.Div) && needs[n.B] == 0:
			own = each(n.Op, a, both(n.B))
		case n.Op == expr.Sin || n.Op == expr.Cos || n.Op == expr.Tan:
			waves = append(waves, a.own, a.other)
		case n.Op == expr.Mod && needs[n.B] == 0:
			a = each(expr.Mul, a, both(g.Binary(expr.Div, g.Const(2*math.Pi), n.B)))
			waves = append(waves, a.own, a.other)
		case n.Op != expr.Laplacian:
			own.bent = !s.invariant(a) || !s.invariant(b)
		}
		slopes[id] = own
	}
	if waves = slices.DeleteFunc(waves, func(k expr.ID) bool { return s.invariant(slope{own: k, other: flat.other}) }); len(waves) == 0 {
		return slopes, nil
	}
	return slopes, waves
}

// Clock returns a species that changes at a fixed rate, or -1.
func (s *System) Clock() int {
	needs := s.Needs()
	return slices.IndexFunc(s.Rates, func(id expr.ID) bool { return needs[id] == 0 && !s.Graph.Is(id, 0) })
}
