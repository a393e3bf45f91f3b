package spec

import (
	"cmp"
	"errors"
	"fmt"
)

// The package engine documents these settings, in public types of the same fields.

// Topology describes a generated network.
type Topology struct {
	Kind        string
	Nodes       int
	MeanDegree  float64
	Rewired     int
	Probability float64
	Rows        int
	Periodic    bool
	Length      float64
	Directed    bool
	Branching   int
}

// Start describes a run's first state.
type Start struct {
	Kind      string
	Size      float64
	Low, High float64
	Values    []float64
}

// The kinds of start that other packages name.
const (
	NoiseStart        = "noise"
	CriticalModeStart = "critical-mode"
	GivenStart        = "values"
	// ContinuedStart is the last state of another run of the sweep, with a little noise.
	ContinuedStart = "continued"
	// LogUniformStart draws each value from a range.
	LogUniformStart = "log-uniform"
)

// CheckWithoutSteadyState reports a start that needs one. Phases alone need none for their noise.
func (s Start) CheckWithoutSteadyState(onlyPhases bool) error {
	switch {
	case s.Kind == LogUniformStart && s.High == 0:
		return errors.New("without the analysis there is no steady state, " +
			"from which a log-uniform start would take its upper end; give the start a value of to")
	case s.Kind == CriticalModeStart, (s.Kind == "" || s.Kind == NoiseStart) && !onlyPhases:
		return fmt.Errorf("without the analysis there is no steady state, which a %s start needs; "+
			"start from values, or log-uniform with from and to", cmp.Or(s.Kind, NoiseStart))
	}
	return nil
}

// Amplitude is the name by which that is judged, beside those of the observables.
const Amplitude = "amplitude"

// Integration says how a run is stepped and when it ends.
type Integration struct {
	Tolerance          float64
	Step               float64
	Transient, Average *float64
	MaxTime            float64
	Method             string
}

// The values of Integration.Method, where the empty one means the first.
const (
	AutoMethod  = "auto"
	RK4Method   = "rk4"
	StiffMethod = "stiff"
)

// CheckMethod reports one that is unknown, or that does not go with the rest.
func (in Integration) CheckMethod() error {
	switch {
	case in.Method != "" && in.Method != AutoMethod && in.Method != RK4Method && in.Method != StiffMethod:
		return fmt.Errorf("the method is auto, rk4 or stiff, and not %q", in.Method)
	case in.Method == StiffMethod && in.Step > 0:
		return errors.New("a stiff method chooses its own steps, and a given dt means rk4; leave one of the two out")
	}
	return nil
}

// DefaultTolerance is the relative error allowed in the amplitude, unless another is given.
const DefaultTolerance = 0.01

// GivenTime returns the sum of the durations that are given.
func (in Integration) GivenTime() float64 {
	total := 0.0
	for _, duration := range []*float64{in.Transient, in.Average} {
		if duration != nil {
			total += *duration
		}
	}
	return total
}

// Fixed reports whether the run's length is known beforehand.
func (in Integration) Fixed() bool { return in.Transient != nil && in.Average != nil }

// Instant reports whether the last state is wanted in place of an average.
func (in Integration) Instant() bool { return in.Average != nil && *in.Average == 0 }

// Clone returns a copy that shares no memory.
func (in Integration) Clone() Integration {
	for _, duration := range []**float64{&in.Transient, &in.Average} {
		if *duration != nil {
			*duration = new(**duration)
		}
	}
	return in
}
