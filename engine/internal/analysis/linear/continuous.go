package linear

import "math"

// Continuous is the threshold of a medium that has every eigenvalue. No network's comes earlier.
type Continuous struct{ Value, Eigenvalue, Frequency float64 }

var noContinuous = Continuous{math.NaN(), math.NaN(), math.NaN()}

// medium is the fastest mode of such a medium.
type medium struct {
	local      *Local
	eigenvalue float64
	rate       complex128
}

func (m medium) Leading() (growth, neutral float64) { return real(m.rate), m.local.Neutral() }
func (m medium) Rate() float64                      { return m.local.ReactionRate() }

// continuousThreshold searches from an unstable value of the parameter, in the
// direction of step, until even a continuous spectrum is stable.
func continuousThreshold(expand func(float64) (*Local, error), from, step float64) Continuous {
	const (
		doublings = 40 // which span twelve decades
		shorten   = 3  // a step that has left the model's domain
	)
	at := func(value float64) (medium, error) {
		local, err := expand(value)
		if err != nil {
			return medium{}, err
		}
		eigenvalue, rate := local.Peak(math.Inf(1))
		return medium{local, eigenvalue, rate}, nil
	}
	first, err := at(from)
	unstable := Trial[medium]{from, first}
	if err != nil || !unstable.Grows() {
		return noContinuous
	}
	for range doublings {
		m, err := at(unstable.Value + step)
		next := Trial[medium]{unstable.Value + step, m}
		switch {
		case err != nil:
			step /= shorten
		case next.Grows():
			unstable, step = next, 2*step
		default:
			c, err := Cross(next, unstable, at)
			if err != nil {
				return noContinuous
			}
			return Continuous{c.Value, c.Unstable.At.eigenvalue, imag(c.Unstable.At.rate)}
		}
	}
	return noContinuous
}
