package settle

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/timeseries"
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

// resting reports whether the state has less than the tolerance left to travel, relative to size.
func (j *judge) resting(m motion, size float64) bool {
	speed := math.Sqrt(m.squared.Mean)
	if speed*j.state.Step <= rounding*j.norm {
		return true
	}
	// A slow steady creep could go on for ever, unless the analysis bounds its duration.
	return speed*j.span*max(1, j.horizon) <= j.tolerance*size && (m.dying() || j.horizon > 1)
}

// faded reports whether the pattern is gone, or tiny and still falling.
func (j *judge) faded() bool {
	const falling = -0.1 // e-foldings over the window
	t, now := j.logTrend(Amplitude), j.record.latest[Amplitude]
	if now <= rounding*j.norm {
		return !t.Significant() || t.Change < 1
	}
	return now <= fadedBelow*j.norm && t.Change < falling && t.Significant() && t.Slowing < 1
}

// returning reports whether the run is close to a stable steady state and
// approaches it at no less than half the linear rate. Just below a threshold
// the approach takes too long to be watched to its end.
func (j *judge) returning() bool {
	if !j.expected.Stable || j.offset > linearBelow {
		return false
	}
	decays := func(channel int, growth, floor float64) bool {
		t := j.logTrend(channel)
		return j.record.latest[channel] <= floor*floor || t.Change+2*t.Noise <= growth*j.span
	}
	for k, mode := range j.expected.Modes {
		if !decays(FirstMean+j.record.species+k, mode.Growth, fadedBelow*j.norm*min(1, -mode.Growth/j.expected.ReactionRate)) {
			return false
		}
	}
	return decays(SquaredSpeed, j.expected.Growth, rounding*j.norm/j.state.Step)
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
		t, swings := j.trend(FirstMean+s), j.record.turns[s].Since(v.From)
		if v.Extinct[s] {
			if t.Significant() && t.Change*t.Mean > 0 {
				return false
			}
		} else if t.Uncertainty(j.horizon) > tolerances*j.tolerance*max(j.sizes[s], swings.High, -swings.Low) {
			return false
		}
	}
	return true
}

// stepError estimates the relative error that the step causes in an oscillation's
// amplitude: a shift of the threshold, and a distortion of the orbit.
func (j *judge) stepError(pace float64) float64 {
	shift := 0.0
	if j.expected.Steady != nil {
		shift = j.state.GrowthError / j.relaxation() // twice the error of a square-root law
	}
	return shift + j.state.OrbitError(pace*j.state.Step)
}
