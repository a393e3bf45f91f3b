package settle

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/linear"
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
		a = r.decide(v, s)
	}
	a.Verdict = v
	return a
}

// Conclude ends a phase whose time or budget is up. It answers an action of that kind.
func (r *Rule) Conclude(s *State) Action {
	v := r.judge(s)
	if r.phase == settling {
		return r.leaveSettling(v, s)
	}
	return r.finish(v, s)
}

func (r *Rule) judge(s *State) *Verdict {
	return new(r.record.judge(situation{
		expected: r.setup.Expected, tolerance: r.setup.Integration.Tolerance, state: s,
		undisturbed: r.time - r.nudgedAt, whole: r.phase == averaging,
	}))
}

// decide acts on a verdict while the run settles.
func (r *Rule) decide(v *Verdict, s *State) Action {
	const (
		atRest = 1e-12 // a pattern below this share of the state is rounding, and gives no mode a start
		// What stands in for noise, relative to the state, or to the least size if the state is near zero.
		noise, leastSize = 1e-6, 1e-3
		// At rest nothing masks a mode, and a large nudge could change the pattern.
		stationaryShare = 1e-3
		// The step may take a third of the tolerance. A new one aims at half that.
		stepShare, newStepShare = 3, 6
	)
	expected, tolerance, size := &r.setup.Expected, r.setup.Integration.Tolerance, floats.Norm(s.Values, 2)
	switch {
	case v.stuck && !expected.Bound && r.nudgedAt == 0 && v.Error <= atRest*size:
		return r.nudge(noise*max(size, leastSize), false)
	case v.steady && expected.Rivals && !r.rivalsSeeded && v.Oscillating:
		return r.nudge(linear.RivalShare*v.Amplitude, true)
	case v.steady && expected.Rivals && !r.rivalsSeeded:
		return r.nudge(stationaryShare*v.Amplitude, true)
	case v.steady && v.stepError > tolerance/stepShare && r.adaptive():
		r.settleAgain()
		return Action{Kind: Refine, Size: tolerance / newStepShare / v.stepError}
	case v.steady && v.stepError > tolerance, // waiting cannot mend a given step
		v.Doubt == "" && r.confirmed(v):
		return r.leaveSettling(v, s)
	}
	return Action{}
}

// confirmed reports whether a favourable verdict is final. An oscillation of
// several modes can pause at the turn of a slow beat, so it must give the same
// amplitude again after twice the time, or be far steadier than was asked. Its
// error is then not taken to have fallen faster than that of a random average does.
func (r *Rule) confirmed(v *Verdict) bool {
	const farSteadier = 4
	if e := &r.setup.Expected; v.Uniform || !v.Oscillating || e.Unstable && len(e.Modes) > 0 && !e.Rivals {
		return true
	}
	allowed := r.setup.Integration.Tolerance * v.Amplitude
	if v.Error <= allowed/farSteadier {
		v.Error = allowed / 2 // such a state can rest for long, and then shift by this much
		return true
	}
	if first := r.unconfirmed; first != nil {
		if v.From < 2*first.From {
			return false
		}
		if change := math.Abs(v.Amplitude - first.Amplitude); change <= allowed {
			v.Error = max(v.Error, change, first.Error/math.Sqrt2)
			return true
		}
	}
	r.unconfirmed = v
	return false
}

func (r *Rule) nudge(size float64, seedsRivals bool) Action {
	r.rivalsSeeded, r.nudgedAt = seedsRivals, r.time
	r.settleAgain()
	return Action{Kind: Nudge, Size: size}
}

// settleAgain starts a new record, on what is left of the budget.
func (r *Rule) settleAgain() {
	r.budget -= r.steps
	r.enter(settling, r.end)
}

func (r *Rule) leaveSettling(v *Verdict, s *State) Action {
	if average := r.setup.Integration.Average; average != nil && *average > 0 {
		return r.restart(averaging, r.time+*average)
	}
	return r.finish(v, s)
}

func (r *Rule) finish(v *Verdict, s *State) Action {
	v.ExtinctionTime = math.NaN()
	for i, p := range r.presence {
		v.Extinct[i] = v.Extinct[i] && p.gone(r.time)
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
	last := floats.Norm(state.NodeAmplitudes(x, r.setup.Species), 2)
	v.Amplitude, v.Error, v.Means = last, v.Error+math.Abs(last-v.Amplitude), state.Means(x, r.setup.Species)
	if v.Doubt == "" && !v.Uniform && v.Error > r.setup.Integration.Tolerance*v.Amplitude {
		v.Doubt = "the amplitude varies in time, and there was no time to average it over"
	}
}
