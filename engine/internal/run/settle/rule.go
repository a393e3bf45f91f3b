// Package settle decides when a run stops, and what its samples show.
//
// A [Rule] is a state machine. Its driver integrates, hands it each [Sample],
// and carries out the [Action] that comes back. It has no clock of its own,
// and knows nothing of batches or of the method that takes the steps.
package settle

import (
	"cmp"
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Setup is what a rule knows of its run beforehand. It never changes.
type Setup struct {
	// Integration has a Tolerance above zero. Its Step is zero if the driver adapts the step.
	Integration spec.Integration
	Species     int
	Expected    Expectation
	// Deadline and Budget are the time, and the number of steps, at which the run stops waiting to settle. Either may
	// be +Inf.
	Deadline, Budget float64
	// Characterise asks what a run of given length has ended on.
	Characterise bool

	// Uneven is set if a uniform steady state is not worth asking for by itself.
	Uneven bool
	// Quiet is the time before which the equations do not yet repeat themselves, and Rhythm is their longest period, or
	// 0.
	Quiet, Rhythm float64
	// Beat is the period of the slowest beat between their periods, or 0.
	Beat float64
	// Statistical is set if no state can be solved for, so that the run stops on the errors of its averages. A Noisy
	// one is not traced either.
	Statistical, Noisy bool
	// PhaseCycles is set if such a run's phases may yet turn on a cycle that can be solved for.
	PhaseCycles bool
	// Clock is the period of the phases that stand for the time, if they have one and drive other species, or else 0.
	Clock float64
	// Phases holds each species' period, or 0. It is nil if there are none.
	Phases      []float64
	Observables []Observable

	// AmplitudeUnjudged is set if the amplitude, and with it the species' means, need not reach the tolerance.
	AmplitudeUnjudged bool
	// Names holds those of the species, for the messages. It may be nil.
	Names []string
}

// The channels of a sample. The mean of each species follows, and then the energy of each watched mode.
const (
	Amplitude    = iota
	SquaredSpeed // |dx/dt|², summed over nodes and species
	SquaredJerk  // likewise for the third derivative
	FirstMean
)

// Sample is what the driver saw after some steps.
type Sample struct {
	Time float64
	// Steps counts their work, in steps of RK4.
	Steps int
	// Rejected is set if the steps were taken back, to Time. The rest is then not read.
	Rejected bool
	// Span is the time that the sample stands for in averages. If it is zero, only the means are read.
	Span     float64
	Channels []float64
	// Observed holds all values of each observable.
	Observed []float64
	// Node holds the species on the node whose oscillation is timed.
	Node []float64
	// Scales holds the largest size that each species has had.
	Scales []float64
}

// State is the costlier look at the run that Review and Conclude need. It is not kept.
type State struct {
	// Values is laid out as [node][species]. Scales is as in Sample, and covers it.
	Values, Scales []float64
	// Step is the time step. GrowthError is the error that it causes in the leading growth
	// rate, and OrbitError that in an oscillation which turns by some angle in a step.
	Step, GrowthError float64
	OrbitError        func(angle float64) float64
	// Densities marks the species that cannot be negative. It is needed only under automatic stopping.
	Densities []bool
	// Extent is the largest value, as a multiple of its species' typical size. UsualExtent returns the same for the
	// start and all steady states, which is costly.
	Extent      float64
	UsualExtent func() float64
	// NodeChanged is set if Sample.Node will come from another node.
	NodeChanged bool
	// Brief is set if the phase is so short that every step or two is sampled anyway.
	Brief bool
	// Roughness is how many times the usual rounding a step leaves, if that is above 1.
	Roughness float64
	// Bias is the relative error in the averages that comes from the step's treatment of noise, and of the kinks at
	// switches.
	Bias float64
	// NodeAmplitudes returns each node's present distance from the network means.
	NodeAmplitudes func() []float64
}

// Kind is what the driver must do next.
type Kind int

// The kinds of action.
const (
	// Continue asks for the next sample.
	Continue Kind = iota
	// Review and Conclude ask for a call of the method of that name.
	Review
	Conclude
	// Examine asks for Rule.Question to be looked into, and for a call of Answer.
	Examine
	// Restart begins a new record at the present state, which is never gone back behind. Its first sample is of that
	// state.
	Restart
	// Nudge displaces the state at random, by a small share of Size, and then is a Restart.
	Nudge
	// Adopt replaces the state by State, and then is a Restart.
	Adopt
	// Refine multiplies the step's error by Size, and then is a Restart.
	Refine
	// Finish ends the run with the Verdict.
	Finish
	// Escape ends a run whose solution grows without bound.
	Escape
)

// Action is a rule's answer.
type Action struct {
	Kind  Kind
	Size  float64
	State []float64
	// Verdict is not nil if the record was judged.
	Verdict *Verdict
}

// phase is a part of a run. Which ones it has depends on the durations given.
type phase int

const (
	discarding phase = iota // for the given transient
	settling                // until the evidence suffices
	averaging               // for the given time
	closing                 // briefly, on a solved state
)

// Rule is the stopping rule of one run.
type Rule struct {
	setup *Setup

	phase     phase
	time, end float64
	// steps counts from the phase's start, and budget is what settling had left then.
	steps, budget       float64
	samples, nextReview int

	record   *record // nil while nothing is recorded
	presence []presence
	nudgedAt float64

	search search
	escape escape
	// question is the last one asked, and settled the verdict with which settling ended.
	question attractor.Question
	settled  *Verdict
}

// NewRule returns a rule at time zero, which waits for a sample of the start.
func NewRule(s *Setup) *Rule {
	r := &Rule{setup: s, budget: s.Budget, presence: make([]presence, s.Species)}
	if in := s.Integration; in.Fixed() {
		r.enter(discarding, *in.Transient)
	} else if in.Transient != nil || s.Quiet > 0 {
		r.enter(discarding, max(s.Quiet, *cmp.Or(in.Transient, new(0.0))))
	} else {
		r.enter(settling, s.Deadline)
	}
	return r
}

// End returns the time at which the phase ends at the latest. The driver must sample there exactly.
func (r *Rule) End() float64 { return r.end }

// Timed reports whether the phase has a given length, and so no budget of steps.
func (r *Rule) Timed() bool { return r.phase != settling }

// Steps returns the number of steps in the phase so far.
func (r *Rule) Steps() float64 { return r.steps }

// Outlook returns the steps taken, and estimates those to come, given their length and how many were expected in all.
func (r *Rule) Outlook(dt, expected float64) (taken, left float64) {
	in, taken := &r.setup.Integration, r.search.steps
	left = (r.end - r.time) / dt
	if r.phase == settling {
		// The lengths of runs are spread over decades, so four in five of those that have lasted long go on for a
		// quarter as long again.
		left = min(left, r.budget-r.steps, max(expected-taken, taken/4))
	} else if r.phase == discarding && !in.Fixed() {
		left = max(left, expected-taken)
	}
	if r.phase < averaging && in.Average != nil {
		left += *in.Average / dt
	}
	return taken, max(0, left)
}

// Recording reports whether samples are averaged in this phase.
func (r *Rule) Recording() bool { return r.record != nil }

// Recorded returns when the record began, and the time from then to its latest sample. It needs Recording.
func (r *Rule) Recorded() (start, length float64) { return r.record.start, r.record.length }

// ClearRecord forgets all samples, for a run that is back at the record's start. It reports whether there was time to.
// It needs Recording.
func (r *Rule) ClearRecord() bool {
	if r.steps > r.budget/2 {
		return false
	}
	r.record, r.samples, r.nextReview = newRecord(r.setup.Species, r.record.start), 0, 0
	return true
}

func (r *Rule) enter(p phase, end float64) {
	r.phase, r.end, r.steps, r.samples, r.nextReview, r.record = p, end, 0, 0, 0, nil
	r.search.forget()
	// With no time to average over, the transient is all the evidence there is.
	if p == settling || p == averaging || p == discarding && r.setup.Integration.Instant() && r.setup.Integration.Fixed() {
		r.record = newRecord(r.setup.Species, r.time)
	}
}

func (r *Rule) restart(p phase, end float64) Action {
	r.enter(p, end)
	return Action{Kind: Restart}
}

// Take reads a sample, and keeps no part of it.
func (r *Rule) Take(s *Sample) Action {
	r.time, r.steps = s.Time, r.steps+float64(s.Steps)
	r.search.steps += float64(s.Steps)
	if !s.Rejected {
		r.samples++
		for i := range r.presence {
			r.presence[i].note(s.Time, math.Abs(s.Channels[FirstMean+i]) > extinctBelow*s.Scales[i])
		}
		if s.Span > 0 {
			r.record.observed.add(s.Time-r.record.start, s.Span, s.Observed)
			r.record.add(s.Time, s.Span, s.Channels, s.Node)
		}
	}
	switch in := &r.setup.Integration; {
	case r.phase == settling && r.timeIsUp():
		return Action{Kind: Conclude}
	case r.time < r.end:
		return r.scheduleReview()
	case r.record != nil || r.phase == closing:
		return Action{Kind: Conclude}
	case !in.Fixed():
		return r.restart(settling, r.setup.Deadline)
	default:
		return r.restart(averaging, r.time+*in.Average)
	}
}

// scheduleReview asks for a review every max(64, n/10) samples, where n have been taken.
func (r *Rule) scheduleReview() Action {
	const (
		soonest = 64 // a review costs as much as some dozens of samples
		growth  = 10 // so a run overshoots its end by a tenth at most
	)
	if r.samples < r.nextReview {
		return Action{}
	}
	first := r.nextReview == 0
	r.nextReview = r.samples + max(soonest, r.samples/growth)
	if first || r.record == nil && !r.adaptive() {
		return Action{}
	}
	return Action{Kind: Review}
}

func (r *Rule) timeIsUp() bool { return r.time == r.end || r.steps >= r.budget }

// Question returns what an action of the kind Examine asks, and which species may be taken to have died out.
func (r *Rule) Question(s *State) (q attractor.Question, extinct []bool) {
	return r.question, r.judge(s).fading
}

func (r *Rule) adaptive() bool { return r.setup.Integration.Step == 0 }
