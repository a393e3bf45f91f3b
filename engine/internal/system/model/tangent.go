package model

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// Tangent returns the system whose species are these, and then a displacement v of each:
//
//	dv/dt = f'(x) v + diag(D) Σ_j L_ij v_j
//
// It has the same parameters, and is only for compiling: it cannot be evaluated.
func (s *System) Tangent() *System {
	n, g := len(s.Species), &expr.Graph{}
	copied := g.Import(s.Graph, slices.Concat(s.Rates, s.Diffusion), func(variable int) int {
		if variable < n {
			return variable
		}
		return variable + n
	})
	rates, diffusion, along := copied[:n], copied[n:], map[int]expr.ID{}
	t := &System{Species: slices.Clone(s.Species), Parameters: s.Parameters, Graph: g, Diffusion: slices.Concat(diffusion, diffusion)}
	t.Layers = s.Layers
	for i, name := range s.Species {
		t.Species, along[i] = append(t.Species, "d"+name), g.Var(n+i)
	}
	t.Rates = slices.Concat(rates, g.Derive(rates, along))
	return t
}

// Switches reports whether the rates can jump as the state changes. The tangent system knows nothing of a jump.
func (s *System) Switches() bool {
	if s.Plain {
		return s.rates.Switches()
	}
	terms, _ := s.SwitchTerms()
	return terms != nil
}

// SwitchTerms returns the terms at which they can, and reports whether all have their values on nodes and not on edges.
func (s *System) SwitchTerms() (terms []expr.ID, onNodes bool) {
	needs, onNodes := s.Needs(), true
	for _, id := range s.Graph.Reachable(s.Rates...) {
		n := s.Graph.Node(id)
		if n.Op == expr.When || n.Op == expr.Unless {
			id = n.A
		}
		if n.Op.Jumps() && needs[id]&expr.OnState != 0 {
			terms, onNodes = append(terms, id), onNodes && needs[id]&expr.OnEdge == 0
		}
	}
	return terms, onNodes
}
