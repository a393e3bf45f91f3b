package measure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Expectation is what the linear analysis says of the uniform steady state.
// Its zero value says nothing.
type Expectation struct {
	Steady []float64
	// Growth is the leading growth rate, and Unstable and Stable its sign beyond rounding.
	Growth           float64
	Unstable, Stable bool
	// Bound is set if Growth is only an upper bound.
	Bound bool
	// ReactionRate bounds the rates of the local dynamics.
	ReactionRate float64
	// Modes lists the modes whose energy is sampled, fastest first.
	Modes []WatchedMode
	// Rivals is set if more than one mode might grow.
	Rivals bool
}

// WatchedMode is a Laplacian mode that grows, or is close to growing.
type WatchedMode struct {
	Number int
	Growth float64
}

// Situation is what a verdict needs besides the record.
type Situation struct {
	Expectation
	Tolerance float64
	// State is the current state, as [node][species], and Scales the largest size that each species has had.
	State, Scales []float64
	// Undisturbed is the time since the run started or was last nudged.
	Undisturbed float64
	// Step is the time step, and GrowthError the error that it causes in the leading growth rate.
	Step, GrowthError float64
	// Whole asks for plain averages over the whole record, and judges only the
	// amplitude. Otherwise the first half counts as transient, and all must settle.
	Whole bool
}

// Verdict is what a record shows.
type Verdict struct {
	// Doubt says why the run has not settled. It is empty if it has.
	Doubt                string
	Uniform, Oscillating bool
	Amplitude, Error     float64
	// StepError is the part of Error that is due to the time step, relative to the amplitude.
	StepError float64
	Frequency float64
	Means     []float64
	Extinct   []bool
	// From is when the averages begin.
	From float64
	// Pace is the rate of the motion, or zero at rest.
	Pace float64
	// Steady is set if a pattern's amplitude varies by no more than a few
	// tolerances, and no mode is growing fast.
	Steady bool
	// Stuck is set if the run rests on a steady state that is unstable.
	Stuck bool
}

// Sizes relative to the scale of the state.
const (
	rounding = 1e-13
	// ExtinctBelow is the share of its largest value below which a species counts as gone.
	ExtinctBelow = 1e-9
	fadedBelow   = 1e-7
	linearBelow  = 3e-3
	farAbove     = 0.1
)

// judge holds a record's window while it is examined.
type judge struct {
	*Record
	Situation
	*fitter
	first, end int
	span       float64 // of the window
	horizon    float64 // the slowest relaxation time, in windows
	norm       float64 // the length of a state at the species' scales
	offset     float64 // the distance from the steady state over norm; infinite if there is none
	sizes      []float64
}

// Judge examines the record.
func (r *Record) Judge(s Situation) Verdict {
	j := &judge{Record: r, Situation: s}
	v := Verdict{Frequency: math.NaN()}
	fewestBins := 16
	if !s.Whole {
		v.From, fewestBins = r.length/2, 28
	}
	j.first, j.end = r.history.window(v.From)
	j.span = float64(j.end-j.first) * r.history.width
	j.surveyState()
	for i, size := range j.sizes {
		v.Extinct = append(v.Extinct, size < ExtinctBelow*s.Scales[i] || size == 0)
	}
	if j.end-j.first < fewestBins {
		j.judgeShort(&v)
		return v
	}
	j.fitter = fitterFor(j.end - j.first)
	j.judgeLong(&v)
	return v
}

func (j *judge) surveyState() {
	nodes := len(j.State) / j.species
	j.norm = math.Sqrt(float64(nodes)) * floats.Norm(j.Scales, 2)
	j.sizes, j.offset = make([]float64, j.species), math.Inf(1)
	squares := 0.0
	for i, x := range j.State {
		j.sizes[i%j.species] = max(j.sizes[i%j.species], math.Abs(x))
		if j.Steady != nil {
			squares += (x - j.Steady[i%j.species]) * (x - j.Steady[i%j.species])
		}
	}
	if j.Steady != nil {
		j.offset = math.Sqrt(squares) / max(j.norm, math.SmallestNonzeroFloat64)
		j.horizon = 1 / (j.relaxation() * j.span)
	}
}

// relaxation returns the slowest rate at which the run can approach its end
// state. Near the steady state it is the growth rate; further out, the nonlinear terms set a floor.
func (j *judge) relaxation() float64 {
	if j.ReactionRate == 0 && j.Growth == 0 {
		return math.Inf(1) // nothing moves
	}
	return max(math.Abs(j.Growth), j.ReactionRate*max(0.01*j.offset*j.offset, 1e-12))
}

func (j *judge) trend(channel int) trend { return j.fit(j.history.series(channel, j.first, j.end)) }

// logTrend fits the logarithm of a channel, so that change is a number of e-foldings.
func (j *judge) logTrend(channel int) trend {
	series := j.history.series(channel, j.first, j.end)
	for i, x := range series {
		series[i] = math.Log(max(x, 1e-300))
	}
	return j.fit(series)
}

// judgeShort handles a record with too few samples for a trend.
func (j *judge) judgeShort(v *Verdict) {
	averages := j.averages()
	v.Amplitude, v.Error, v.Means = averages[Amplitude], j.highest-j.lowest, averages[FirstMean:][:j.species]
	v.Uniform = j.highest <= rounding*j.norm
	if o := j.oscillation(0); o.high-o.low > fadedBelow*j.norm {
		v.Oscillating, v.Frequency = true, o.frequency
	}
	if !v.Uniform || !j.Whole || j.Unstable && j.offset < linearBelow {
		v.Doubt = "the run is too short to tell whether it has settled"
	}
}

func (j *judge) judgeLong(v *Verdict) {
	amplitude, m := j.trend(Amplitude), j.motion()
	v.Amplitude, v.Error = amplitude.mean, amplitude.uncertainty(j.horizon)
	for s := range j.species {
		v.Means = append(v.Means, j.trend(FirstMean+s).mean)
	}
	if j.Whole {
		averages := j.averages()
		v.Error += math.Abs(averages[Amplitude] - v.Amplitude)
		v.Amplitude, v.Means = averages[Amplitude], averages[FirstMean:][:j.species]
	}
	returning := j.returning()
	v.Uniform = returning || j.faded()
	size := v.Amplitude
	if v.Uniform {
		size = max(floats.Norm(j.State, 2), ExtinctBelow*j.norm)
	}
	resting := returning || j.resting(m, size)
	swings := j.oscillation(v.From)
	if v.Oscillating = !resting && swings.high > swings.low && !m.dying(); v.Oscillating {
		v.Frequency, v.Pace = swings.frequency, m.pace
		v.StepError = j.stepError(m.pace)
	}
	sustained := v.Oscillating && swings.cycles >= 3 &&
		m.squared.uncertainty(j.horizon) <= min(10*j.Tolerance, 0.2)*m.squared.mean
	v.Stuck = j.Unstable && v.Uniform && j.offset < linearBelow && !sustained
	if j.Bound && j.latest[Amplitude] <= rounding*j.norm && j.highest > fadedBelow*j.norm {
		v.Stuck = false // all of the noise died away, so the network has no mode in the unstable band
	}

	switch {
	case v.Stuck:
		v.Doubt = "the run has not left the steady state, which is unstable"
	case v.Uniform:
		j.concludeUniform(v, returning)
	default:
		j.concludePattern(v)
	}
	if v.Doubt != "" || j.Whole || returning {
		return
	}
	if !resting && !sustained {
		v.Doubt = "the motion has neither died out nor become steady"
	} else if !j.meansSettled(v) {
		v.Doubt = "a network mean is still drifting"
	}
}

// concludeUniform reports the limit, which is zero, with what is left of the pattern as its error.
func (j *judge) concludeUniform(v *Verdict, returning bool) {
	if j.Whole {
		v.Error = v.Amplitude
		return
	}
	v.Amplitude, v.Error = 0, j.latest[Amplitude]
	if returning {
		v.Means = slices.Clone(j.Steady)
		for s, x := range j.Steady {
			v.Extinct[s] = x == 0
		}
	}
}

func (j *judge) concludePattern(v *Verdict) {
	const (
		rivalTimes = 4 // how many growth times a rival mode is given to show itself
		// A drift is extrapolated only after a share of a growth time, or after so
		// many radians that no beat between modes can pass for it or hide it.
		driftTimes, driftRadians = 0.25, 1e4
	)
	waited := j.Undisturbed * j.relaxation()
	growing, fast := j.growingMode(v.Amplitude)
	v.Steady = !fast && v.Error <= 5*j.Tolerance*v.Amplitude
	v.Error += v.StepError*v.Amplitude + rounding*j.norm
	switch {
	case fast:
		v.Doubt = fmt.Sprintf("mode %d is still growing", growing)
	case v.Error > v.Amplitude/2 && v.StepError < 0.1:
		v.Doubt = "the amplitude is still changing"
	case v.Error > j.Tolerance*v.Amplitude:
		v.Doubt = fmt.Sprintf("the amplitude is known only to %.2g%%", 100*v.Error/v.Amplitude)
		if v.StepError > j.Tolerance/2 {
			v.Doubt += "; dt is too large for the tolerance"
		}
	case growing != 0:
		v.Doubt = fmt.Sprintf("mode %d is still growing", growing)
	case j.Rivals && waited < rivalTimes:
		v.Doubt = "the run is too short to tell whether another mode will grow"
	case j.horizon > 1 && waited < driftTimes && j.Undisturbed*max(v.Pace, j.ReactionRate/4) < driftRadians:
		v.Doubt = "the run is too short to show a slow drift"
	}
}
