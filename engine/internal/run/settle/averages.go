package settle

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

// A run with noise, with phases or with a forcing that has no period has no state to solve for. It stops on the errors
// of its averages.

// negligibleDrift is by how many times an error must be below what is allowed for a drift not to matter.
const negligibleDrift = 1000

// fewestBeats is how many of a forcing's slowest beat a record needs. Its window then has four, of which the taper
// leaves under a hundredth.
const fewestBeats = 8

// estimate is a channel's long-time mean.
type estimate struct {
	mean, error float64
	drifts      bool
}

// estimate takes a channel's bins, and its plain average over the whole record.
func (j *judge) estimate(series []float64, plain float64) (e estimate) {
	if j.setup.Statistical {
		e.mean, e.error, e.drifts = timeseries.Average(series)
	} else {
		t := timeseries.Fit(series)
		if e.mean, e.error = t.Mean, t.Uncertainty(j.horizon); j.checked {
			e.error = max(e.error, batchError(series))
		}
	}
	if j.whole {
		e.mean, e.error, e.drifts = plain, e.error+math.Abs(plain-e.mean), false
	}
	return e
}

func (j *judge) judgeAverages(v *Verdict) {
	plain, history, constant := j.record.averages(), &j.record.history, true
	v.stepError = j.state.Bias
	if !j.setup.Noisy {
		j.surveySpecies(v)
		// At rest the pace is that of rounding, and the step causes no error.
		m := j.motion()
		if v.Oscillating = math.Sqrt(m.squared.Mean)*j.span > j.tolerance/negligibleDrift*j.norm; v.Oscillating {
			v.Pace, v.stepError = m.pace, v.stepError+j.state.OrbitError(m.pace*j.state.Step)
		}
	}
	known := func(name string, channel int, scale, negligible float64) estimate {
		e := j.estimate(history.Series(channel, j.first, j.end), plain[channel])
		scale = max(scale, math.Abs(e.mean))
		constant = constant && e.error <= max(negligible, j.tolerance/negligibleDrift*scale)
		drifts := e.drifts && e.error > max(negligible, j.tolerance/negligibleDrift*scale)
		e.error += v.stepError * scale
		if channel == Amplitude {
			e.error += math.Abs(j.record.bias.Since(v.From, Amplitude, e.mean))
		}
		switch {
		case v.Doubt != "" || j.setup.AmplitudeUnjudged:
		case e.error > max(negligible, j.tolerance*scale):
			v.Doubt = knownOnly(name, e.error/scale, j.tolerance) + j.blameStep(v.stepError)
		case drifts:
			v.Doubt = name + " is still drifting"
		}
		return e
	}
	amplitude := known("the amplitude", Amplitude, 0, fadedBelow*j.norm)
	v.Amplitude, v.Error = amplitude.mean, max(amplitude.error, j.floor())
	if v.Uniform = amplitude.mean <= fadedBelow*j.norm && j.spread <= fadedBelow; v.Uniform && !j.whole {
		v.Amplitude, v.Error = 0, amplitude.mean
	}
	for s, largest := range j.state.Scales {
		if j.setup.Phases != nil && j.setup.Phases[s] > 0 {
			v.Means = append(v.Means, j.meanPhase(v, s, plain[FirstMean+s]))
			continue
		}
		scale := largest / 4 // about the standard deviation, where the mean may be zero
		if j.state.Densities != nil && j.state.Densities[s] {
			scale = 0
		}
		v.Means = append(v.Means, known(j.setup.meanName(s), FirstMean+s, scale, extinctBelow*largest).mean)
	}
	if j.setup.Noisy {
		v.Oscillating = slices.Contains(v.Extinct, false)
	}
	v.steady = constant
}

// meanPhase returns NaN if a phase turns, and gives the verdict the first such speed as its frequency.
func (j *judge) meanPhase(v *Verdict, species int, plain float64) float64 {
	t, radius := j.trend(FirstMean+species), j.setup.Phases[species]/(2*math.Pi)
	if math.Abs(t.Change) > j.tolerance*radius {
		if math.IsNaN(v.Frequency) {
			v.Frequency = math.Abs(t.Change) / radius / j.span
		}
		return math.NaN()
	} else if j.whole {
		return plain
	}
	return t.Mean
}

// decideOnAverages ends a run whose errors have been within the tolerance twice. An error is itself uncertain, and at
// the first time is likely to be too low.
func (r *Rule) decideOnAverages(v *Verdict, s *State) Action {
	const longer, periods, relaxations, stepShare = 1.5, 32, 32, 2
	search, length, tolerance := &r.search, r.record.length, r.setup.Integration.Tolerance
	shortest := max(periods*r.setup.Rhythm, fewestBeats*r.setup.Beat)
	if e := r.setup.Expected; e.Stable && r.steps < r.budget/2 {
		shortest = max(shortest, relaxations/-e.Growth)
	}
	shortest = max(shortest, r.clockedTime(v))
	switch {
	case r.worthShooting(v):
		search.solvedAt = search.steps
		return r.ask(attractor.Question{Period: 2 * math.Pi / v.Frequency})
	case v.stepError+v.bias > tolerance/stepShare && r.adaptive() && !r.setup.Noisy && v.Oscillating:
		r.settleAgain()
		return Action{Kind: Refine, Size: tolerance / stepShare / 2 / (v.stepError + v.bias)}
	case v.Doubt != "" || length < shortest || length < longer*search.estimate.from || r.observedDoubt(v, s) != "":
		return Action{}
	case search.estimate.from == 0:
		search.estimate.from = length
		return Action{}
	case !r.setup.Noisy && search.tracedSteps == 0:
		return r.ask(r.traceQuestion(v))
	}
	return r.leaveAverages(v, s)
}

// clockedTime returns the length of record that tangent vectors have called for, where a clock drives the motion. It
// may be a weak chaos or lock late, and is given as long to show that as if it were written in t.
func (r *Rule) clockedTime(v *Verdict) float64 {
	if r.setup.Clock == 0 || r.search.traced.Kind == attractor.Unknown {
		return 0
	}
	forced := *v
	forced.period = r.setup.Clock
	return r.timeNeeded(&forced)
}

// worthShooting reports whether to look for a cycle on which phases turn. Unlike its averages, that needs no long
// record.
func (r *Rule) worthShooting(v *Verdict) bool {
	const fewestTurns = 4 // in the record, so that their speed is known roughly
	search := &r.search
	turning := r.setup.PhaseCycles && v.Frequency*r.record.length > 2*math.Pi*fewestTurns
	return turning && search.steps >= attemptGrowth*search.solvedAt && search.spent <= cycleShare*search.steps
}

func (r *Rule) traceQuestion(v *Verdict) attractor.Question {
	const share = 16 // carrying the vectors costs some twenty times as much as a step
	q := attractor.Question{
		Trace: r.record.length / share, Accuracy: r.setup.Integration.Tolerance, Longest: r.record.length,
		Steps: r.search.steps, Synchronous: v.Uniform,
	}
	if r.phase == settling && r.setup.PhaseCycles && v.Frequency > 0 {
		q.Period = 2 * math.Pi / v.Frequency
	}
	return q
}

// weighTrace acts on the exponents. Growth along a motion whose averages do not fluctuate is no chaos, but an
// instability that has not been set off.
func (r *Rule) weighTrace(f attractor.Finding, v *Verdict, s *State) Action {
	r.search.traced, r.search.tracedSteps = f, r.steps
	unstable := f.Unstable || f.Kind == attractor.Chaotic && v.steady
	switch {
	case unstable && !r.timeIsUp():
		r.nudgedAt = r.time
		r.settleAgain()
		return Action{Kind: Nudge, Size: 1}
	case unstable:
		r.search.traced = attractor.Finding{}
		v.Doubt = fmt.Sprintf("the run is on a state that is unstable, at the rate %.3g", f.Exponent)
	case f.Kind == attractor.Unknown && f.Reason != "":
		v.Doubt = cmp.Or(v.Doubt, "the motion could not be checked: "+f.Reason)
	case r.record.length < r.clockedTime(v) && !r.timeIsUp():
		r.search.tracedSteps = 0
		return Action{}
	}
	return r.leaveAverages(v, s)
}

func (r *Rule) leaveAverages(v *Verdict, s *State) Action {
	if v.Doubt = cmp.Or(v.Doubt, r.observedDoubt(v, s)); r.search.traced.Kind != attractor.Unknown && (v.Doubt == "" || r.search.traced.Kind == attractor.Chaotic) {
		if r.withTrace(v); !v.Oscillating {
			v.Attractor = attractor.FixedPoint
		}
	}
	return r.leaveSettling(v, s)
}

// observedDoubt gives a verdict its observables, and says if any is not known well enough.
func (r *Rule) observedDoubt(v *Verdict, s *State) (doubt string) {
	if len(r.setup.Observables) > 0 && !v.solved {
		j, _ := r.record.window(r.situation(s))
		v.Observed, doubt = j.observe(v.From, v.stepError)
	}
	return doubt
}

// useLastValues puts the last sample's observables in place of their averages, and for a phase its amplitude too.
func (r *Rule) useLastValues(v *Verdict, s *State) {
	if r.record == nil { // the state was solved for
		return
	}
	v.Observed = nil
	for _, value := range r.record.observed.latest {
		v.Observed = append(v.Observed, attractor.Statistic{Mean: value, Error: math.NaN(), SD: math.NaN(), Min: value, Max: value})
	}
	if r.setup.Phases != nil {
		v.NodeAmplitudes = s.NodeAmplitudes()
		v.Amplitude, v.Means = floats.Norm(v.NodeAmplitudes, 2), slices.Clone(r.record.latest[FirstMean:][:r.setup.Species])
	}
}
