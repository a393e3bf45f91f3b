package engine

import (
	"cmp"
	"errors"
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/run/simulate"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Run is one simulation. Its result depends on nothing else.
type Run struct {
	// ID is handed back in the result.
	ID          int64
	Network     *Network
	Parameters  []float64
	Seed        uint64
	Start       Start
	Integration Integration
	Measures    Measures
	// Resume is a snapshot of this same run to go on from, or nil. It does not change the result.
	Resume []byte

	// Judge names the quantities that must reach the tolerance for the run to be OK: "amplitude", which includes the
	// species' means, and observables. If it is empty, all must. The others still get their errors.
	Judge []string
	// SkipAnalysis leaves out the linear analysis, so that no mode is watched, and Overlap and BaseDistance are NaN.
	// The Start must be one that needs no steady state.
	SkipAnalysis bool
	// NodeFrequencies asks for those of the result. It does not change the rest.
	NodeFrequencies bool
}

// StartKind is a way to choose the first state.
type StartKind string

// The kinds of start.
const (
	// Noise is the steady state times 1 + Size × a normal deviate.
	Noise StartKind = "noise"
	// CriticalMode is what the normal form predicts that same noise to grow into.
	CriticalMode StartKind = "critical-mode"
	// LogUniform draws each value so that its logarithm is uniform, from Low to High.
	LogUniform StartKind = "log-uniform"
	// Values is a given state.
	Values StartKind = "values"
	// Perturbed is a given state times 1 + Size × a normal deviate.
	Perturbed StartKind = "perturbed"
)

// Start describes a run's first state. Its zero value is noise of size 1e-3.
type Start struct {
	Kind StartKind
	Size float64
	// Low defaults to 1e-5, and High to ten times each species' steady state.
	Low, High float64
	// Values holds a given state, as [node][species].
	Values []float64
}

// Integration says how a run is stepped and when it ends. Whatever is left at zero is chosen for each run.
type Integration struct {
	// Tolerance is the relative error allowed in the amplitude. The default is 0.01.
	Tolerance float64
	Step      float64
	// Transient is the time to discard, and Average the time to average over after it.
	Transient, Average *float64
	MaxTime            float64
	// Method is "auto" (or empty), "rk4" or "stiff". With auto, a run whose step is automatic leaves RK4 while stability holds that back.
	Method string
}

// Status says how far a result can be trusted.
type Status string

// The statuses.
const (
	OK           Status = "ok"
	NotConverged Status = "not-converged"
	Diverged     Status = "diverged"
	Invalid      Status = "invalid"
)

// Statuses lists the statuses, from best to worst.
func Statuses() []Status { return []Status{OK, NotConverged, Diverged, Invalid} }

// Regime is the kind of state that a run ends in.
type Regime string

// The regimes.
const (
	Uniform            Regime = "uniform"
	UniformOscillation Regime = "uniform-oscillation"
	Stationary         Regime = "stationary"
	Oscillatory        Regime = "oscillatory"
)

// Patterned reports whether the nodes differ.
func (r Regime) Patterned() bool { return r == Stationary || r == Oscillatory }

// Attractor is the kind of long-time motion that a run ends on. It is empty where that was not established.
type Attractor string

// The attractors.
const (
	FixedPoint    Attractor = "fixed-point"
	Periodic      Attractor = "periodic"
	QuasiPeriodic Attractor = "quasi-periodic"
	Chaotic       Attractor = "chaotic"
)

// Attractors lists the attractors, from the simplest.
func Attractors() []Attractor { return []Attractor{FixedPoint, Periodic, QuasiPeriodic, Chaotic} }

// Result is the outcome of a run. A diverged or invalid run has no measurements.
type Result struct {
	ID      int64
	Status  Status
	Message string
	Regime  Regime
	// Amplitude is the time average of the distance from the network means, over all nodes and species.
	Amplitude, AmplitudeError float64
	// Frequency is angular.
	Frequency float64
	// Means and Extinct have an entry for each species. One that takes either sign is never extinct.
	Means   []float64
	Extinct []bool
	// ExtinctionTime is when the first of the extinct species was last seen.
	ExtinctionTime float64
	// Overlap is the cosine between the last pattern and the fastest non-uniform mode.
	Overlap float64
	// Step is the last time step, and Time when the run ended.
	Step, Time     float64
	NodeAmplitudes []float64
	// Final is the last state, as [node][species].
	Final []float64
	// Tables holds what the run's Measures asked for, in the order of their Layout.
	Tables []Table

	// Attractor is established under automatic stopping, and for a run of given length by the measure "lyapunov".
	Attractor Attractor
	// LeadingExponent is how fast the worst small disturbance of it grows: an eigenvalue's real part, or
	// a Floquet or Lyapunov exponent. Conserved totals and a cycle's phase are left out.
	LeadingExponent, LeadingExponentError float64

	// Observed has a list for each of [Equations.Observe]: of one entry, or of one for each node.
	Observed [][]Statistic
	// BaseDistance is the time average of the distance from the base state, where patches differ. It is NaN otherwise.
	BaseDistance float64
	// Method is "rk4" if all steps were, and otherwise the last stiff one: "chebyshev" or "rosenbrock".
	Method string

	// MeanErrors says how far each species' long-time mean may be from Means. That of a phase is NaN.
	MeanErrors []float64
	// NodeFrequencies holds each node's own mean angular frequency, if the Run asks for them. That of a phase has a
	// sign. It is NaN for a node without a whole cycle, and the list may be nil if no node has one.
	NodeFrequencies []float64
}

// Statistic describes a value over the time that a run averages over. Error is that of the Mean.
type Statistic struct{ Mean, Error, SD, Min, Max float64 }

// ErrNeverSettles reports automatic stopping under equations whose terms in t keep changing.
var ErrNeverSettles = simulate.ErrNeverSettles

// Failure returns a result without measurements.
//
// It is low-level: a worker uses it for a run that it cannot even describe.
func Failure(id int64, status Status, message string) Result {
	nan := math.NaN()
	return Result{
		ID: id, Status: status, Message: message,
		Amplitude: nan, AmplitudeError: nan, Frequency: nan, ExtinctionTime: nan, Overlap: nan, Step: nan, Time: nan,
		LeadingExponent: nan, LeadingExponentError: nan, BaseDistance: nan,
	}
}

// setUp checks a run. It reuses the analysis of an earlier one, if that is not nil and differs only in its start.
func (m *Model) setUp(r Run, earlier *simulate.Setup) (*simulate.Setup, error) {
	run := simulate.Run{
		Whole: m.whole, Method: m.method, Compressions: m.compressions, Parameters: r.Parameters, Seed: r.Seed,
		Start:       spec.Start{Kind: string(r.Start.Kind), Size: r.Start.Size, Low: r.Start.Low, High: r.Start.High, Values: r.Start.Values},
		Integration: spec.Integration(r.Integration), Measures: spec.Measures(r.Measures),
		Request: simulate.Request{Judge: r.Judge, SkipAnalysis: r.SkipAnalysis, NodeFrequencies: r.NodeFrequencies},
	}
	if r.Network != nil {
		run.Network = &r.Network.graph
	}
	setup, err := simulate.NewSetup(run, earlier)
	if unstable, ok := errors.AsType[*simulate.StepError](err); ok {
		return nil, (*StepError)(unstable)
	}
	return setup, err
}

func resultOf(s *simulate.Simulation) Result {
	ended := s.Result()
	if ended.Divergence != "" {
		r := Failure(s.ID, Diverged, ended.Divergence)
		r.Step, r.Time, r.Method = ended.Step, ended.Time, ended.Kind.String()
		return r
	}
	v := ended.Verdict
	r := Result{
		ID: s.ID, Status: OK, Message: cmp.Or(v.Doubt, ended.Remark), Regime: regimeOf(v), Amplitude: v.Amplitude, AmplitudeError: v.Error, Frequency: v.Frequency,
		Means: v.Means, Extinct: v.Extinct, ExtinctionTime: v.ExtinctionTime, Overlap: ended.Overlap, Step: ended.Step, Time: ended.Time,
		NodeAmplitudes: ended.NodeAmplitudes, Final: ended.Final, Tables: publicTables(ended.Tables),
		LeadingExponent: v.Exponent, LeadingExponentError: v.ExponentError, BaseDistance: math.NaN(), Method: ended.Kind.String(),
		MeanErrors: v.MeanErrors, NodeFrequencies: ended.NodeFrequencies,
	}
	rest := v.Observed
	for _, o := range s.Observables() {
		var list []Statistic
		for _, statistic := range rest[:o.Values] {
			list = append(list, Statistic(statistic))
		}
		if rest = rest[o.Values:]; o.Free {
			r.BaseDistance = list[0].Mean
		} else {
			r.Observed = append(r.Observed, list)
		}
	}
	if v.Attractor != attractor.Unknown {
		r.Attractor = Attractors()[v.Attractor-attractor.FixedPoint]
	}
	if v.Doubt != "" {
		r.Status = NotConverged
	}
	return r
}

func regimeOf(v *settle.Verdict) Regime {
	switch {
	case v.Uniform && v.Oscillating:
		return UniformOscillation
	case v.Uniform:
		return Uniform
	case v.Oscillating:
		return Oscillatory
	}
	return Stationary
}

// StepError reports a given time step with which RK4 is unstable. Such a step
// makes patterns that look real.
type StepError struct{ Step, Largest float64 }

func (e *StepError) Error() string { return (*simulate.StepError)(e).Error() }

// Forecast is what a run is expected to take.
type Forecast struct {
	// Step is the first time step.
	Step float64
	// Steps is exact for a fixed step and duration, and otherwise right to within a factor of a few.
	Steps float64
}

// Forecast checks a run without integrating it, and keeps no part of it. The error is what would make it invalid.
func (m *Model) Forecast(r Run) (Forecast, error) {
	setup, err := m.setUp(r, nil)
	if err != nil {
		return Forecast{}, err
	}
	dt, steps := setup.Forecast()
	return Forecast{dt, steps}, nil
}
