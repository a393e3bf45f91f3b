package settle

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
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
	// FromNoise is set if the run starts from small noise on the steady state.
	FromNoise bool
}

// WatchedMode is a Laplacian mode that grows, or is close to growing.
type WatchedMode struct {
	Number int
	Growth float64
}

// situation is what a verdict needs besides the record.
type situation struct {
	setup     Setup
	expected  Expectation
	tolerance float64
	state     *State
	// undisturbed is the time since the run started or was last nudged.
	undisturbed float64
	// whole asks for plain averages over the whole record, and judges only the
	// amplitude. Otherwise the first half counts as transient, and all must settle.
	whole bool
	// checked is set if the end state will be checked, so that no time need be allowed for an instability to show.
	checked bool
	// contraction is the slowest rate at which tangent vectors were seen to shrink, or 0.
	contraction float64
}

// Verdict is what a record shows.
type Verdict struct {
	// Doubt says why the run has not settled. It is empty if it has.
	Doubt                string
	Uniform, Oscillating bool
	Amplitude, Error     float64
	Frequency            float64
	Means                []float64
	Extinct              []bool
	// MeanErrors and ExtinctionTime are set when the run finishes.
	MeanErrors     []float64
	ExtinctionTime float64
	// NodeAmplitudes is nil if they are the averages over the record, from the time From on.
	NodeAmplitudes []float64
	From           float64
	// Pace is the rate of the motion, or zero at rest.
	Pace float64

	// Attractor is the kind of state, if that was established. Exponent is NaN if it was not measured.
	Attractor               attractor.Kind
	Exponent, ExponentError float64
	// Observed has an entry for each value of each observable. It is set when the run finishes.
	Observed []attractor.Statistic
	// fading marks the extinct species that are not coming back.
	fading []bool

	// solved is set if the values are those of a solution, and not of the record.
	solved bool
	// stepError is the part of Error that is due to the time step, relative to the amplitude.
	stepError float64
	// bias is the largest relative error that uneven steps cause in the sums of a motion's samples.
	bias float64
	// excess is the rest of Error, over what the tolerance leaves for it.
	excess float64
	// steady is set if the amplitude varies by no more than a few tolerances, and no mode is growing fast.
	steady bool
	// decay is a rate at which the speed surely falls: 0 if it does not, and +Inf if only rounding is left.
	decay float64
	// modesDecay is set unless the run is near the expected steady state and a watched mode decays too slowly for that.
	modesDecay bool
	// period is the usual time between crests, or 0 unless there were several.
	period float64
	// speciesOnTheMove is set if one is dying out or invading.
	speciesOnTheMove bool
	// nearSteady is set if the run is within the linear range of the expected steady state.
	nearSteady bool
}

// Sizes relative to a species' own scale.
const (
	rounding = 1e-13
	// extinctBelow is the share of its largest value below which a species counts as gone.
	extinctBelow = 1e-9
	// fadedBelow is a pattern whose nonlinear terms are rounding.
	fadedBelow = 1e-7
	// Within linearBelow of the steady state its growth rates hold, and beyond farAbove its modes mean nothing.
	linearBelow, farAbove = 3e-3, 0.1
)

func extinct(size, scale float64) bool { return size < extinctBelow*scale || size == 0 }

// judge holds a record's window while it is examined.
type judge struct {
	situation
	record     *record
	first, end int
	span       float64 // of the window
	horizon    float64 // the slowest relaxation time, in windows
	norm       float64 // the length of a state at the species' scales
	sizes      []float64
	// offset is the root mean square distance from the steady state, and spread that from the network mean. Each is
	// of the species for which it is largest, relative to that one's scale. Without a steady state the offset is
	// infinite.
	offset, spread float64
}

// window returns a judge of the record, and the time from which on it looks.
func (r *record) window(s situation) (j *judge, from float64) {
	if j = (&judge{record: r, situation: s}); !s.whole {
		from = r.length / 2
	}
	j.first, j.end = r.history.Window(from)
	j.span = float64(j.end-j.first) * r.history.Width()
	j.surveyState()
	return j, from
}

// short reports whether the window has too few bins for a trend. Ending a run takes more evidence than judging one that
// has ended.
func (j *judge) short() bool {
	const fewestOfWhole, fewestOfHalf = 16, 28
	return j.end-j.first < fewestOfWhole || !j.whole && j.end-j.first < fewestOfHalf
}

func (r *record) judge(s situation) Verdict {
	j, from := r.window(s)
	v := Verdict{Frequency: math.NaN(), Exponent: math.NaN(), ExponentError: math.NaN(), From: from, fading: make([]bool, r.species)}
	for i, size := range j.sizes {
		v.Extinct = append(v.Extinct, extinct(size, s.state.Scales[i]) && (s.setup.Phases == nil || s.setup.Phases[i] == 0))
	}
	switch {
	case j.short():
		j.judgeShort(&v)
	case s.setup.Statistical:
		j.judgeAverages(&v)
	default:
		j.judgeLong(&v)
	}
	if v.Oscillating && !j.short() && !s.setup.Noisy {
		v.bias = j.largestBias(&v)
	}
	return v
}

// floor returns the amplitude that is all rounding.
func (j *judge) floor() float64 { return rounding * j.norm * max(1, j.state.Roughness) }

func (j *judge) surveyState() {
	x, species, steady := j.state.Values, j.record.species, j.expected.Steady
	nodes, means := float64(len(x)/species), state.Means(x, species)
	j.norm, j.sizes = math.Sqrt(nodes)*floats.Norm(j.state.Scales, 2), state.Sizes(x, species)
	for s, scale := range j.state.Scales {
		variance := 0.0
		for i := s; i < len(x) && scale > 0; i += species {
			d := (x[i] - means[s]) / scale
			variance += d * d / nodes
		}
		if j.spread = max(j.spread, math.Sqrt(variance)); steady != nil && scale > 0 {
			j.offset = max(j.offset, math.Hypot(math.Sqrt(variance), (means[s]-steady[s])/scale))
		}
	}
	if steady == nil {
		j.offset = math.Inf(1)
	} else {
		j.horizon = 1 / (j.relaxation() * j.span)
	}
	if j.contraction > 0 {
		j.horizon = max(j.horizon, 1/(j.contraction*j.span))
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

// judgeShort handles a record with too few samples for a trend.
func (j *judge) judgeShort(v *Verdict) {
	averages := j.record.averages()
	v.Amplitude, v.Error, v.Means = averages[Amplitude], j.record.highest-j.record.lowest, averages[FirstMean:][:j.record.species]
	v.Uniform = j.record.highest <= j.floor() && j.spread <= fadedBelow
	if o, size := j.record.oscillation(0, j.state.Scales); size > fadedBelow {
		v.Oscillating, v.Frequency = true, o.Frequency
	}
	if !v.Uniform || !j.whole || j.setup.Noisy || j.expected.Unstable && j.offset < linearBelow {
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
	v.decay, v.modesDecay, v.nearSteady = j.decay(m), j.modesDecay(), j.offset <= linearBelow
	returning := j.expected.Stable && j.offset <= linearBelow && v.modesDecay && v.decay >= -j.expected.Growth/2
	v.Uniform = returning || j.faded()
	swings, swing := j.record.oscillation(v.From, j.state.Scales)
	resting := returning || j.resting(m, v, swings, swing)
	// The speed is a square, and noisier than the amplitude, so it gets several tolerances.
	const fewestCycles, speedTolerances, loosest = 3, 10, 0.2
	if v.Oscillating = !resting && swing > 0 && !m.dying(); v.Oscillating {
		v.Frequency, v.Pace, v.stepError = swings.Frequency, m.pace, j.stepError(m.pace)
		if swings.Cycles >= fewestCycles {
			v.period = 2 * math.Pi / swings.Frequency
		}
	}
	sustained := v.period > 0 && m.squared.Uncertainty(j.horizon) <= min(speedTolerances*j.tolerance, loosest)*m.squared.Mean
	if j.checked {
		v.Error = max(v.Error, batchError(j.record.history.Series(Amplitude, j.first, j.end)))
	}
	j.surveySpecies(v)
	// Where all of the noise has died away, the network has no mode in the band that a continuous spectrum would have.
	diedAway := j.expected.Bound && j.record.latest[Amplitude] <= j.floor() && j.record.highest > fadedBelow*j.norm
	switch {
	case j.expected.Unstable && v.Uniform && j.offset < linearBelow && !sustained && !diedAway:
		v.Doubt = "the run has not left the steady state, which is unstable"
	case v.Uniform && j.whole:
		v.Error = v.Amplitude
	case v.Uniform: // the limit is zero, with what is left of the pattern as its error
		v.Amplitude, v.Error, v.steady = 0, j.record.latest[Amplitude], true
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

func (j *judge) concludePattern(v *Verdict) {
	const (
		rivalTimes = 4 // how many growth times a rival mode is given to show itself
		// A drift is extrapolated only after a share of a growth time, or after so
		// many radians that no beat between modes can pass for it or hide it.
		driftTimes, driftRadians = 0.25, 1e4
		nearlySteady             = 5   // tolerances, within which a new step is worth its restart
		coarseStep               = 0.1 // a step error this large is named as the cause
	)
	waited := j.undisturbed * j.relaxation()
	growing, fast := j.growingMode(v.Amplitude)
	v.steady = !fast && v.Error <= nearlySteady*j.tolerance*v.Amplitude
	v.excess = v.Error / (max(j.tolerance-v.stepError, j.tolerance/2) * v.Amplitude)
	v.Error += v.stepError*v.Amplitude + j.amplitudeBias(v) + j.floor()
	judged := !j.setup.AmplitudeUnjudged
	if !judged {
		v.excess = 0
	}
	switch {
	case fast:
		v.Doubt = fmt.Sprintf("mode %d is still growing", growing)
	case v.Error > v.Amplitude/2 && v.stepError < coarseStep && (judged || !j.whole):
		v.Doubt = "the amplitude is still changing"
	case v.Error > j.tolerance*v.Amplitude && judged:
		v.Doubt = knownOnly("the amplitude", v.Error/v.Amplitude, j.tolerance) + j.blameStep(v.stepError)
	case growing != 0:
		v.Doubt = fmt.Sprintf("mode %d is still growing", growing)
	case j.expected.Rivals && waited < rivalTimes && !j.checked:
		v.Doubt = "the run is too short to tell whether another mode will grow"
	case j.horizon > 1 && waited < driftTimes && j.undisturbed*max(v.Pace, j.expected.ReactionRate/4) < driftRadians:
		v.Doubt = "the run is too short to show a slow drift"
	}
}
