package ode

import (
	"math"
	"math/cmplx"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
)

// Stiffness is what the state of a run allows a step to be.
type Stiffness struct {
	// Radius bounds all rates. Local bounds those within a node, and Transport the others.
	Radius, Local, Transport float64
	// Ringing is the largest [Ringing] of any node's own oscillations, or 0.
	Ringing float64
}

// Ringing returns the frequency of an undamped oscillation that would need as short a step as one of some rate. A
// stiff step changes its size by up to z⁴/18, and that may not outweigh two thirds of its own growth or decay.
func Ringing(rate complex128) float64 {
	size := cmplx.Abs(rate)
	return size / max(1, math.Cbrt(12*math.Abs(real(rate))/size)/resolution(0.01))
}

// StiffnessEstimator is how a Switcher looks at its run. Stiffness is costly.
type StiffnessEstimator interface {
	// NearSteady reports whether the slow rates of Demands apply.
	NearSteady() bool
	Stiffness() Stiffness
}

// Options says which kinds a Switcher may choose, for a system of what size.
type Options struct {
	// Forced rules out RK4, and Implicit allows Rosenbrock's method.
	Forced, Implicit bool
	Species, Nodes   int
}

// Switcher is a Controller that also chooses the kind of step. It leaves RK4 only while that is held back by
// stability, and only for a kind that does the same time with clearly less work. Until then it changes nothing.
type Switcher struct {
	rk      *rk4Controller
	demands *Demands
	options Options

	choice Choice
	// dt is a stiff step, and limit the longest that the last look allowed. allowed is its relative error.
	dt, limit, allowed float64
	// ceiling is the longest step of RK4 that is accurate, whatever its stability, or 0 before that is needed.
	ceiling float64
	// local is that of Stiffness, and near is NearSteady.
	local float64
	near  bool
	// taken is the last step. The next must be short beside the record's length, and beside its whole.
	// opening is the stiff step with which the record began, and need not be shortened for it.
	taken, length, whole, opening float64
	// since counts the steps since the last look, and wait how many of RK4 must pass before the next.
	since, wait int
	// spell sums the work and the time since the last switch, and recent the same over the last few steps.
	spell, recent effort
	doubts        int
	// edge is the step that limitToStabilityRegion allows, and earlier the last error of any kind of step.
	edge, earlier        float64
	rejected, unresolved bool
}

type effort struct{ work, time, steps float64 }

const (
	soonest, latest = 16, 1 << 14
	// A kind is tried if it may save this factor of work, and kept while it saves the second.
	worthTrying, worthKeeping = 2.5, 1.2
	// errorShare is a stiff step's error, as a share of the tolerance. These methods are of low order, and their errors add up.
	errorShare = 1e-3
	// samplesOfRecord is how many a record needs, for its second half to show a trend.
	samplesOfRecord = 512
)

// NewSwitcher keeps its demands. It needs a Look before its first step, if it is forced.
func NewSwitcher(l Limits, d *Demands, o Options) *Switcher {
	rk := newRK4Controller(l)
	return &Switcher{rk: rk, demands: d, options: o, dt: rk.dt, whole: math.Inf(1), wait: soonest, allowed: math.Ldexp(errorShare*min(l.Tolerance, 0.1), -3*l.halvings)}
}

// Choice returns that for the next step.
func (s *Switcher) Choice() Choice { return s.choice }

func (s *Switcher) stiff() bool { return s.choice.Kind.Stiff() }

// Step implements Controller, as do the methods down to Refine.
func (s *Switcher) Step() float64 {
	if s.stiff() {
		return s.dt
	}
	return s.rk.dt
}

// Limits returns those of RK4.
func (s *Switcher) Limits() Limits { return s.rk.limits }

// Tolerates has no slack for a stiff step, which is taken back on its own.
func (s *Switcher) Tolerates(estimate float64) bool {
	if s.stiff() {
		return estimate <= s.permitted()
	}
	return s.rk.Tolerates(estimate)
}

// permitted returns the error that the present kind of stiff step may have.
func (s *Switcher) permitted() float64 { return s.allowed / kinds[s.choice.Kind].stricter }

// limitToStabilityRegion keeps the step inside that, which some complex rate may leave. The error alone would let it hover on
// the edge, where the noise passes for an oscillation. It shows as an error that does not fall, in a motion that is not resolved.
func (s *Switcher) limitToStabilityRegion(estimate float64) {
	const (
		rounding = 1e-13 // an estimate that says nothing
		falling  = 0.9   // that of a mode within the region falls by more in each step
		shorten  = 0.7   // which brings the step well inside
		relax    = 1.01  // for each step, so that the limit is forgotten after some hundreds
	)
	amplified := s.choice.Rounding(s.taken)
	noise := max(rounding, 0x1p-52*amplified*amplified)
	s.edge *= relax
	if s.unresolved && estimate > max(noise, falling*s.earlier) && s.taken == s.dt {
		s.edge = shorten * s.taken
	}
	s.earlier = estimate
}

// StepFactor returns what to multiply a stiff step by, given its error, which may be NaN.
func StepFactor(estimate, allowed float64) float64 {
	const safety, shortest, longest = 0.85, 0.2, 4
	if factor := safety * math.Cbrt(allowed/estimate); factor > shortest {
		return min(factor, longest)
	}
	return shortest
}

// Accept needs Took first.
func (s *Switcher) Accept(estimate float64, steps int) bool {
	if s.since += steps; !s.stiff() {
		s.earlier = estimate
		return s.rk.Accept(estimate, steps)
	}
	accepted, factor := s.Tolerates(estimate), StepFactor(estimate, s.permitted())
	if s.rejected {
		factor = min(factor, 1)
	}
	s.limitToStabilityRegion(estimate)
	for _, e := range []*effort{&s.spell, &s.recent} {
		if e.work, e.steps = e.work+s.work(s.choice, s.taken), e.steps+1; accepted {
			e.time += s.taken
		}
	}
	if s.rejected = !accepted; s.taken == s.dt || factor < 1 { // one that was cut short for the end of a phase says little
		s.dt = s.taken * factor
	}
	s.dt = min(s.dt, s.limit, s.edge, s.sampled())
	return accepted
}

// Restabilise leaves a stiff step to Look.
func (s *Switcher) Restabilise(radius func(floor float64) float64) {
	if !s.stiff() {
		s.rk.Restabilise(radius)
	}
}

// Refine acts on both kinds of step.
func (s *Switcher) Refine(factor float64) {
	if s.allowed *= factor * math.Sqrt(factor); !s.stiff() {
		s.rk.Refine(factor)
		s.ceiling = s.rk.limits.Accurate
	}
}

// Took notes the step that Accept will be told of, and its Stepper.Motion.
func (s *Switcher) Took(dt, squaredSpeed, squaredJerk float64) {
	s.taken, s.unresolved = dt, squaredJerk*dt*dt*dt*dt > squaredSpeed
}

// Record says how long the run's record is so far, and how long it will be. Either is +Inf where it sets no bound.
func (s *Switcher) Record(sofar, whole float64) {
	if s.length, s.whole = sofar, whole; sofar == 0 && s.stiff() {
		s.opening = math.Ldexp(s.dt, s.rk.limits.halvings)
	}
	s.dt = min(s.dt, s.sampled())
}

// TightenTolerance is told that the run has come to rest on an unstable state. If that happens again, the steps may be damping its growth.
func (s *Switcher) TightenTolerance() { s.doubts, s.since = s.doubts+1, latest }

// OrbitError returns the relative error that stiff steps cause in an average.
func (s *Switcher) OrbitError() float64 {
	const steps = 100 // whose errors add up before they are forgotten
	return steps * s.allowed
}

// Near reports what the last look saw.
func (s *Switcher) Near() bool { return s.near }

// Transfer implements Controller.
func (s *Switcher) Transfer(c *snapshot.Codec) {
	s.rk.Transfer(c)
	s.choice.Transfer(c)
	c.Floats(&s.dt, &s.limit, &s.allowed, &s.ceiling, &s.edge, &s.earlier, &s.local, &s.taken, &s.length, &s.whole, &s.opening, &s.spell.work, &s.spell.time, &s.spell.steps, &s.recent.work, &s.recent.time, &s.recent.steps)
	c.Ints(&s.since, &s.wait, &s.doubts)
	c.Bools(&s.near, &s.rejected)
}

// Transfer saves or restores a choice.
func (c *Choice) Transfer(codec *snapshot.Codec) {
	codec.Ints((*int)(&c.Kind))
	codec.Floats(&c.Radius, &c.Transport)
}
