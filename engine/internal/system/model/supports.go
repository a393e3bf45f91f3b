package model

import (
	"errors"
	"fmt"
	"slices"
)

// Analysis is something to do with a system that does not suit them all. Plain simulation does.
type Analysis string

// The analyses. The texts of the first five are promised to users, through engine.Model.Supports.
const (
	// Linear is the stability of the steady state, with its thresholds.
	Linear       Analysis = "linear"
	Continuation Analysis = "continuation"
	Synchrony    Analysis = "synchrony"
	MeanField    Analysis = "mean-field"
	// StiffSteps is a stiff method that the user asks for, and AutomaticStiffSteps one that a run takes up by itself.
	StiffSteps          Analysis = "stiff"
	AutomaticStiffSteps Analysis = "automatic-stiff"
	// SolvedEndStates is stopping a run on a fixed point or a cycle that has been solved for, and not on its averages.
	SolvedEndStates Analysis = "solved-end-states"
)

// support is what an analysis can do.
type support struct {
	// handles lists the traits that it is known to be right for. It refuses all others.
	handles []trait
	// needs begins a refusal, which goes on to name the trait.
	needs string
	// refusals take the place of that sentence for some traits.
	refusals map[trait]string
}

// anyLandscape is every way for patches to differ and to be coupled.
var anyLandscape = []trait{
	neighbourCoupling, severalLayers, unlikePatches, nestedLaplacians, roughCoupling, generalCoupling,
}

var analyses = map[Analysis]support{
	Linear: {
		handles: append([]trait{noise, switches, phases}, anyLandscape...), // it leaves the noise out, and says so
		needs:   "the linear analysis needs a steady state",
		refusals: map[trait]string{
			forcing: "the equations depend on t, so there is no steady state to analyse; " +
				"a run's leading_exponent gives the stability of what it ends on",
		},
	},
	Continuation: {
		handles: append([]trait{switches, phases}, anyLandscape...), // a branch ends at a switch, and says so
		needs:   "continuation needs steady states or orbits to follow",
		refusals: map[trait]string{
			forcing: "the equations depend on t, so they have no steady states or orbits of their own to follow",
			noise: "the equations have noise, so they have no steady states or orbits to follow; " +
				"use a copy of the model without it",
		},
	},
	Synchrony: {
		handles: []trait{generalCoupling, switches, phases}, // a motion that crosses a switch has no exponent
		needs:   "synchrony needs identical patches without noise or forcing, coupled by a smooth laplacian on one layer",
	},
	MeanField: {
		handles: []trait{noise, switches, phases},
		needs:   "mean-field needs identical patches that are coupled by diffusion alone",
	},
	StiffSteps: {
		handles: append([]trait{forcing, switches, phases}, anyLandscape...),
		needs:   "a stiff method needs equations that it can take long steps through",
		refusals: map[trait]string{
			noise: "a model with noise must resolve all its rates, so it has no stiff method",
		},
	},
	AutomaticStiffSteps: {
		handles: append([]trait{forcing, phases}, anyLandscape...),
		needs:   "the choice between methods needs smooth equations",
	},
	SolvedEndStates: {
		// The parameters may turn the noise off, so each run must look at that for itself.
		handles: append([]trait{noise, forcing, switches}, anyLandscape...),
		needs:   "solving for an end state needs a run that comes to rest or repeats itself",
	},
}

// Supports returns nil if an analysis can handle all the traits of the system. Otherwise the error names one that it
// cannot. What a network or some parameters rule out is for the analysis to find.
func (s *System) Supports(analysis Analysis) error {
	support, known := analyses[analysis]
	if !known {
		return fmt.Errorf("there is no analysis %q", analysis)
	}
	obstacle, found := s.traitBeyond(support.handles)
	if !found {
		return nil
	}
	if refusal := support.refusals[obstacle]; refusal != "" {
		return errors.New(refusal)
	}
	return fmt.Errorf("%s; here %s", support.needs, traits[obstacle].cause)
}

// traitBeyond returns the system's first trait that is not among some.
func (s *System) traitBeyond(handled []trait) (first trait, found bool) {
	for t := range traitCount {
		if !slices.Contains(handled, t) && traits[t].in(s) {
			return t, true
		}
	}
	return 0, false
}
