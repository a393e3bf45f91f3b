package simulate

import (
	"cmp"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// Down to what size the step control keeps a value's error relative.

// setFloors keeps the step control from chasing values that are far below anything that matters in the run.
func (s *Simulation) setFloors() {
	const (
		usual  = 1e-12 // of the species' size: a thousandth of what counts as extinct
		noisy  = 1e-2  // only the stability of such a run is watched
		signed = 0.1   // under stiff steps; it may rest at zero, where no error is small beside it
	)
	floors := make([]float64, s.setup.species)
	for i, largest := range s.sample.Scales {
		size := cmp.Or(largest, s.setup.scales().Sizes[i])
		switch {
		case s.setup.noisy:
			floors[i] = noisy * size
		case s.stiff() && !s.setup.densities()[i]:
			floors[i] = signed * size
		case s.troughs[i] > 0:
			floors[i] = usual * s.troughs[i]
		case !s.setup.dipsApart()[i]:
			floors[i] = usual * size
		}
	}
	s.lane.Stepper.SetFloors(s.lane.Index, floors)
}

// followTroughs lowers a species' floor with its network mean, if it is one that can die out. The time
// at which it comes back depends on the relative error in its trough, however deep that is.
func (s *Simulation) followTroughs() {
	const lag = 1e3 // by which the mean may leave the level; the floor then stays nine decades below it
	changed := false
	for i, largest := range s.sample.Scales {
		mean, level := s.lane.Batch.Mean(s.lane.Index, i), cmp.Or(s.troughs[i], largest)
		moved := mean > 0 && (mean < level/lag || s.troughs[i] > 0 && mean > level*lag)
		if moved && s.setup.vanishing().Together[i] && !s.setup.dipsApart()[i] {
			s.troughs[i], changed = min(mean, largest), true
		}
	}
	if changed {
		s.setFloors()
	}
}

// findDipsApart marks the species that may be in a trough on one node while they flourish on another, as nothing
// brings them from there. They have no floor. Any other needs one: at a front, no step makes the relative error small.
func (s *Setup) findDipsApart() []bool {
	apart := make([]bool, s.species)
	if s.run.Network.Nodes() == 1 {
		return apart
	}
	for i := range apart {
		inPieces := len(s.run.Network.Parts()) > 1 && !slices.Contains(s.start, 0)
		apart[i] = (!s.reached(i) || inPieces) && s.vanishing().Alone[i]
	}
	return apart
}

// reached reports whether a species moves between nodes.
func (s *Setup) reached(species int) bool {
	return s.diffusion[species] != 0 || s.system.Graph.Has(s.system.Rates[species:species+1], expr.Laplacian, expr.Inflow, expr.EdgeSum)
}
