package settle

import (
	"fmt"
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

// Under automatic stopping a run ends only on a state that has been checked. This
// file says when a check is worth its cost, and what follows from its finding.

// search is what a run has learnt about its end state.
type search struct {
	// steps counts all of the run's, and spent the cost of its checks in the same units.
	steps, spent float64
	// solvedAt is the count of steps at the last attempt to solve for the state.
	solvedAt float64

	// traced is the latest finding of tangent vectors. They began at tracedAt, after so many steps.
	traced                attractor.Finding
	tracedAt, tracedSteps float64
	// estimate is an earlier amplitude that seemed settled, with its error and the start of its window.
	estimate struct{ amplitude, error, from float64 }
	// unstable is the exponent of the last state that the run was nudged off, or 0.
	unstable float64
	// stretched is set once tangent vectors have grown. A weak chaos has quiet spells, so from then on only long traces
	// count.
	stretched bool
	// reason says why the last attempt to solve for the state has failed.
	reason string
}

// forget drops what belongs to the present record.
func (s *search) forget() {
	*s = search{steps: s.steps, spent: s.spent, solvedAt: s.solvedAt, unstable: s.unstable, stretched: s.stretched}
}

const (
	attemptGrowth = 1.5 // of the run between attempts to solve, so they stay few however long it is
	// Checks may cost as much as the run itself, so that none loses more than half its speed. An
	// oscillation may well have no cycle, and is tried again before it ends, so it gets only this share.
	cycleShare = 1.0 / 64
)

// decide acts on a verdict while the run settles.
func (r *Rule) decide(v *Verdict, s *State) Action {
	const (
		// An irregular run is traced after so many steps at the latest, and again when it has grown so much.
		firstTrace, traceGrowth = 1 << 20, 4
	)
	q, search := attractor.Question{Uniform: v.decay > 0}, &r.search
	if search.steps >= max(attemptGrowth*search.solvedAt, search.spent) {
		if q = r.solvingQuestion(v); search.spent > cycleShare*search.steps {
			q.Period = 0
		}
	}
	if v.Oscillating && v.Doubt == "" && r.recurs(v) && !r.traceCovers(v) ||
		v.period > 0 && !r.escape.rising() && r.steps >= max(firstTrace, traceGrowth*search.tracedSteps) {
		q = r.lastQuestion(v)
	}
	if q.Rest || q.Period > 0 {
		search.solvedAt = search.steps
	}
	if q != (attractor.Question{Uniform: q.Uniform && r.setup.Uneven}) {
		return r.ask(q)
	}
	return r.average(v, s)
}

func (r *Rule) solvingQuestion(v *Verdict) attractor.Question {
	q := attractor.Question{Uniform: v.decay > 0}
	// Newton's method would only leap to where the run is going, or coming from.
	if e := &r.setup.Expected; v.speciesOnTheMove || e.FromNoise && e.Unstable && r.time*e.Growth < 1 && v.decay < math.Inf(1) && v.nearSteady && !r.timeIsUp() {
		return q
	}
	q.Drifting = !v.Oscillating && v.steady
	q.Rest, q.Period = v.decay > 0 || q.Drifting, v.period
	return q
}

// lastQuestion tries everything.
func (r *Rule) lastQuestion(v *Verdict) attractor.Question {
	const (
		share        = 64    // of the run's length; carrying the vectors costs some twenty times as much as a step
		wary, enough = 4, 64 // the share once they have been seen to grow, but no more than so many e-foldings
		fewestCycles = 64    // over which the swings of a vector's length average out
	)
	q := r.solvingQuestion(v)
	if r.setup.Statistical {
		return r.traceQuestion(v)
	}
	q.Uniform, q.Synchronous, q.Steps = true, v.Uniform, r.search.steps
	switch in := r.setup.Integration; {
	case r.phase != settling:
		q.Rest, q.Trace = !v.Oscillating || q.Rest, max(*in.Average, r.record.length)
	case v.period > 0:
		q.Trace, q.Accuracy, q.Longest = max(r.record.length/share, fewestCycles*max(v.period, r.setup.Rhythm)), in.Tolerance, r.record.length
		if r.search.stretched {
			longer := r.record.length / wary
			if growth := r.search.traced.Exponent; growth > 0 {
				longer = min(longer, enough/growth)
			}
			q.Trace = max(q.Trace, longer)
		}
	}
	return q
}

// traceCovers reports whether tangent vectors have been carried since a verdict's window began.
func (r *Rule) traceCovers(v *Verdict) bool {
	t := &r.search
	return t.traced.Kind != attractor.Unknown && t.tracedAt-r.record.start >= v.From && t.traced.Synchronous == v.Uniform
}

// weigh acts on a finding.
func (r *Rule) weigh(q attractor.Question, f attractor.Finding, v *Verdict, s *State) Action {
	if q.Rest || q.Period > 0 || q.Trace > 0 {
		r.search.reason = f.Reason
	}
	if f.Solution == nil && q.Trace > 0 {
		r.search.traced, r.search.tracedAt, r.search.tracedSteps = f, r.time, r.steps
		r.search.stretched = r.search.stretched || f.Stretched
	}
	switch {
	case f.Jumps && q.Trace > 0:
		v.Doubt = "the motion crosses a jump in the equations, where its stability cannot be checked; smooth the jump, or give transient and average"
		return r.leaveSettling(v, s)
	case f.Unstable && f.Arrived && !f.Seeded && !r.timeIsUp(): // otherwise it leaves by itself, on the side that it is on
		r.search.unstable, r.nudgedAt = f.Exponent, r.time
		r.settleAgain()
		return Action{Kind: Nudge, Size: f.Size}
	case f.Unstable:
		r.search.unstable = f.Exponent
	case f.Solution != nil && approaches(v, f):
		return r.adopt(f, v, s)
	}
	return r.average(v, s)
}

// approaches reports whether the run is seen to be on its way to a stable solution. Newton's
// method also finds a focus from outside a small unstable cycle, but the run's speed would not be falling.
func approaches(v *Verdict, f attractor.Finding) bool {
	switch {
	case f.Arrived || f.Kind == attractor.Periodic:
		return true
	case f.Marginal:
		return false
	}
	// The slowest rate may not show in the speed before the faster have died out, so the watched modes are asked too.
	return v.decay >= -f.Exponent/2 && (v.modesDecay || !f.Solution.Uniform)
}

// adopt puts the run on a solution, and lets it go on a little so that its last samples are of that.
func (r *Rule) adopt(f attractor.Finding, measured *Verdict, s *State) Action {
	const periods, steps = 8, 256 // the first is twice the window in which clusters are counted
	x := f.Solution
	r.settled = &Verdict{
		Uniform: x.Uniform, Oscillating: x.Period > 0, Amplitude: x.Amplitude, Error: x.Error, Frequency: math.NaN(), Pace: measured.Pace,
		Means: x.Means, NodeAmplitudes: x.NodeAmplitudes, Attractor: f.Kind, Exponent: f.Exponent, ExponentError: f.ExponentError, solved: true,
		Observed: x.Observed, Doubt: r.unboundedDoubt(x.Unbounded),
	}
	if x.Period > 0 {
		r.settled.Frequency = x.Frequency
	}
	for i, size := range x.Sizes {
		r.settled.Extinct = append(r.settled.Extinct, extinct(size, s.Scales[i]) && (r.setup.Phases == nil || r.setup.Phases[i] == 0))
	}
	if average := r.setup.Integration.Average; average != nil && *average > 0 {
		r.enter(averaging, r.time+*average)
	} else {
		r.enter(closing, min(r.setup.Deadline, r.time+max(periods*x.Period, steps*s.Step)))
	}
	return Action{Kind: Adopt, State: x.State}
}

// recurs reports whether a favourable verdict repeats one over an earlier window, and widens its error to cover
// that. A motion of several modes can pause at the turn of a slow beat, or near a state that it then leaves.
func (r *Rule) recurs(v *Verdict) bool {
	const steadier = 4 // a regular motion that is so many times steadier than asked need not repeat itself
	first, allowed := &r.search.estimate, r.setup.Integration.Tolerance*v.Amplitude
	if !v.Uniform && !r.search.stretched && v.Error <= allowed/steadier {
		return true
	}
	if r.setup.AmplitudeUnjudged { // it need only come out the same to within its errors
		allowed = max(allowed, v.Error+first.error)
	}
	if first.from > 0 && v.From < 2*first.from {
		return false
	}
	if change := math.Abs(v.Amplitude - first.amplitude); first.from > 0 && (change <= allowed || v.Uniform) {
		v.Error = max(v.Error, change, first.error/math.Sqrt2) // it falls no faster than that of a random average
		return true
	}
	first.amplitude, first.error, first.from = v.Amplitude, v.Error, v.From
	return false
}

// average ends a motion that cannot be solved for, once its average is known and tangent vectors have shown what it is.
func (r *Rule) average(v *Verdict, s *State) Action {
	const stepShare, newStepShare = 3, 6 // the step may take a third of the tolerance, and a new one aims at half that
	tolerance, traced := r.setup.Integration.Tolerance, &r.search.traced
	switch {
	case !v.Oscillating:
		return Action{}
	case v.steady && v.stepError+v.bias > tolerance/stepShare && r.adaptive() && !r.timeIsUp() && r.triedSolving():
		r.settleAgain()
		return Action{Kind: Refine, Size: tolerance / newStepShare / (v.stepError + v.bias)}
	case v.steady && v.stepError > tolerance && !r.adaptive() && r.triedSolving(): // waiting cannot mend a given step
		return r.giveUp(v, s)
	case !r.traceCovers(v) || traced.Unstable || traced.Marginal || traced.Kind == attractor.FixedPoint: // towards which it can only be dying out
		return Action{}
	case traced.Kind == attractor.Chaotic && r.hopeless(v):
		return r.giveUp(v, s)
	case v.Doubt != "" || r.record.length < r.timeNeeded(v) || !r.recurs(v) || r.observedDoubt(v, s) != "":
		return Action{}
	}
	// Unlike a solved state, such a motion may still be creeping, so it is never given as much better than was asked.
	v.Error = max(v.Error, tolerance/2*v.Amplitude)
	return r.leaveSettling(r.withTrace(v), s)
}

// triedSolving reports whether the second half of the record has had an attempt to solve for the state.
// A solved cycle does not depend on the run's step.
func (r *Rule) triedSolving() bool { return r.search.steps-r.search.solvedAt <= r.steps/2 }

// timeNeeded returns the length of record that the traced exponents call for.
func (r *Rule) timeNeeded(v *Verdict) float64 {
	const (
		// The window is half the record, and each of its batches must be many times as long as the motion's memory.
		lyapunovTimes = 2 * batches * 32
		// Within the window, what is left of the transient must be seen to shrink.
		contractionTimes = 2
		// A stable cycle can be solved for once the run is near it. If that has failed after so many, its period is too
		// long.
		cycleTimes = 64
		// A torus may be unstable at a rate too low for the vectors to show. So it must last for
		// so many cycles, which cost about as much as the vectors did, or else for this share of the budget.
		torusCycles, torusShare = 4096, 0.25
	)
	traced := &r.search.traced
	switch {
	case traced.Kind == attractor.Chaotic && v.Uniform:
		return lyapunovTimes / traced.Exponent
	case traced.Kind == attractor.Chaotic:
		return max(lyapunovTimes/traced.Exponent, r.record.length*v.excess*v.excess)
	case traced.Kind == attractor.Periodic && traced.Exponent < -traced.ExponentError:
		return cycleTimes / -traced.Exponent
	}
	needed := max(cycleTimes*r.setup.Rhythm, fewestBeats*r.setup.Beat)
	if traced.Kind == attractor.QuasiPeriodic {
		if needed = torusCycles * v.period; traced.Beside > 0 { // it may be a slow spiral into that cycle
			needed = max(needed, contractionTimes/traced.Beside)
		}
		needed = min(needed, torusShare*r.budget*r.record.length/r.steps)
	}
	if traced.Contraction > 0 {
		needed = max(needed, contractionTimes/traced.Contraction)
	}
	return needed
}

// hopeless reports whether a chaotic average would need far more time than the run has.
func (r *Rule) hopeless(v *Verdict) bool {
	const margin = 4 // the estimate is a square, and uncertain by a factor of a few
	left := min(r.end-r.time, (r.budget-r.steps)*r.record.length/r.steps)
	return r.timeNeeded(v) > margin*(r.record.length+left) && r.steps >= r.budget/margin
}

func (r *Rule) withTrace(v *Verdict) *Verdict {
	traced := &r.search.traced
	v.Attractor, v.Exponent, v.ExponentError = traced.Kind, traced.Exponent, traced.ExponentError
	return v
}

// giveUp ends the settling without a checked state, and says why.
func (r *Rule) giveUp(v *Verdict, s *State) Action {
	switch traced := &r.search.traced; {
	case r.traceCovers(v) && traced.Invadable:
		v.Doubt = fmt.Sprintf("the motion lacks a species that would grow again, at the rate %.3g", traced.Transverse)
	case r.traceCovers(v) && traced.Unstable && !traced.Synchronous:
		v.Doubt = fmt.Sprintf("the motion is unstable, at the rate %.3g", traced.Transverse)
	case r.traceCovers(v) && traced.Unstable:
		v.Doubt = fmt.Sprintf("the motion is uniform, but unstable: a difference between nodes grows at the rate %.3g", traced.Transverse)
	case r.traceCovers(v) && traced.Marginal:
		v.Doubt = "the motion is uniform, but too close to losing its synchrony to tell whether it keeps it"
	case r.traceCovers(v) && traced.Kind == attractor.Chaotic && v.Oscillating:
		r.withTrace(v)
		v.Doubt = r.chaosDoubt(v, s)
	case v.Doubt != "":
	case v.Oscillating && r.observedDoubt(v, s) != "":
		v.Doubt = r.observedDoubt(v, s)
	case r.search.unstable > 0 && !v.Oscillating:
		v.Doubt = fmt.Sprintf("the run rests near a state that is unstable, at the rate %.3g", r.search.unstable)
	case v.Oscillating:
		v.Doubt = "the motion seems steady, but there was no time to confirm that"
	default:
		v.Doubt = "the run is slow, but no stable state was found near it"
	}
	if r.search.reason != "" && v.Attractor != attractor.Chaotic {
		v.Doubt += "; " + r.search.reason
	}
	return r.leaveSettling(v, s)
}

// characterise adds a finding to the verdict of a run of given length, and changes nothing else in it.
func characterise(v *Verdict, f attractor.Finding) *Verdict {
	if f.Kind == attractor.Unknown {
		return v
	}
	v.Exponent, v.ExponentError = f.Exponent, f.ExponentError
	switch {
	case f.Unstable:
	case f.Solution != nil, f.Kind == attractor.Chaotic && v.period > 0, f.Kind != attractor.Chaotic && v.Doubt == "":
		v.Attractor = f.Kind
	}
	return v
}
