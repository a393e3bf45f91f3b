package engine

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/measure"
	"github.com/turingsweep/turingsweep/engine/internal/probe"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// review is a simulation's occasional, costlier look at itself. It comes each
// time the record has grown by a tenth.
func (s *simulation) review() {
	const soonest = 64 // samples
	first := s.reviewAfter == 0
	s.reviewAfter = s.samples + max(soonest, s.samples/10)
	if first || s.recording == nil && !s.adapts() {
		return
	}
	x := s.batch.State(s.lane, nil)
	s.widenScales(x)
	if s.adapts() && s.control.stabilityDue() {
		s.control.limitStability(s.fastestRate(x, stabilityAim/s.control.accurate))
	}
	if s.recording != nil {
		s.markNodes()
	}
	// Where the end is given, a verdict only sets the stride, and one for each doubling of the record will do.
	doubles := bits.Len(uint(s.samples)) < bits.Len(uint(s.reviewAfter))
	if s.phase == settling || s.recording != nil && doubles && !s.recordIsShort() {
		v := s.judge(s.phase == averaging)
		s.chooseStride(v.Pace)
		if s.phase == settling && s.reviewSettling(v, x) {
			return
		}
	}
	s.plan()
}

// chooseStride takes a dozen samples or more in each cycle, so that no strong harmonic can alias.
func (s *simulation) chooseStride(pace float64) {
	const largestAngle = 0.5
	// A given step needs no watching, and may be far finer than the motion. Fifty samples in a cycle are then enough.
	if angle := max(pace, s.ReactionRate) * s.step(); !s.adapts() && !s.probed && s.ReactionRate > 0 && angle*2*usualStride <= largestAngle/4 {
		for s.stride = min(2*s.stride, longestStride); angle*float64(s.stride) > largestAngle/4; {
			s.stride /= 2
		}
		return
	}
	s.stride = usualStride
	for s.stride > 1 && pace*s.step()*float64(s.stride) > largestAngle {
		s.stride /= 2
	}
}

// reviewSettling acts on a verdict, and reports whether that ended the record.
func (s *simulation) reviewSettling(v measure.Verdict, x []float64) bool {
	tolerance := s.Integration.Tolerance
	switch {
	case v.Stuck && !s.Bound && s.nudgedAt == 0 && v.Error <= 1e-12*floats.Norm(x, 2):
		s.nudgeBy(x, 1e-6*max(floats.Norm(x, 2), 1e-3))
		s.nudged = false // this stood in for noise
	case v.Steady && s.Rivals && !s.nudged && v.Oscillating:
		s.nudgeBy(x, rivalShare*v.Amplitude)
	case v.Steady && s.Rivals && !s.nudged:
		s.nudgeBy(x, 1e-3*v.Amplitude) // at rest nothing masks a mode, and a large nudge could change the pattern
	case v.Steady && v.StepError > tolerance/3 && s.adapts():
		s.control.accurate = s.step() * max(0.25, math.Pow(tolerance/6/v.StepError, 0.25))
		s.control.shorten(s.control.accurate)
		s.settleAgain()
	case v.Steady && v.StepError > tolerance: // waiting cannot mend a given step
		s.leaveSettling(v)
	case v.Doubt == "" && s.confirmed(&v):
		s.leaveSettling(v)
	default:
		return false
	}
	return true
}

// confirmed reports whether a favourable verdict is final. An oscillation of
// several modes can pause at the turn of a slow beat, so it must give the same
// amplitude again after twice the time, or be far steadier than was asked. Its
// error is then not taken to have fallen faster than that of a random average does.
func (s *simulation) confirmed(v *measure.Verdict) bool {
	if v.Uniform || !v.Oscillating || s.Unstable && len(s.watched) > 0 && !s.Rivals {
		return true
	}
	allowed := s.Integration.Tolerance * v.Amplitude
	if v.Error <= allowed/4 {
		v.Error = allowed / 2 // such a state can rest for long, and then shift by this much
		return true
	}
	if first := s.unconfirmed; first != nil {
		if v.From < 2*first.From {
			return false
		}
		if change := math.Abs(v.Amplitude - first.Amplitude); change <= allowed {
			v.Error = max(v.Error, change, first.Error/math.Sqrt2)
			return true
		}
	}
	s.unconfirmed = v
	return false
}

func (s *simulation) nudgeBy(x []float64, size float64) {
	s.nudge(x, size, numeric.Random(s.Seed^math.Float64bits(s.time)))
	s.batch.SetState(s.lane, x)
	s.nudged, s.nudgedAt = true, s.time
	s.settleAgain()
}

// settleAgain starts a new record, on what is left of the budget.
func (s *simulation) settleAgain() {
	s.budget -= s.steps
	s.restart(settling, s.phaseEnd)
}

func (s *simulation) judge(whole bool) measure.Verdict {
	x := s.batch.State(s.lane, nil)
	s.widenScales(x)
	return s.record.Judge(measure.Situation{
		Expectation: s.Expectation, Tolerance: s.Integration.Tolerance, State: x, Scales: s.scales,
		Undisturbed: s.time - s.nudgedAt, Step: s.step(), GrowthError: s.growthError(s.step()), Whole: whole,
	})
}

func (s *simulation) finish(v measure.Verdict) {
	s.result = Result{
		ID: s.ID, Status: OK, Regime: regime(v), Amplitude: v.Amplitude, AmplitudeError: v.Error, Frequency: v.Frequency,
		Means: v.Means, Extinct: v.Extinct, Step: s.step(), Time: s.time,
		NodeAmplitudes: s.nodeAverages(v.From), Final: s.batch.State(s.lane, nil), ExtinctionTime: math.NaN(), Overlap: math.NaN(),
	}
	for i, p := range s.presence {
		if v.Extinct[i] = v.Extinct[i] && p.gone(s.time); v.Extinct[i] && p.absent && !(s.result.ExtinctionTime < p.lastSeen) {
			s.result.ExtinctionTime = p.lastSeen
		}
	}
	if !v.Uniform {
		s.result.Overlap = s.overlap(s.result.Final)
	}
	if s.probes != nil {
		s.result.Tables = s.probes.Report(probe.Ending{Time: s.time, State: s.result.Final, Uniform: v.Uniform, Oscillating: v.Oscillating})
	}
	if v.Amplitude == 0 {
		clear(s.result.NodeAmplitudes)
	}
	if v.Doubt != "" {
		s.result.Status, s.result.Message = NotConverged, fmt.Sprintf("at t = %.6g %s", s.time, v.Doubt)
	}
	s.phase = finished
}

// finishInstantly reports the last state in place of averages.
func (s *simulation) finishInstantly(v measure.Verdict) {
	s.finish(v)
	r, species := &s.result, len(s.scales)
	r.NodeAmplitudes, r.Means = nodeAmplitudes(r.Final, species), networkMeans(r.Final, species)
	r.Amplitude = floats.Norm(r.NodeAmplitudes, 2)
	r.AmplitudeError += math.Abs(r.Amplitude - v.Amplitude)
	if r.Status == OK && !v.Uniform && r.AmplitudeError > s.Integration.Tolerance*r.Amplitude {
		r.Status, r.Message = NotConverged, "the amplitude varies in time, and there was no time to average it over"
	}
}

func regime(v measure.Verdict) Regime {
	switch {
	case v.Uniform && v.Oscillating:
		return UniformOscillation
	case v.Uniform:
		return Uniform
	case v.Oscillating:
		return Oscillatory
	}
	return Stationary
}
