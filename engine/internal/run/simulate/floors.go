package simulate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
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
		reached := s.system.Graph.Has(s.system.Rates[i:i+1], expr.Laplacian, expr.Inflow, expr.EdgeSum)
		inPieces := len(s.run.Network.Parts()) > 1 && !slices.Contains(s.start, 0)
		apart[i] = (s.diffusion[i] == 0 && !reached || inPieces) && s.vanishing().Alone[i]
	}
	return apart
}

// doubtUnderflow casts doubt on a run at rest in which a species has become exactly zero, though it would grow if any
// were left.
func (s *Simulation) doubtUnderflow(v *settle.Verdict, x []float64) {
	if v.Doubt != "" || v.Oscillating || v.Solved() || s.setup.noisy || s.setup.forcing != nil {
		return
	}
	species := s.setup.species
	for i, size := range state.Sizes(x, species) {
		if size > 0 || s.sample.Scales[i] == 0 || !s.setup.vanishing().Alone[i] {
			continue
		}
		jacobian, growth := s.setup.field.Jacobian(x), math.Inf(-1)
		for k := i; k < len(x); k += species {
			growth = max(growth, *jacobian.Diagonal(k))
		}
		if growth > 0 {
			v.Doubt = fmt.Sprintf("%s fell below the smallest number, about 1e-289, in a trough from which it would have come back; "+
				"write the model in its logarithm", s.setup.system.Species[i])
			return
		}
	}
}
