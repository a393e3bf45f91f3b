package settle

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/state"
)

// Review tests the stopping criteria. It answers an action of that kind.
func (r *Rule) Review(s *State) Action {
	if s.NodeChanged {
		clear(r.record.turns)
	}
	// Where the end is given, a verdict only tells the driver how often to sample, and one for each doubling of the record will do.
	doubles := bits.Len(uint(r.samples)) < bits.Len(uint(r.nextReview))
	if r.phase != settling && (r.record == nil || !doubles || s.Brief) {
		return Action{}
	}
	v, a := r.judge(s), Action{}
	if r.phase == settling {
		r.escape.note(r.search.steps, s.Values)
		a = r.decide(v, s)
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
	case r.phase == settling && r.escape.certain(s.Values, s.UsualSize):
		return Action{Kind: Escape}
	case r.phase == settling:
		return r.ask(r.lastQuestion(v))
	case r.settled != nil:
		return r.finish(r.averaged(v), s)
	case r.setup.Characterise:
		return r.ask(r.lastQuestion(v))
	}
	return r.finish(v, s)
}

// Answer takes what was found. It answers an action of the kind Examine, with the same state.
func (r *Rule) Answer(f attractor.Finding, s *State) Action {
	q, v := r.question, r.judge(s)
	r.search.spent += f.Cost
	if r.phase != settling {
		return r.finish(characterise(v, f), s)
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

func (r *Rule) judge(s *State) *Verdict {
	return new(r.record.judge(situation{
		expected: r.setup.Expected, tolerance: r.setup.Integration.Tolerance, state: s,
		undisturbed: r.time - r.nudgedAt, whole: r.phase == averaging, checked: r.phase == settling, contraction: r.search.traced.Contraction,
	}))
}

// settleAgain starts a new record, on what is left of the budget.
func (r *Rule) settleAgain() {
	r.budget -= r.steps
	r.enter(settling, r.end)
}

// leaveSettling goes on to a given time of averaging, if there is one.
func (r *Rule) leaveSettling(v *Verdict, s *State) Action {
	if average := r.setup.Integration.Average; average != nil && *average > 0 {
		r.record.mainFrequency(v, s.Scales)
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
	if v.Doubt == "" && !v.Uniform && v.Error > r.setup.Integration.Tolerance*v.Amplitude {
		v.Doubt = fmt.Sprintf("the given average is too short: it is known only to %.2g%%", 100*v.Error/v.Amplitude)
	}
	return &v
}

func (r *Rule) finish(v *Verdict, s *State) Action {
	if r.settled == nil {
		r.record.mainFrequency(v, s.Scales)
	}
	v.ExtinctionTime = math.NaN()
	for i, p := range r.presence {
		v.Extinct[i] = v.Extinct[i] && (v.solved || p.gone(r.time))
		if earlier := v.ExtinctionTime < p.lastSeen; v.Extinct[i] && p.absent && !earlier {
			v.ExtinctionTime = p.lastSeen
		}
	}
	if v.Doubt != "" {
		v.Doubt = fmt.Sprintf("at t = %.6g %s", r.time, v.Doubt)
	}
	if r.setup.Integration.Instant() {
		r.useLastState(v, s.Values)
	}
	return Action{Kind: Finish, Verdict: v}
}

// useLastState puts the last state's values in place of averages.
func (r *Rule) useLastState(v *Verdict, x []float64) {
	v.NodeAmplitudes = state.NodeAmplitudes(x, r.setup.Species)
	last := floats.Norm(v.NodeAmplitudes, 2)
	v.Amplitude, v.Error, v.Means = last, v.Error+math.Abs(last-v.Amplitude), state.Means(x, r.setup.Species)
	if v.Doubt == "" && !v.Uniform && v.Error > r.setup.Integration.Tolerance*v.Amplitude {
		v.Doubt = "the amplitude varies in time, and there was no time to average it over"
	}
}
