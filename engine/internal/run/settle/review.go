package settle

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

// Review tests the stopping criteria. It answers an action of that kind.
func (r *Rule) Review(s *State) Action {
	if s.NodeChanged {
		clear(r.record.turns)
	}
	// Where the end is given, a verdict only tells the driver how often to sample, and one for each doubling of the
	// record will do.
	doubles := bits.Len(uint(r.samples)) < bits.Len(uint(r.nextReview))
	if r.phase != settling && (r.record == nil || !doubles || s.Brief) {
		return Action{}
	}
	v, a := r.judge(s), Action{}
	if r.phase == settling {
		r.escape.note(r.search.steps, s.Extent)
		if r.setup.Statistical {
			a = r.decideOnAverages(v, s)
		} else {
			a = r.decide(v, s)
		}
	}
	if a.Verdict == nil {
		a.Verdict = v
	}
	return a
}

// Conclude ends a phase whose time or budget is up. It answers an action of that kind.
func (r *Rule) Conclude(s *State) Action {
	if r.phase == closing {
		return r.finish(r.settled, s)
	}
	v := r.judge(s)
	switch {
	case r.phase == settling && r.escape.certain(s.Extent, s.UsualExtent):
		return Action{Kind: Escape}
	case r.phase == settling && r.setup.Noisy:
		return r.leaveAverages(v, s)
	case r.phase == settling && r.setup.Statistical:
		return r.ask(r.traceQuestion(v))
	case r.phase == settling:
		return r.ask(r.lastQuestion(v))
	case r.settled != nil:
		r.observedDoubt(v, s)
		return r.finish(r.averaged(v), s)
	case r.setup.Characterise && !r.setup.Noisy:
		return r.ask(r.lastQuestion(v))
	}
	return r.finish(v, s)
}

// Abandon returns the last verdict of a run that cannot go on, for some cause. It needs a record with samples.
func (r *Rule) Abandon(s *State, cause string) *Verdict {
	v := r.judge(s)
	v.Doubt, r.settled = cause, nil
	return r.finish(v, s).Verdict
}

// Answer takes what was found. It answers an action of the kind Examine, with the same state.
func (r *Rule) Answer(f attractor.Finding, s *State) Action {
	q, v := r.question, r.judge(s)
	r.search.spent += f.Cost
	if r.phase != settling {
		return r.finish(characterise(v, f), s)
	}
	switch {
	case !r.setup.Statistical:
	case f.Solution != nil && !f.Unstable:
		return r.adopt(f, v, s)
	case q.Trace == 0:
		return Action{}
	default:
		return r.weighTrace(f, v, s)
	}
	a := r.weigh(q, f, v, s)
	if a.Kind == Continue && r.timeIsUp() {
		a = r.giveUp(v, s)
	}
	if a.Verdict == nil {
		a.Verdict = v
	}
	return a
}

func (r *Rule) ask(q attractor.Question) Action {
	r.question = q
	return Action{Kind: Examine}
}

func (r *Rule) judge(s *State) *Verdict { return new(r.record.judge(r.situation(s))) }

func (r *Rule) situation(s *State) situation {
	return situation{
		setup: *r.setup, expected: r.setup.Expected, tolerance: r.setup.Integration.Tolerance, state: s,
		undisturbed: r.time - r.nudgedAt, whole: r.phase == averaging, checked: r.phase == settling, contraction: r.search.traced.Contraction,
	}
}

// settleAgain starts a new record, on what is left of the budget.
func (r *Rule) settleAgain() {
	r.budget -= r.steps
	r.enter(settling, r.end)
}

// leaveSettling goes on to a given time of averaging, if there is one.
func (r *Rule) leaveSettling(v *Verdict, s *State) Action {
	if average := r.setup.Integration.Average; average != nil && *average > 0 {
		r.complete(v, s)
		r.settled = v
		return r.restart(averaging, r.time+*average)
	}
	return r.finish(v, s)
}

// averaged returns the plain averages over the given time, with what settling established. That is the
// better estimate of the long-time amplitude, so the error is the distance from it.
func (r *Rule) averaged(plain *Verdict) *Verdict {
	v := *r.settled
	v.Error += math.Abs(plain.Amplitude - v.Amplitude)
	v.Amplitude, v.Means, v.From, v.NodeAmplitudes = plain.Amplitude, plain.Means, 0, nil
	const tooShort = "the given average is too short: "
	tolerance := r.setup.Integration.Tolerance
	if v.Doubt == "" && !v.Uniform && !r.setup.AmplitudeUnjudged && v.Error > tolerance*v.Amplitude {
		v.Doubt = tooShort + knownOnly("the amplitude", v.Error/v.Amplitude, tolerance)
	}
	v.Observed = plain.Observed
	for k, settled := range r.settled.Observed {
		o := &v.Observed[k]
		o.Error = settled.Error + math.Abs(o.Mean-settled.Mean)
	}
	k := 0
	for _, observable := range r.setup.Observables {
		for _, o := range v.Observed[k:][:observable.Values] {
			if v.Doubt == "" && observable.judged() && o.Error > tolerance*o.Scale() && o.Error > fadedBelow*slices.Max(v.Means) {
				v.Doubt = tooShort + knownOnly(observable.subject(false), o.Error/o.Scale(), tolerance)
			}
		}
		k += observable.Values
	}
	return &v
}

// complete adds to the last verdict on a record what is too costly for every one.
func (r *Rule) complete(v *Verdict, s *State) {
	if !r.setup.Statistical {
		r.record.mainFrequency(v, s.Scales)
	}
	if doubt := r.observedDoubt(v, s); !r.setup.Integration.Instant() {
		v.Doubt = cmp.Or(v.Doubt, doubt, r.beatDoubt(v))
	}
}

// beatDoubt says if an average has seen too little of the forcing's slowest beat to know its own error.
func (r *Rule) beatDoubt(v *Verdict) string {
	const fewest = 2 // with less, the slowest components of the window miss it
	if v.solved || r.record.length-v.From >= fewest*r.setup.Beat {
		return ""
	}
	return fmt.Sprintf("the terms in t beat with a period of %.4g, of which the average has not covered two", r.setup.Beat)
}

func (r *Rule) finish(v *Verdict, s *State) Action {
	if r.settled == nil {
		r.complete(v, s)
	}
	for i, p := range r.presence {
		v.Extinct[i] = v.Extinct[i] && (v.solved || p.gone(r.time))
	}
	r.Spare(v, make([]bool, r.setup.Species))
	r.describeEnd(v, s)
	if v.Doubt != "" {
		v.Doubt = fmt.Sprintf("at t = %.6g %s", r.time, v.Doubt)
	}
	if r.setup.Integration.Instant() {
		r.useLastState(v, s.Values)
		r.useLastValues(v, s)
	}
	v.MeanErrors = r.meanErrors(v, s)
	return Action{Kind: Finish, Verdict: v}
}

// useLastState puts the last state's values in place of averages.
func (r *Rule) useLastState(v *Verdict, x []float64) {
	v.NodeAmplitudes = state.NodeAmplitudes(x, r.setup.Species)
	last := floats.Norm(v.NodeAmplitudes, 2)
	v.Amplitude, v.Error, v.Means = last, v.Error+math.Abs(last-v.Amplitude), state.Means(x, r.setup.Species)
	if v.Doubt == "" && !v.Uniform && !r.setup.AmplitudeUnjudged && v.Error > r.setup.Integration.Tolerance*v.Amplitude {
		v.Doubt = "the amplitude varies in time, and there was no time to average it over"
	}
}
