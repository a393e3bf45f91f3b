package measure

import "math"

// The separate pieces of evidence that a verdict weighs.

// motion describes how fast the state moves.
type motion struct {
	squared, logarithm trend // of the squared speed
	pace               float64
}

func (j *judge) motion() motion {
	m := motion{squared: j.trend(SquaredSpeed), logarithm: j.logTrend(SquaredSpeed)}
	if m.squared.mean > 0 {
		m.pace = math.Sqrt(math.Sqrt(j.trend(SquaredJerk).mean / m.squared.mean))
	}
	return m
}

// dying reports whether the speed falls steadily, by half or more over the window.
func (m motion) dying() bool { return m.logarithm.significant() && m.logarithm.change < -2*math.Ln2 }

// resting reports whether the state has less than the tolerance left to travel, relative to size.
func (j *judge) resting(m motion, size float64) bool {
	speed := math.Sqrt(m.squared.mean)
	if speed*j.Step <= rounding*j.norm {
		return true
	}
	// A slow steady creep could go on for ever, unless the analysis bounds its duration.
	return speed*j.span*max(1, j.horizon) <= j.Tolerance*size && (m.dying() || j.horizon > 1)
}

// faded reports whether the pattern is gone, or tiny and still falling.
func (j *judge) faded() bool {
	t, now := j.logTrend(Amplitude), j.latest[Amplitude]
	if now <= rounding*j.norm {
		return !t.significant() || t.change < 1
	}
	return now <= fadedBelow*j.norm && t.change < -0.1 && t.significant() && t.slowing < 1
}

// returning reports whether the run is close to a stable steady state and
// approaches it at no less than half the linear rate. Just below a threshold
// the approach takes too long to be watched to its end.
func (j *judge) returning() bool {
	if !j.Stable || j.offset > linearBelow {
		return false
	}
	decays := func(channel int, growth, floor float64) bool {
		t := j.logTrend(channel)
		return j.latest[channel] <= floor*floor || t.change+2*t.noise <= growth*j.span
	}
	for k, mode := range j.Modes {
		if !decays(FirstMean+j.species+k, mode.Growth, fadedBelow*j.norm*min(1, -mode.Growth/j.ReactionRate)) {
			return false
		}
	}
	return decays(SquaredSpeed, j.Growth, rounding*j.norm/j.Step)
}

// growingMode returns the number of a mode whose energy is rising, or 0. The
// rise is fast if it would matter at its present rate. A slow one counts only
// among rivals, and only if it is not levelling off: a small mode that grows
// freely hides behind the part of it that the main pattern drives.
func (j *judge) growingMode(amplitude float64) (number int, fast bool) {
	const levellingOff = 0.2
	if j.offset > farAbove && j.Steady != nil { // the steady state's modes mean nothing out here
		return 0, false
	}
	for k, mode := range j.Modes {
		t := j.trend(FirstMean + j.species + k)
		if !t.significant() || t.change < 1e-10*amplitude*amplitude {
			continue
		}
		if t.change*max(1, j.horizon) > 10*j.Tolerance*t.mean {
			return mode.Number, true
		}
		if j.Rivals && t.slowing < levellingOff && number == 0 {
			number = mode.Number
		}
	}
	return number, false
}

// meansSettled reports whether each species' mean is steady, or has died out and stays so.
func (j *judge) meansSettled(v *Verdict) bool {
	for s := range j.species {
		t, swings := j.trend(FirstMean+s), j.turns[s].since(v.From)
		if v.Extinct[s] {
			if t.significant() && t.change*t.mean > 0 {
				return false
			}
		} else if t.uncertainty(j.horizon) > 5*j.Tolerance*max(j.sizes[s], swings.high, -swings.low) {
			return false
		}
	}
	return true
}

// stepError estimates the relative error that RK4 causes in an oscillation's
// amplitude: a shift of the threshold, and a distortion of the orbit.
func (j *judge) stepError(pace float64) float64 {
	const distortion = 0.1 // per (pace*dt)^4
	z := pace * j.Step
	shift := 0.0
	if j.Steady != nil {
		shift = j.GrowthError / j.relaxation() // twice the error of a square-root law
	}
	return shift + distortion*z*z*z*z
}
