package settle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
)

// The separate pieces of evidence that a verdict weighs.

// motion describes how fast the state moves.
type motion struct {
	squared, logarithm timeseries.Trend // of the squared speed
	pace               float64
}

func (j *judge) motion() motion {
	m := motion{squared: j.trend(SquaredSpeed), logarithm: j.logTrend(SquaredSpeed)}
	if m.squared.Mean > 0 {
		m.pace = math.Sqrt(math.Sqrt(j.trend(SquaredJerk).Mean / m.squared.Mean))
	}
	return m
}

// dying reports whether the speed falls steadily, by half or more over the window.
func (m motion) dying() bool { return m.logarithm.Significant() && m.logarithm.Change < -2*math.Ln2 }

// resting reports whether the state has less than the tolerance left to travel.
func (j *judge) resting(m motion, v *Verdict, swings timeseries.Oscillation, swing float64) bool {
	speed, size := math.Sqrt(m.squared.Mean), v.Amplitude
	if v.Uniform {
		size = max(floats.Norm(j.state.Values, 2), extinctBelow*j.norm)
	}
	// The speed is that of the largest species. A small one shows in its own swings.
	if swings.Cycles > 0 && swing > j.tolerance && !m.dying() {
		return false
	}
	if speed*j.state.Step <= rounding*j.norm {
		return true
	}
	// A slow steady creep could go on for ever, unless the analysis bounds its duration.
	return speed*j.span*max(1, j.horizon) <= j.tolerance*size && (m.dying() || j.horizon > 1)
}

// decay returns a rate at which the speed surely falls.
func (j *judge) decay(m motion) float64 {
	if floor := rounding * j.norm / j.state.Step; j.record.latest[SquaredSpeed] <= floor*floor {
		return math.Inf(1)
	}
	return max(0, -(m.logarithm.Change+2*m.logarithm.Noise)/(2*j.span))
}

// faded reports whether the pattern is gone, or tiny and still falling.
func (j *judge) faded() bool {
	const falling = -0.1 // e-foldings over the window
	t, now := j.logTrend(Amplitude), j.record.latest[Amplitude]
	if j.spread > fadedBelow { // the amplitude is that of the largest species
		return false
	}
	if now <= j.floor() {
		return !t.Significant() || t.Change < 1
	}
	return t.Change < falling && t.Significant() && t.Slowing < 1
}

// modesDecay reports whether each watched mode of a stable steady state decays at half its linear rate or more, if the
// run is close to that state. Just below a threshold the approach takes too long to be watched to its end.
func (j *judge) modesDecay() bool {
	if !j.expected.Stable || j.offset > linearBelow {
		return true
	}
	for k, mode := range j.expected.Modes {
		channel, floor := FirstMean+j.record.species+k, fadedBelow*j.norm*min(1, -mode.Growth/j.expected.ReactionRate)
		if t := j.logTrend(channel); j.record.latest[channel] > floor*floor && t.Change+2*t.Noise > mode.Growth*j.span {
			return false
		}
	}
	return true
}

// surveySpecies finds those that are dying out or invading: their means change e-fold within the window, and keep their
// sign.
func (j *judge) surveySpecies(v *Verdict) {
	for s := range j.record.species {
		series := j.record.history.Series(FirstMean+s, j.first, j.end)
		// Being tiny in a trough shows nothing, so it must have stayed so for a while. A check then tests its growth
		// per head.
		stayed := dense.Largest(series[len(series)/2:]) <= extinctBelow*j.state.Scales[s]
		v.fading[s] = v.Extinct[s] && stayed && math.Abs(series[len(series)-1]) <= math.Abs(series[0])
		if v.fading[s] || !j.checked {
			continue
		}
		if t := j.logTrend(FirstMean + s); floats.Min(series) > 0 && j.state.Densities[s] && t.Significant() && math.Abs(t.Change) > 1 {
			v.speciesOnTheMove = true
		}
	}
}

// batches is into how many parts a window is cut. They are few, so that each is much longer than the motion's memory.
const batches = 8

// batchError returns the half-width of the interval for the mean of a window's bins.
func batchError(series []float64) float64 {
	_, halfWidth := timeseries.BatchMeans(timeseries.Batches(series, batches))
	return halfWidth
}

func (j *judge) trend(channel int) timeseries.Trend {
	return timeseries.Fit(j.record.history.Series(channel, j.first, j.end))
}

// logTrend fits the logarithm of a channel, so that its change is a number of e-foldings.
func (j *judge) logTrend(channel int) timeseries.Trend {
	series := j.record.history.Series(channel, j.first, j.end)
	for i, x := range series {
		series[i] = math.Log(max(x, 1e-300))
	}
	return timeseries.Fit(series)
}

// growingMode returns the number of a mode whose energy is rising, or 0. The
// rise is fast if it would matter at its present rate. A slow one counts only
// among rivals, and only if it is not levelling off: a small mode that grows
// freely hides behind the part of it that the main pattern drives.
func (j *judge) growingMode(amplitude float64) (number int, fast bool) {
	const (
		levellingOff = 0.2
		noticeable   = 1e-10 // of the pattern's energy; less is rounding in the projection
		tolerances   = 10    // a mode is a small part of the pattern, and its energy a square
	)
	if j.offset > farAbove && j.expected.Steady != nil { // the steady state's modes mean nothing out here
		return 0, false
	}
	for k, mode := range j.expected.Modes {
		t := j.trend(FirstMean + j.record.species + k)
		if !t.Significant() || t.Change < noticeable*amplitude*amplitude {
			continue
		}
		if t.Change*max(1, j.horizon) > tolerances*j.tolerance*t.Mean {
			return mode.Number, true
		}
		if j.expected.Rivals && t.Slowing < levellingOff && number == 0 {
			number = mode.Number
		}
	}
	return number, false
}

// meansSettled reports whether each species' mean is steady, or has died out and stays so.
func (j *judge) meansSettled(v *Verdict) bool {
	const tolerances = 5 // the tolerance is the amplitude's, and a mean need only not be on its way elsewhere
	for s := range j.record.species {
		t := j.trend(FirstMean + s)
		low, high := j.record.turns[s].Range(v.From)
		if v.Extinct[s] {
			if t.Significant() && t.Change*t.Mean > 0 {
				return false
			}
		} else if t.Uncertainty(j.horizon) > tolerances*j.tolerance*max(j.sizes[s], high, -low) {
			return false
		}
	}
	return true
}

// stepError estimates the relative error that the step causes in an oscillation's
// amplitude: a shift of the threshold, and a distortion of the orbit.
func (j *judge) stepError(pace float64) float64 {
	shift := j.state.Bias
	if j.expected.Steady != nil {
		shift += j.state.GrowthError / j.relaxation() // twice the error of a square-root law
	}
	return shift + j.state.OrbitError(pace*j.state.Step)
}
