package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Bounds on a run whose max_time is not given, in steps.
const (
	usualSteps = 1e7
	mostSteps  = 4e8
)

// setup is all that is decided about a run before its first step.
type setup struct {
	Run
	outlook
	model     *Model
	diffusion []float64
	start     []float64
	control   *stepControl // nil if the step is given
	// deadline and budget are the time and the number of steps at which the run stops waiting to settle.
	deadline, budget float64
}

// prepare takes the outlook of an earlier run, if that is not nil and differs only in its start.
func prepare(m *Model, r Run, earlier *setup) (*setup, error) {
	if err := r.normalise(m); err != nil {
		return nil, err
	}
	s := &setup{Run: r, model: m}
	var err error
	if s.diffusion, err = m.diffusionAt(r.Parameters); err != nil {
		return nil, err
	}
	if earlier != nil && earlier.Network == r.Network && slices.Equal(earlier.Parameters, r.Parameters) {
		s.outlook = earlier.outlook
	} else if d, err := newDispersion(m, r.Parameters, r.Network); err == nil {
		s.outlook = newOutlook(d)
	}
	if s.start, err = firstState(m, &r, s.outlook, numeric.Random(r.Seed)); err != nil {
		return nil, err
	}
	for node := range r.Network.Nodes() {
		if fault := m.rates.Fault(slices.Concat(s.start[node*len(m.species):][:len(m.species)], r.Parameters)); fault != "" {
			return nil, fmt.Errorf("at the start, node %s needs %s, which is not a finite number", r.Network.Label(node), fault)
		}
	}
	if r.Integration.Step > 0 {
		err = s.checkStep()
	} else {
		s.chooseStep()
	}
	s.limitDuration()
	return s, err
}

// adapts reports whether the step is automatic.
func (s *setup) adapts() bool { return s.control != nil }

func (s *setup) step() float64 {
	if s.adapts() {
		return s.control.dt
	}
	return s.Integration.Step
}

// StepError reports a given time step with which RK4 is unstable. Such a step
// makes patterns that look real.
type StepError struct{ Step, Largest float64 }

func (e *StepError) Error() string {
	// Rounded down, so that the step named is itself stable.
	unit := math.Pow(10, math.Floor(math.Log10(e.Largest))-2)
	return fmt.Sprintf("dt = %g is unstable here: the largest stable step is %.3g (leave dt out to have it chosen)",
		e.Step, math.Floor(e.Largest/unit)*unit)
}

func (s *setup) checkStep() error {
	const realAxisEdge = 2.785293563405282 // where RK4's stability ends for pure decay
	largest := realAxisEdge / (slices.Max(s.diffusion) * s.Network.graph.Extent())
	// The steady state's rates are no guide to a run that starts elsewhere.
	if s.dispersion != nil && (s.Start.Kind == Noise || s.Start.Kind == CriticalMode) {
		largest = s.dispersion.stableStep()
	}
	if s.Integration.Step > largest {
		return &StepError{s.Integration.Step, largest}
	}
	return nil
}

func (s *setup) chooseStep() {
	const fewestSteps = 256
	in := s.Integration
	limit, stable := math.Inf(1), stabilityAim/s.fastestRate(s.start, 0)
	if in.fixed() && in.fixedTime() > 0 {
		limit = in.fixedTime() / fewestSteps
	} else if in.MaxTime > 0 {
		limit = in.MaxTime / (8 * fewestSteps) // only the second half is evidence
	}
	accurate := s.accurateStep(min(limit, 1e3*stable), in.Tolerance)
	if !numeric.Finite(accurate) {
		accurate = 1 // the equations have no time scale at all
	}
	s.control = newStepControl(accurate, stable, in.Tolerance)
}

// limitDuration allows a run some dozens of growth times, where that is feasible.
func (s *setup) limitDuration() {
	const growthTimes = 100
	in := s.Integration
	s.deadline, s.budget = math.Inf(1), math.Inf(1)
	if in.MaxTime > 0 {
		if s.deadline = in.MaxTime; in.Average != nil {
			s.deadline -= *in.Average
		}
		return
	}
	s.budget = usualSteps
	if perGrowthTime := 1 / (math.Abs(s.Growth) * s.step()); perGrowthTime < mostSteps/10 {
		s.budget = max(usualSteps, min(mostSteps, growthTimes*perGrowthTime))
	}
}

// Forecast is what a run is expected to take.
type Forecast struct {
	// Step is the first time step.
	Step float64
	// Steps is exact for a fixed step and duration, and otherwise right to within a factor of a few.
	Steps float64
}

// Forecast checks a run without integrating it. The error is what would make it invalid.
func (m *Model) Forecast(r Run) (Forecast, error) {
	s, err := prepare(m, r, nil)
	if err != nil {
		return Forecast{}, err
	}
	const shortest, growthFromNoise, rivalry, beats = 2e4, 14, 6, 3e5
	dt, settling := s.step(), shortest
	if s.Unstable && s.Start.Kind == Noise {
		settling += growthFromNoise / (s.Growth * dt)
	}
	if s.Rivals {
		settling += rivalry/(s.Growth*dt) + beats
	}
	if s.Integration.fixed() {
		settling = 0
	}
	return Forecast{dt, s.Integration.fixedTime()/dt + min(settling, s.budget, s.deadline/dt)}, nil
}
