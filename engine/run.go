package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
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
	// Means and Extinct have an entry for each species.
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
}

// Failure returns a result without measurements.
func Failure(id int64, status Status, message string) Result {
	nan := math.NaN()
	return Result{
		ID: id, Status: status, Message: message,
		Amplitude: nan, AmplitudeError: nan, Frequency: nan, ExtinctionTime: nan, Overlap: nan, Step: nan, Time: nan,
	}
}

func (s Start) given() bool { return s.Kind == Values || s.Kind == Perturbed }

// normalise checks a run and fills in its defaults.
func (r *Run) normalise(m *Model) error {
	in := &r.Integration
	r.Start.Kind = cmp.Or(r.Start.Kind, Noise)
	r.Start.Size, in.Tolerance = cmp.Or(r.Start.Size, 1e-3), cmp.Or(in.Tolerance, 0.01)
	for _, v := range []*float64{&r.Start.Size, &in.Tolerance, &in.Step, &in.MaxTime, in.Transient, in.Average} {
		if v != nil && (*v < 0 || !numeric.Finite(*v)) {
			return fmt.Errorf("sizes, tolerances and times are finite and not negative, unlike %g", *v)
		}
	}
	switch {
	case r.Network == nil:
		return errors.New("the run has no network")
	case r.Start.given() && len(r.Start.Values) != r.Network.Nodes()*len(m.species):
		return fmt.Errorf("the start has %d values for %d nodes and %d species", len(r.Start.Values), r.Network.Nodes(), len(m.species))
	case slices.ContainsFunc(append([]int{r.Measures.Prey, r.Measures.Predator}, r.Measures.Competitors...),
		func(s int) bool { return s < 0 || s >= len(m.species) }), len(r.Measures.Competitors) == 1:
		return errors.New("a measure names species that the model does not have")
	case in.MaxTime > 0 && in.fixedTime() > in.MaxTime:
		return fmt.Errorf("transient and average come to %g, which is more than max_time", in.fixedTime())
	}
	return nil
}

// fixedTime returns the sum of the durations that are given.
func (in Integration) fixedTime() float64 {
	total := 0.0
	for _, duration := range []*float64{in.Transient, in.Average} {
		if duration != nil {
			total += *duration
		}
	}
	return total
}

// fixed reports whether the run's length is known beforehand.
func (in Integration) fixed() bool { return in.Transient != nil && in.Average != nil }
