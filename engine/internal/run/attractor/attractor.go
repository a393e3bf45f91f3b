// Package attractor holds what the stopping rule asks about the state that a run is in, and what is found.
package attractor

import "math"

// Kind is a kind of long-time motion.
type Kind int

// The kinds.
const (
	Unknown Kind = iota
	FixedPoint
	Periodic
	QuasiPeriodic
	Chaotic
)

// Question is what to try, in the order of its fields, until something is found.
type Question struct {
	// Uniform looks for a uniform steady state nearby, which costs next to nothing.
	Uniform bool
	// Rest looks for any fixed point nearby. With Drifting, it may be one of a family, or of a valley too flat to
	// resolve.
	Rest, Drifting bool
	// Period, if not zero, looks for a cycle. It is the typical time between crests, of which a period may have
	// several.
	Period float64
	// Trace, if not zero, is for how long to carry tangent vectors along. With Synchronous, the state is taken to be
	// uniform. If the motion is chaotic, they go on until its exponent has about this Accuracy, where that is cheap. If
	// they grow, but too little to be sure of chaos, they go on for up to the time Longest.
	Trace, Accuracy, Longest float64
	Synchronous              bool
	// Steps is how many the run has taken. A trace takes no more, however short its step, unless that is cheap.
	Steps float64
}

// Finding is an answer. It is of a state that the run is close to, or in.
type Finding struct {
	Kind Kind
	// Exponent is how fast the worst small disturbance grows, but for conserved totals and a cycle's phase.
	// It is NaN if those leave none.
	Exponent, ExponentError float64
	// Unstable is set if a disturbance leads away from the state for good, as it does not from chaos.
	Unstable bool
	// Marginal is set if the exponent is too small to tell whether the state attracts.
	Marginal bool
	// Arrived is set if the run is on the state to within what can be resolved.
	Arrived bool
	// Seeded is set if the run has a trace of a species that the state lacks.
	Seeded bool
	// Invadable is set if a motion is Unstable because a species that it lacks would grow, at the rate Transverse.
	Invadable bool
	// Jumps is set, and nothing else found, if the motion crosses a jump in the equations, where tangent vectors go
	// wrong.
	Jumps bool
	// Size is that of the state's pattern or motion, as a share of its values, or 1 if it has neither.
	Size float64
	// Cost is the work done, in steps of a run that shares its batch.
	Cost float64

	// Solution is not nil if the state was solved for.
	Solution *Solution
	// Reason says why it was not, if that was tried.
	Reason string

	// Contraction is the slowest rate at which tangent vectors surely shrink, or 0 if none was seen to.
	Contraction float64
	// Beside is the rate at which a stable cycle nearby attracts, if one was found that the run may or may not be going
	// to.
	Beside float64
	// Stretched is set if one grew e-fold at any stage.
	Stretched bool
	// Synchronous is as asked. Transverse is then the exponent across the uniform states, which Unstable and Marginal
	// speak of.
	Synchronous bool
	Transverse  float64
}

// Solution is a fixed point or a cycle, with its averages.
type Solution struct {
	// State lies on it, near the run's own.
	State []float64
	// Period and Frequency are zero at a fixed point.
	Period, Frequency float64
	Uniform           bool
	Amplitude, Error  float64
	Means             []float64
	NodeAmplitudes    []float64
	// Sizes holds each species' largest absolute value.
	Sizes []float64
	// Observed has an entry for each value of each observable.
	Observed []Statistic
	// Unbounded lists those of them that change for good with each turn of a phase. They are NaN.
	Unbounded []int
}

// Statistic describes a value over time. Error is that of the Mean.
type Statistic struct{ Mean, Error, SD, Min, Max float64 }

// Scale returns the size against which its errors are judged.
func (s Statistic) Scale() float64 { return max(math.Abs(s.Mean), s.SD) }
