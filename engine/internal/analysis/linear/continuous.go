package linear

import (
	"math"
)

// Continuous is the threshold of a medium that has every eigenvalue. No network's comes earlier.
type Continuous struct{ Value, Eigenvalue, Frequency float64 }

var noContinuous = Continuous{math.NaN(), math.NaN(), math.NaN()}

// continuousThreshold searches from an unstable value of the parameter, in the
// direction of step, until even a continuous spectrum is stable.
func continuousThreshold(expand func(float64) (*Local, error), unstable, step float64) Continuous {
	const doublings, halvings = 40, 40 // each spans twelve decades
	found := noContinuous
	grows := func(value float64) (bool, error) {
		local, err := expand(value)
		if err != nil {
			return false, err
		}
		eigenvalue, rate := local.Peak(math.Inf(1))
		if real(rate) > local.Neutral() {
			found = Continuous{value, eigenvalue, imag(rate)}
			return true, nil
		}
		return false, nil
	}
	for tries := 0; ; tries++ {
		if tries == doublings {
			return noContinuous
		}
		if still, err := grows(unstable + step); err != nil {
			step /= 3 // stepped out of the model's domain
		} else if still {
			unstable, step = unstable+step, 2*step
		} else {
			break
		}
	}
	_, _ = grows(unstable) // in case no later value is unstable
	for range halvings {
		step /= 2
		if still, _ := grows(unstable + step); still {
			unstable += step
		}
	}
	return found
}
