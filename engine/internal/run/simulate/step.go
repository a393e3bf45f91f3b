package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// How long a run's step may be.

// adaptive reports whether the step is automatic.
func (s *Setup) adaptive() bool { return s.run.Integration.Step == 0 }

func (s *Setup) firstStep() float64 {
	if s.adaptive() {
		return s.controller(0).Step()
	}
	return s.run.Integration.Step
}

// controller starts to adapt the step, with all its limits halved so many times.
func (s *Setup) controller(halvings int) ode.Controller {
	if s.noisy {
		return ode.NoiseController(s.limits, ode.NoiseRate(s.firstRates.radius, s.firstRates.gain, s.system.Smooth, s.run.Integration.Tolerance))
	}
	return s.run.Method.Controller(s.limits.Halved(halvings))
}

// StepError reports a given time step with which the method is unstable.
type StepError struct{ Step, Largest float64 }

func (e *StepError) Error() string {
	// Rounded down, so that the step named is itself stable.
	unit := elementary.Pow(10, math.Floor(math.Log10(e.Largest))-2)
	return fmt.Sprintf("dt = %g is unstable here: the largest stable step is %.3g (leave dt out to have it chosen)",
		e.Step, math.Floor(e.Largest/unit)*unit)
}

func (s *Setup) checkStep() error {
	rates := []complex128{complex(-slices.Max(s.diffusion)*s.run.Network.Extent(), 0)}
	if !s.system.Plain {
		if s.forcing != nil && s.run.Integration.Step > coarsest*s.forcing.Shortest() {
			return fmt.Errorf("dt = %g strides over the changes of the terms in t, which need %.2g or less (leave dt out to have it chosen)", s.run.Integration.Step, coarsest*s.forcing.Shortest())
		}
		rates = s.fastestDecay()
	}
	// The steady state's rates are no guide to a run that starts elsewhere.
	if s.linear.Dispersion != nil && s.startKind.NearSteady {
		rates = s.linear.Dispersion.DecayingRates()
	}
	if step, largest := s.run.Integration.Step, s.run.Method.StableStep(rates...); step > largest {
		return &StepError{step, largest}
	}
	return nil
}

func (s *Setup) stepDemands() ode.Demands {
	const (
		fewestSteps = 256 // in a run of given length
		// A run that may stop early needs more, since only the second half of its record is evidence.
		fewestOpenSteps = 8 * fewestSteps
		// A growth rate below this share of the reaction rate would take longer than any budget to show.
		slowestGrowth = 1e-8
	)
	in, longest := s.run.Integration, math.Inf(1)
	if in.Fixed() && in.GivenTime() > 0 {
		longest = in.GivenTime() / fewestSteps
	} else if in.MaxTime > 0 {
		longest = in.MaxTime / fewestOpenSteps
	}
	if s.forcing != nil {
		longest = min(longest, s.forcing.Step*ode.Fineness(in.Tolerance))
	}
	if s.repeating() != nil && !s.noisy {
		longest = min(longest, s.stepWithin(s.forcing.LongestPiece()))
	}
	demands := ode.Demands{
		Tolerance: in.Tolerance, Longest: min(longest, s.phaseStep()), SpectralRadius: s.spectralRadiusBound(s.start, 0, 0),
		SlowRates: s.slowRates(), GrowthScale: max(math.Abs(s.linear.Growth), slowestGrowth*s.linear.ReactionRate),
	}
	if s.leading != nil {
		demands.GrowthScale = max(math.Abs(s.leading.Growth()), slowestGrowth*s.leading.Radius)
	}
	return demands
}

// stepWithin returns the longest step that follows what a repeated switch sets going. Whether a uniform state is
// stable then depends on all rates that are not far faster than the switching, though they leave no error to see in it.
func (s *Setup) stepWithin(p forcing.Piece) float64 {
	const (
		angle = 0.25 // of the fastest rate in a step, as for the slow modes
		steps = 16   // in a piece. Rates that these do not resolve have died out by its end in any case.
	)
	return max(angle/s.firstRates.radius, (p.End-p.Low)/steps) * ode.Fineness(s.run.Integration.Tolerance)
}

// spectralRadiusBound returns max(floor, r), where r bounds the spectral radius of the Jacobian at x and a time.
func (s *Setup) spectralRadiusBound(x []float64, time, floor float64) float64 {
	return s.field.At(time).Radius(x, floor)
}

// coarsest is how many times as long as an automatic step a given one may be, before it cannot follow a forcing at all.
const coarsest = 4

// slowRates returns those that the step must follow accurately.
func (s *Setup) slowRates() []complex128 {
	if s.leading != nil {
		return []complex128{s.leading.Value}
	}
	return s.linear.SlowRates()
}

// fastestDecay returns a rate that is surely reached, for a system without modes: the most negative on the Jacobian's
// diagonal.
func (s *Setup) fastestDecay() []complex128 {
	fastest := 0.0
	for i, row := range s.field.Jacobian(s.start) {
		for _, e := range row {
			if int(e.Column) == i && e.Value < fastest && !math.IsInf(e.Value, 0) {
				fastest = e.Value
			}
		}
	}
	return []complex128{complex(fastest, 0)}
}

// phaseStep keeps a phase from turning so far between samples that its averages could alias. Its steady turning leaves
// no defect to show that.
func (s *Setup) phaseStep() float64 {
	const turn = 1.0 / 12
	step := math.Inf(1)
	if s.system.Phases == nil {
		return step
	}
	for i, rate := range s.field.Rates(s.start) {
		if period := s.field.Periods[i%s.species]; period > 0 {
			step = min(step, turn*period/math.Abs(rate))
		}
	}
	return step
}

// noiseRates returns what ode.NoiseBias needs, in a state at a time. Under a forcing they are the largest over its
// period.
func (s *Setup) noiseRates(x, scales []float64, time float64) (radius, gain float64) {
	const moments, rare = 8, 1e-2
	// The gain of a root has no bound at zero. It is taken at the usual size, for a species that is there at all.
	typical, means := slices.Clone(x), state.Means(x, s.species)
	shares := make([]float64, s.species) // of the way between the bounds
	for i, bounds := range s.bounds {
		shares[i%s.species] += (x[i] - bounds[0]) / (bounds[1] - bounds[0]) / float64(len(x)/s.species)
	}
	for i, bounds := range s.bounds {
		species, low, high := i%s.species, bounds[0], bounds[1]
		if high < math.MaxFloat64 { // and likewise at the other end of a share
			typical[i] = low + (high-low)*max(rare, min(shares[species], 1-rare))
		} else if low == 0 {
			typical[i] = max(x[i], means[species], rare*scales[species])
		}
	}
	for k := 0.0; k == 0 || k < moments && s.forcing != nil && s.forcing.Longest > 0; k++ {
		at := time
		if k > 0 {
			at += k / moments * s.forcing.Longest
		}
		radius = s.spectralRadiusBound(x, at, radius)
		for species, gains := range s.field.At(at).Eval(s.system.Gains, typical) {
			absent := s.system.Floored(species) && means[species] == 0
			if g := slices.Max(gains); numeric.Finite(g) && !absent {
				gain = max(gain, g)
			}
		}
	}
	return radius, gain
}

// usualRates is a running mean of noiseRates.
type usualRates struct{ radius, gain float64 }

func (u *usualRates) note(radius, gain float64) {
	const memory = 8
	u.radius, u.gain = u.radius+(radius-u.radius)/memory, u.gain+(gain-u.gain)/memory
}
