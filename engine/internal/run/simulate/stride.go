package simulate

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/lanes"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// When a simulation looks at its state.

// Numbers of steps between samples. They are powers of two, so that lanes sample together.
const (
	usualStride   = 4
	quietStride   = 16 // when only the step is being adapted
	longestStride = 64
	blindStride   = lanes.LongestStretch // when only a divergence could be seen
)

// onTime is the share of a step by which the end of a phase may be missed, and count as met.
const onTime = 1e-6

// clock counts the time in steps from the last change of step, so that rounding does not build up.
type clock struct{ time, origin, step, steps float64 }

func (c *clock) advance(taken lanes.Stretch, end float64) {
	if taken.Step != c.step {
		c.origin, c.step, c.steps = c.time, taken.Step, 0
	}
	c.steps += float64(taken.Steps)
	c.time = c.origin + c.steps*taken.Step
	if end-c.time <= onTime*taken.Step {
		c.time = end
	}
}

// end returns the next time at which the run must be sampled.
func (s *Simulation) end() float64 { return min(s.rule.End(), s.piece.End) }

// plan sets the next stretch. A phase ends exactly on time, with a shorter last step if need be.
func (s *Simulation) plan() {
	if s.clock.time >= s.piece.End && s.clock.time < s.rule.End() {
		// The run is sampled on both sides of a switch, and never goes back across one.
		s.piece, s.switches, s.stride = s.setup.forcing.From(s.clock.time), s.switches+1, 1
		s.save()
		s.setNext(0, 1)
		return
	}
	dt, steps := s.step(), s.stride
	if s.control != nil && s.piece.Step < math.Inf(1) {
		dt = min(dt, math.Ldexp(s.piece.Step*ode.Fineness(s.setup.run.Integration.Tolerance), -s.repetition.halvings))
	}
	if s.control != nil && s.setup.repeating() != nil && !s.setup.noisy {
		dt = min(dt, math.Ldexp(s.setup.stepWithin(s.piece), -s.repetition.halvings))
	}
	switch unseen := !s.rule.Recording(); {
	case s.stiff():
		steps = 1
	case unseen && s.control != nil:
		steps = quietStride
	case unseen:
		steps = blindStride
	case s.recordIsBrief():
		steps = s.briefStride()
	}
	left := s.end() - s.clock.time
	if whole := left/dt + onTime; whole >= 1 {
		steps = int(min(whole, float64(steps)))
	} else {
		dt, steps = left, 1
	}
	s.setNext(dt, steps)
}

// part is a share of the steps between two of the run's own samples. Probes may need to see the state more often than
// the run does. It pauses for them, and decides nothing then, so that it is the same run with any probes or none.
type part struct {
	steps  lanes.Stretch
	before int // the steps of earlier parts
}

func (s *Simulation) setNext(dt float64, steps int) {
	s.next = lanes.Stretch{Step: dt, Steps: steps}
	if dt > 0 {
		s.next.Choice = s.choice()
	}
	s.setPart(0)
	s.setClock(0)
}

func (s *Simulation) setPart(before int) {
	steps := s.next.Steps - before
	if s.probes.Watches() || s.pausesForTiming() {
		steps = min(steps, usualStride)
	}
	s.part = part{lanes.Stretch{Step: s.next.Step, Choice: s.next.Choice, Steps: steps, Left: steps}, before}
}

// glimpse shows the probes the state after a part, unless that is sure to be taken back.
func (s *Simulation) glimpse() {
	taken, then := s.part.before+s.part.steps.Steps, s.clock
	then.advance(lanes.Stretch{Step: s.next.Step, Steps: taken}, s.end())
	if numeric.Finite(s.lane.Batch.Amplitude(s.lane.Index)) && (s.control == nil || s.control.Tolerates(s.lane.Stepper.Error(s.lane.Index))) {
		if s.probes != nil {
			s.probes.Offer(then.time, s.show)
		}
		if s.pausesForTiming() {
			s.timeNodes(then.time)
		}
	}
	s.setPart(taken)
}

// fewestSamples is how many a phase of given length gets, if it has the steps: enough to fill a history.
const fewestSamples = 512

// recordLasts reports whether the record has room for so many steps.
func (s *Simulation) recordLasts(steps float64) bool {
	start, _ := s.rule.Recorded()
	return s.rule.End()-start >= steps*s.step()
}

// recordIsBrief reports whether the phase has too few steps for the usual stride.
func (s *Simulation) recordIsBrief() bool {
	return s.rule.Recording() && !s.recordLasts(fewestSamples*usualStride)
}

// briefStride is that of a brief record. Two automatic steps never span enough of a cycle to alias, but two given ones
// may.
func (s *Simulation) briefStride() int {
	if s.control != nil && s.recordLasts(fewestSamples*2) {
		return 2
	}
	return 1
}

// chooseStride takes the rate of the motion.
func (s *Simulation) chooseStride(pace float64) {
	const (
		largestAngle = 0.5              // a dozen samples in a cycle, so that no strong harmonic can alias
		fineAngle    = largestAngle / 4 // fifty are enough for any purpose
	)
	if s.setup.repeating() != nil || s.clock.time < s.setup.rule.Quiet { // the pace may be that of a quiet season
		return
	} else if s.setup.noisy { // it is the noise's. Samples much closer than the fastest time scale only repeat each other.
		for s.stride = longestStride; s.stride > usualStride && s.usual.radius*s.step()*float64(s.stride) > 2*largestAngle; {
			s.stride /= 2
		}
		return
	}
	// A given step needs no watching, and may be far finer than the motion.
	reaction := s.setup.linear.ReactionRate
	if angle := max(pace, reaction) * s.step(); s.control == nil && reaction > 0 && angle*2*usualStride <= fineAngle {
		s.stride = min(2*s.stride, longestStride)
		for angle*float64(s.stride) > fineAngle {
			s.stride /= 2
		}
		return
	}
	s.stride = usualStride
	for s.stride > 1 && pace*s.step()*float64(s.stride) > largestAngle {
		s.stride /= 2
	}
}
