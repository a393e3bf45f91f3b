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
	// retried is set once the run has begun again because it lost its solution.
	retried bool
}

// repeats reports whether the run's last state is its answer.
func (s *Setup) repeats() bool {
	in := s.run.Integration
	return !s.noisy && in.Fixed() && in.Instant() && in.GivenTime() > 0
}

// repeat begins the run again with another step, or else tells its verdict how well the last state is known.
// That state is the answer whether or not the motion has settled.
func (s *Simulation) repeat(v *settle.Verdict) (again bool) {
	x, before, difference := s.state(), s.repetition, math.Inf(1)
	if before.last != nil {
		difference = s.largestDifference(x, before.last)
	}
	halvings, again := s.nextHalvings(v, difference)
	if again {
		s.repetition = repetition{halvings, x, difference, before.retried}
		s.begin(s.lane)
		return true
	}
	if before.last == nil {
		return false
	}
	change := math.Abs(floats.Norm(s.setup.nodeAmplitudes(x), 2) - floats.Norm(s.setup.nodeAmplitudes(before.last), 2))
	if v.Doubt != "" { // the error of an average that has not settled says nothing of the last state
		v.Error, v.Doubt = 0, ""
	}
	v.Error += ofChange * change
	if !(difference <= s.setup.run.Integration.Tolerance) {
		v.Doubt = fmt.Sprintf("the last state could not be held to the tolerance: it still changes by %.2g%% when the step is halved, "+
			"as it does where the motion is chaotic", 100*difference)
		if !s.setup.adaptive() {
			v.Doubt += " or dt is too large"
		}
	}
	return false
}

// ofChange makes an error of what halving a step changes. At fourth order the longer step's is 16/15 of that.
const ofChange = 16.0 / 15

// nextHalvings returns how often the step of the next repetition is halved, and reports whether there is one.
func (s *Simulation) nextHalvings(v *settle.Verdict, difference float64) (halvings int, again bool) {
	const (
		mostHalvings = 6 // which shrink the error by seven decades, for 127 times the first run's work
		// Once the error is a fourth power it falls 16-fold. If it has not even halved after so many tries, the motion
		// amplifies it.
		gain           = 2
		fewestHalvings = 4
	)
	before := s.repetition
	if !s.setup.adaptive() {
		// A given step is tried against half of itself if the motion has not settled. The run that is reported comes
		// last.
		return 1 - before.halvings, before.halvings == 1 || before.last == nil && v.Doubt != ""
	}
	amplified := before.halvings >= fewestHalvings && gain*difference > before.difference
	return before.halvings + 1, difference > s.setup.run.Integration.Tolerance && before.halvings < mostHalvings && !amplified
}

// largestDifference compares each value on its species' own scale. That of a density is its present size, unless it has
// died out.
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
