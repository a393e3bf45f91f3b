package simulate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
)

// repetition holds the last state to the tolerance, where that is the answer. The errors of single
// steps add up, in a phase without bound, so the run is repeated with half the step until two agree.
type repetition struct {
	halvings int
	// last is the last state of the run before, and difference how far that was from the one before it.
	last       []float64
	difference float64
}

// repeats reports whether the run's last state is its answer, at a step that we choose.
func (s *Setup) repeats() bool {
	in := s.run.Integration
	return s.adaptive() && !s.noisy && in.Fixed() && in.Instant() && in.GivenTime() > 0
}

// repeat begins the run again with half the step, or else adds to its verdict how well the last state is known.
func (s *Simulation) repeat(v *settle.Verdict) (again bool) {
	const (
		mostHalvings = 6 // which shrink the error by seven decades, for 127 times the first run's work
		// Once the error is a fourth power it falls 16-fold. If it has not even halved after so many tries, the motion amplifies it.
		gain, fewestHalvings = 2, 4
	)
	x, before, difference := s.state(), s.repetition, math.Inf(1)
	if before.last != nil {
		difference = s.largestDifference(x, before.last)
		a, b := s.setup.nodeAmplitudes(x), s.setup.nodeAmplitudes(before.last)
		v.Error += math.Abs(floats.Norm(a, 2) - floats.Norm(b, 2))
	}
	switch {
	case difference <= s.setup.run.Integration.Tolerance:
		return false
	case before.halvings == mostHalvings || before.halvings >= fewestHalvings && gain*difference > before.difference:
		v.Doubt = fmt.Sprintf("the last state could not be held to the tolerance: it still changes by %.2g%% when the step is halved, "+
			"as it does where the motion is chaotic", 100*difference)
		return false
	}
	s.repetition = repetition{before.halvings + 1, x, difference}
	s.begin(s.lane)
	return true
}

// largestDifference compares each value on its species' own scale. That of a density is its present size, unless it has died out.
func (s *Simulation) largestDifference(x, y []float64) (largest float64) {
	const extinct = 1e-9
	n := s.setup.species
	sizes, densities := state.Sizes(x, n), s.setup.densities()
	for i, v := range x {
		scale := s.sample.Scales[i%n]
		if densities[i%n] || sizes[i%n] < scale*extinct {
			scale = max(sizes[i%n], extinct*scale)
		}
		if v != y[i] {
			largest = max(largest, math.Abs(v-y[i])/scale)
		}
	}
	return largest
}
