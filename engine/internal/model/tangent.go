package model

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
)

// Tangent returns the system whose species are these, and then a displacement v of each:
//
//	dv_i/dt = f'(x_i) v_i + diag(D) Σ_j L_ij v_j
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
	for i, name := range s.Species {
		t.Species, along[i] = append(t.Species, "d"+name), g.Var(n+i)
	}
	t.Rates = slices.Concat(rates, g.Derive(rates, along))
	return t
}

// Switches reports whether the local terms have an operation that can jump. The tangent system knows nothing of a jump.
func (s *System) Switches() bool { return s.rates.Switches() }
