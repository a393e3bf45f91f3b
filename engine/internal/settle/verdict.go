package settle

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/timeseries"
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

// situation is what a verdict needs besides the record.
type situation struct {
	expected  Expectation
	tolerance float64
	state     *State
	// undisturbed is the time since the run started or was last nudged.
	undisturbed float64
	// whole asks for plain averages over the whole record, and judges only the
	// amplitude. Otherwise the first half counts as transient, and all must settle.
	whole bool
}

// Verdict is what a record shows.
type Verdict struct {
	// Doubt says why the run has not settled. It is empty if it has.
	Doubt                string
	Uniform, Oscillating bool
	Amplitude, Error     float64
	// stepError is the part of Error that is due to the time step, relative to the amplitude.
	stepError float64
	Frequency float64
	Means     []float64
	Extinct   []bool
	// ExtinctionTime is set when the run finishes.
	ExtinctionTime float64
	// From is when the averages begin.
	From float64
	// Pace is the rate of the motion, or zero at rest.
	Pace float64
	// steady is set if a pattern's amplitude varies by no more than a few
	// tolerances, and no mode is growing fast.
	steady bool
	// stuck is set if the run rests on a steady state that is unstable.
	stuck bool
}

// Sizes relative to the scale of the state.
const (
	rounding = 1e-13
	// extinctBelow is the share of its largest value below which a species counts as gone.
	extinctBelow = 1e-9
	// fadedBelow is a pattern whose nonlinear terms are rounding.
	fadedBelow = 1e-7
	// Within linearBelow of the steady state its growth rates hold, and beyond farAbove its modes mean nothing.
	linearBelow, farAbove = 3e-3, 0.1
)

// judge holds a record's window while it is examined.
type judge struct {
	situation
	record     *record
	first, end int
	span       float64 // of the window
	horizon    float64 // the slowest relaxation time, in windows
	norm       float64 // the length of a state at the species' scales
	offset     float64 // the distance from the steady state over norm; infinite if there is none
	sizes      []float64
}

func (r *record) judge(s situation) Verdict {
	j := &judge{record: r, situation: s}
	v := Verdict{Frequency: math.NaN()}
	const fewestOfWhole, fewestOfHalf = 16, 28 // bins; ending a run takes more evidence than judging one that has ended
	fewestBins := fewestOfWhole
	if !s.whole {
		v.From, fewestBins = r.length/2, fewestOfHalf
	}
	j.first, j.end = r.history.Window(v.From)
	j.span = float64(j.end-j.first) * r.history.Width()
	j.surveyState()
	for i, size := range j.sizes {
		v.Extinct = append(v.Extinct, size < extinctBelow*s.state.Scales[i] || size == 0)
	}
	if j.end-j.first < fewestBins {
		j.judgeShort(&v)
		return v
	}
	j.judgeLong(&v)
	return v
}

func (j *judge) surveyState() {
	nodes := len(j.state.Values) / j.record.species
	j.norm = math.Sqrt(float64(nodes)) * floats.Norm(j.state.Scales, 2)
	j.sizes, j.offset = make([]float64, j.record.species), math.Inf(1)
	squares := 0.0
	for i, x := range j.state.Values {
		j.sizes[i%j.record.species] = max(j.sizes[i%j.record.species], math.Abs(x))
		if j.expected.Steady != nil {
			squares += (x - j.expected.Steady[i%j.record.species]) * (x - j.expected.Steady[i%j.record.species])
		}
	}
	if j.expected.Steady != nil {
		j.offset = math.Sqrt(squares) / max(j.norm, math.SmallestNonzeroFloat64)
		j.horizon = 1 / (j.relaxation() * j.span)
	}
}

// relaxation returns the slowest rate at which the run can approach its end
// state. Near the steady state it is the growth rate; further out, the nonlinear terms set a floor.
func (j *judge) relaxation() float64 {
	const cubic, slowest = 0.01, 1e-12 // a cautious cubic coefficient, and rounding; both in units of the reaction rate
	if j.expected.ReactionRate == 0 && j.expected.Growth == 0 {
		return math.Inf(1) // nothing moves
	}
	return max(math.Abs(j.expected.Growth), j.expected.ReactionRate*max(cubic*j.offset*j.offset, slowest))
}

func (j *judge) trend(channel int) timeseries.Trend {
	return timeseries.Fit(j.record.history.Series(channel, j.first, j.end))
}

// logTrend fits the logarithm of a channel, so that change is a number of e-foldings.
func (j *judge) logTrend(channel int) timeseries.Trend {
	series := j.record.history.Series(channel, j.first, j.end)
	for i, x := range series {
		series[i] = math.Log(max(x, 1e-300))
	}
	return timeseries.Fit(series)
}

// judgeShort handles a record with too few samples for a trend.
func (j *judge) judgeShort(v *Verdict) {
	averages := j.record.averages()
	v.Amplitude, v.Error, v.Means = averages[Amplitude], j.record.highest-j.record.lowest, averages[FirstMean:][:j.record.species]
	v.Uniform = j.record.highest <= rounding*j.norm
	if o := j.record.oscillation(0); o.High-o.Low > fadedBelow*j.norm {
		v.Oscillating, v.Frequency = true, o.Frequency
	}
	if !v.Uniform || !j.whole || j.expected.Unstable && j.offset < linearBelow {
		v.Doubt = "the run is too short to tell whether it has settled"
	}
}

func (j *judge) judgeLong(v *Verdict) {
	amplitude, m := j.trend(Amplitude), j.motion()
	v.Amplitude, v.Error = amplitude.Mean, amplitude.Uncertainty(j.horizon)
	for s := range j.record.species {
		v.Means = append(v.Means, j.trend(FirstMean+s).Mean)
	}
	if j.whole {
		averages := j.record.averages()
		v.Error += math.Abs(averages[Amplitude] - v.Amplitude)
		v.Amplitude, v.Means = averages[Amplitude], averages[FirstMean:][:j.record.species]
	}
	returning := j.returning()
	v.Uniform = returning || j.faded()
	size := v.Amplitude
	if v.Uniform {
		size = max(floats.Norm(j.state.Values, 2), extinctBelow*j.norm)
	}
	resting := returning || j.resting(m, size)
	swings := j.record.oscillation(v.From)
	if v.Oscillating = !resting && swings.High > swings.Low && !m.dying(); v.Oscillating {
		v.Frequency, v.Pace = swings.Frequency, m.pace
		v.stepError = j.stepError(m.pace)
	}
	// The speed is a square, and noisier than the amplitude, so it gets several tolerances.
	const fewestCycles, speedTolerances, loosest = 3, 10, 0.2
	sustained := v.Oscillating && swings.Cycles >= fewestCycles &&
		m.squared.Uncertainty(j.horizon) <= min(speedTolerances*j.tolerance, loosest)*m.squared.Mean
	v.stuck = j.expected.Unstable && v.Uniform && j.offset < linearBelow && !sustained
	if j.expected.Bound && j.record.latest[Amplitude] <= rounding*j.norm && j.record.highest > fadedBelow*j.norm {
		v.stuck = false // all of the noise died away, so the network has no mode in the unstable band
	}

	switch {
	case v.stuck:
		v.Doubt = "the run has not left the steady state, which is unstable"
	case v.Uniform:
		j.concludeUniform(v, returning)
	default:
		j.concludePattern(v)
	}
	if v.Doubt != "" || j.whole || returning {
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
	if j.whole {
		v.Error = v.Amplitude
		return
	}
	v.Amplitude, v.Error = 0, j.record.latest[Amplitude]
	if returning {
		v.Means = slices.Clone(j.expected.Steady)
		for s, x := range j.expected.Steady {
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
		nearlySteady             = 5   // tolerances, within which a nudge or a new step is worth its restart
		coarseStep               = 0.1 // a step error this large is named as the cause
	)
	waited := j.undisturbed * j.relaxation()
	growing, fast := j.growingMode(v.Amplitude)
	v.steady = !fast && v.Error <= nearlySteady*j.tolerance*v.Amplitude
	v.Error += v.stepError*v.Amplitude + rounding*j.norm
	switch {
	case fast:
		v.Doubt = fmt.Sprintf("mode %d is still growing", growing)
	case v.Error > v.Amplitude/2 && v.stepError < coarseStep:
		v.Doubt = "the amplitude is still changing"
	case v.Error > j.tolerance*v.Amplitude:
		v.Doubt = fmt.Sprintf("the amplitude is known only to %.2g%%", 100*v.Error/v.Amplitude)
		if v.stepError > j.tolerance/2 {
			v.Doubt += "; dt is too large for the tolerance"
		}
	case growing != 0:
		v.Doubt = fmt.Sprintf("mode %d is still growing", growing)
	case j.expected.Rivals && waited < rivalTimes:
		v.Doubt = "the run is too short to tell whether another mode will grow"
	case j.horizon > 1 && waited < driftTimes && j.undisturbed*max(v.Pace, j.expected.ReactionRate/4) < driftRadians:
		v.Doubt = "the run is too short to show a slow drift"
	}
}
