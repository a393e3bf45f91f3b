package engine

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
)

// Continuous is the threshold of a medium that has every eigenvalue. No network's comes earlier.
type Continuous struct{ Value, Eigenvalue, Frequency float64 }

// continuousThreshold searches from an unstable value of the parameter, in the
// direction of step, until even a continuous spectrum is stable.
func continuousThreshold(expand func(float64) (*stability.Local, error), unstable, step float64) Continuous {
	none := Continuous{math.NaN(), math.NaN(), math.NaN()}
	found := none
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
		if tries == 40 {
			return none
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
	for range 40 {
		step /= 2
		if still, _ := grows(unstable + step); still {
			unstable += step
		}
	}
	return found
}
