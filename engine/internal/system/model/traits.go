package model

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// A trait is a way in which a system goes beyond the simplest kind: identical patches with smooth rates, coupled by
// diffusion on one network. A new kind of model needs one here, and every analysis then refuses it; see supports.go.
type trait int

// A refusal names the first that is in the way, so the more telling come first.
const (
	noise trait = iota
	forcing
	neighbourCoupling
	severalLayers
	unlikePatches
	nestedLaplacians
	roughCoupling
	// generalCoupling is any system that is not Plain, such as one with cross-diffusion, or on a named layer.
	generalCoupling
	switches
	phases
	traitCount
)

// traits says how to recognise each, and how to tell the user of it.
var traits = [traitCount]struct {
	in    func(*System) bool
	cause string
}{
	noise:             {func(s *System) bool { return s.Noise != nil }, "the equations have noise"},
	forcing:           {func(s *System) bool { return s.Timed }, "the equations depend on t"},
	neighbourCoupling: {(*System).HasNeighbourCoupling, "the patches are coupled by neighbours"},
	severalLayers:     {(*System).hasSeveralLayers, "the species move on several layers"},
	unlikePatches:     {(*System).hasUnlikePatches, "the patches differ"},
	nestedLaplacians:  {(*System).hasNestedLaplacians, "one laplacian holds another"},
	roughCoupling:     {(*System).hasRoughCoupling, "the coupling has a switch or a corner"},
	generalCoupling:   {func(s *System) bool { return !s.Plain }, "the coupling is not plain diffusion on the main network"},
	switches:          {(*System).Switches, "the rates jump as the state changes"},
	phases:            {func(s *System) bool { return s.Phases != nil }, "a species is a phase"},
}

// HasNeighbourCoupling reports whether a rate depends on other nodes otherwise than through a laplacian.
func (s *System) HasNeighbourCoupling() bool {
	return slices.ContainsFunc(s.couplings(s.Rates...), func(id expr.ID) bool {
		return s.Graph.Node(id).Op != expr.Laplacian
	})
}

func (s *System) hasSeveralLayers() bool {
	couplings := s.couplings(s.Rates...)
	return slices.ContainsFunc(couplings, func(id expr.ID) bool {
		return s.Graph.Node(id).Var != s.Graph.Node(couplings[0]).Var
	})
}

// hasUnlikePatches reports whether the rates or the guess have a fixed term that can differ from node to node.
func (s *System) hasUnlikePatches() bool {
	needs := s.Needs()
	differs := func(id expr.ID) bool { return needs[id].Fixed() && needs[id] != 0 }
	return len(s.Averaged) > 0 || s.Graph.Find(s.Rates, differs) != nil
}

func (s *System) hasNestedLaplacians() bool {
	return slices.ContainsFunc(s.couplings(s.Rates...), func(id expr.ID) bool {
		return s.couplings(s.Graph.Node(id).A) != nil
	})
}

// hasRoughCoupling reports whether the matrix D of the modes can jump as a uniform state moves. A switch matters
// anywhere in D. A corner does within a laplacian or round one, where D has its derivative.
func (s *System) hasRoughCoupling() bool {
	if s.Plain {
		return false
	}
	if s.Patch.cross != nil && s.Patch.cross.Switches() {
		return true
	}
	g, couplings := s.Graph, s.couplings(s.Rates...)
	return slices.ContainsFunc(g.Reachable(s.Rates...), func(id expr.ID) bool {
		op := g.Node(id).Op
		if op == expr.Laplacian {
			return slices.ContainsFunc(g.Reachable(id), s.isCorner)
		}
		return s.isCorner(id) && slices.ContainsFunc(couplings, func(coupling expr.ID) bool {
			return !op.Jumps() && slices.Contains(g.Reachable(id), coupling) || s.jumpsWith(id, coupling)
		})
	})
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
