// Package ode holds the methods that step a system in time, behind interfaces
// that say nothing of their stages. All that is known of RK4 and of the stiff methods lives here.
package ode

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

// Method is a way to step one system. It is safe for concurrent use.
type Method interface {
	// Scheme returns its compiled form. All give the same states.
	Scheme(Needs) Scheme
	// Tangent returns the same method for the tangent system.
	Tangent() Method
	// StableStep returns the largest step that amplifies none of these modes, whose rates have a negative real part.
	StableStep(rates ...complex128) float64
	// OrbitError estimates the relative distortion of an oscillation that turns by this angle in a step.
	OrbitError(angle float64) float64
	// Limits works out the bounds on a run's automatic step.
	Limits(Demands) Limits
	// Controller starts to adapt a run's step.
	Controller(Limits) Controller
}

// Scheme is a method and its system, ready to be compiled for a network. Equal schemes compare equal.
type Scheme interface {
	Program() *kernel.Program
	// Stepper drives a batch that was compiled from Program.
	Stepper(*kernel.Batch) Stepper
}

// Stepper advances the lanes of a batch. A lane whose step is zero stands still.
type Stepper interface {
	SetStep(lane int, dt float64)
	// SetRadius gives a lane that of its Choice.
	SetRadius(lane int, radius float64)
	// Step takes so many steps in every lane. The scheme must have what their kind needs.
	Step(kind Kind, steps int)
	// Motion returns |dx/dt|² and |d³x/dt³|², summed over nodes and species. It follows a step of dt
	// and Batch.Observe. It reports whether the step was finite, also if dt is zero and the sums mean nothing.
	Motion(lane int, dt float64) (squaredSpeed, squaredJerk float64, finite bool)
	// Error returns the largest relative error estimate of any one value, over the steps since SetError.
	Error(lane int) float64
	SetError(lane int, estimate float64)
	// SetFloors gives, for each species, the size below which Error stops being relative.
	SetFloors(lane int, floors []float64)
}

// Demands is what a run asks of its step.
type Demands struct {
	// Tolerance is the relative error allowed in the amplitude.
	Tolerance float64
	// Longest is a step that may not be exceeded, or +Inf.
	Longest float64
	// SpectralRadius bounds the rates of the equations, linearised about the start.
	SpectralRadius float64
	// SlowRates are those of the modes that must be followed accurately. Their real parts
	// may be off by a share of GrowthScale, which is small near a threshold.
	SlowRates   []complex128
	GrowthScale float64
}

// Limits bounds an automatic step by the slow modes and by the fastest.
type Limits struct {
	Accurate, Stable, Tolerance float64
	halvings                    int
}

// Halved returns limits under which every step is half as long, so many times over.
func (l Limits) Halved(times int) Limits {
	l.Accurate, l.Stable, l.halvings = math.Ldexp(l.Accurate, -times), math.Ldexp(l.Stable, -times), l.halvings+times
	return l
}

// First returns the step to begin with.
func (l Limits) First() float64 { return min(l.Accurate, l.Stable) }

// Controller adapts one run's step.
type Controller interface {
	// Step returns the step to take next, and Limits its present bounds.
	Step() float64
	Limits() Limits
	// Accept takes the Stepper.Error of so many steps, or NaN if they failed, and reports whether they may stand.
	Accept(estimate float64, steps int) bool
	// Tolerates reports what Accept would, and changes nothing.
	Tolerates(estimate float64) bool
	// Restabilise works out the stable limit again, if that is due. It calls radius for
	// max(floor, r), where r bounds the spectral radius of the Jacobian at the present state.
	Restabilise(radius func(floor float64) float64)
	// Refine shortens the step for good, so that the error which it causes is multiplied by a factor below 1.
	Refine(factor float64)
	// Transfer saves or restores the controller.
	Transfer(*snapshot.Codec)
}
