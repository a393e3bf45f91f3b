package simulate

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/run/probe"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/run/solve"
)

// What a probe must know to compare a run's end state with another's.

// resolved is the share of its scale to which a value is solved for.
const resolved = 1e-10

// accuracy returns a function, since most runs are not asked.
func (s *Simulation) accuracy(v *settle.Verdict) func() probe.Accuracy {
	const extinct = 1e-9 // the share of its largest size below which a species counts as gone
	return func() probe.Accuracy {
		a := probe.Accuracy{Solved: v.Solved(), Tolerance: s.setup.run.Integration.Tolerance, Frequency: v.Frequency, Largest: s.sample.Scales}
		// Phases that only turn together are on a cycle, and yet at rest beside one another.
		checked := v.Attractor != attractor.Unknown && !s.setup.run.Integration.Fixed() && s.setup.system.Phases == nil
		a.Sustained = a.Solved || checked || s.setup.noisy
		if v.From > 0 {
			a.Skipped = 0.5
		}
		p := s.problem(v.Extinct)
		scales, rate := solve.Units(p)
		share := resolved
		if a.Solved && !v.Oscillating {
			share = restError(v, p, scales, rate)
		}
		for species, scale := range state.Sizes(scales, s.setup.species) {
			floor := min(share*scale, a.Tolerance*max(scale, a.Largest[species]))
			if v.Extinct[species] {
				floor += extinct * a.Largest[species]
			}
			a.Floors = append(a.Floors, floor)
		}
		return a
	}
}

// restError returns how far a solved fixed point may lie from the true one, as a share of the scales. It is Newton's
// last step times the condition of the equations, plus the remaining speed over the rate of decay. The second
// counts at a multiple root, where Newton's method stops short. Along a neutral direction only the tolerance holds.
func restError(v *settle.Verdict, p *solve.Problem, scales []float64, rate float64) float64 {
	const margin = 4 // covers a triple root
	decay, speed := min(rate, math.Abs(v.Exponent)-v.ExponentError), 0.0
	if math.IsNaN(decay) { // conserved totals leave no freedom
		decay = rate
	} else if decay <= 0 {
		return p.Tolerance
	}
	for i, change := range p.Field.Rates(p.State) {
		if scales[i] > 0 && !v.Extinct[i%len(v.Extinct)] {
			speed = max(speed, math.Abs(change)/scales[i])
		}
	}
	step := max(resolved, v.Error/max(slices.Max(scales), v.Amplitude))
	return min(p.Tolerance, margin*step*rate/decay) + margin*speed/decay
}

// rotates reports whether adding one number to all phases leaves every rate as it is.
func (s *Setup) rotates() bool { return s.forcing == nil && s.field.Rotates(s.scales().Sizes) }
