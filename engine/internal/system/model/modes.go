package model

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// WithoutModes says why disturbances of a moving uniform state do not follow J(t) + ΛD(t) with a continuous D, or returns "".
func (s *System) WithoutModes() string {
	g, couplings := s.Graph, s.couplings(s.Rates...)
	switch {
	case s.Noise != nil:
		return "the equations have noise"
	case s.Timed:
		return "the equations depend on t"
	case s.Plain:
		return ""
	case slices.ContainsFunc(couplings, func(id expr.ID) bool { return g.Node(id).Op != expr.Laplacian }):
		return "the patches are coupled by neighbours"
	case slices.ContainsFunc(couplings, func(id expr.ID) bool { return g.Node(id).Var != g.Node(couplings[0]).Var }):
		return "the species move on several layers"
	case s.ModeLayer < 0:
		return "the patches differ, or one laplacian holds another"
	}
	// A switch matters anywhere in D. A corner does within a laplacian or round one, where D has its derivative.
	rough := func(id expr.ID) bool {
		node, within := g.Node(id), g.Reachable(id)
		if node.Op == expr.Laplacian {
			return slices.ContainsFunc(within, s.isCorner)
		}
		return s.isCorner(id) && slices.ContainsFunc(couplings, func(coupling expr.ID) bool {
			return slices.Contains(within, coupling) && !node.Op.Jumps() || s.jumpsWith(id, coupling)
		})
	}
	if s.Patch.cross.Switches() || slices.ContainsFunc(g.Reachable(s.Rates...), rough) {
		return "the coupling has a switch or a corner"
	}
	return ""
}

// isCorner reports whether a term, or its derivative, can jump.
func (s *System) isCorner(id expr.ID) bool {
	op := s.Graph.Node(id).Op
	return op.Jumps() || op == expr.Abs || op == expr.Min || op == expr.Max
}

// HasCorners reports whether the rates or their derivatives may jump.
func (s *System) HasCorners() bool {
	return slices.ContainsFunc(s.Graph.Reachable(s.Rates...), s.isCorner)
}
