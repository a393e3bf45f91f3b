package linear

import (
	"math"
	"math/cmplx"

	"github.com/turingsweep/turingsweep/internal/elementary"
)

// Grow skips the slow growth of small amplitudes. The first mode is the
// fastest, and must be unstable.
//
// A lone unstable mode that saturates is taken all the way, to the amplitude of
// its normal form. Otherwise the modes grow linearly until the first is a third
// of the way there. What follows decides which pattern forms, and must be
// simulated: amplitude equations average over the beats between modes, and
// pick the wrong pattern where those beats are slow.
func (f normalForm) Grow(modes []*Mode, seeds []complex128, alone bool) []complex128 {
	const linearShare = 3 // at a third of the size, the cubic term is a ninth of the linear one
	time := math.Inf(1)
	for i, m := range modes {
		if real(m.Rate) <= 0 {
			continue
		}
		size, saturates := f.nonlinearSize(m, seeds[i], real(modes[0].Rate))
		if !alone || !saturates {
			size /= linearShare
		}
		time = min(time, math.Log(size/cmplx.Abs(seeds[i]))/real(m.Rate))
	}
	z := make([]complex128, len(modes))
	for i, m := range modes {
		rate := m.Rate
		if time < 0 { // the seeds are too large already, and shrink together
			rate = modes[0].Rate
		}
		z[i] = seeds[i] * elementary.ComplexExp(rate*complex(time, 0))
	}
	return z
}

// nonlinearSize returns the amplitude at which a mode would saturate if it grew
// at this rate. If it would not, it is where the nonlinear terms match the rate.
func (f normalForm) nonlinearSize(m *Mode, seed complex128, rate float64) (size float64, saturates bool) {
	a, c := f.Coefficients(m)
	a *= math.Copysign(1, real(seed))
	if root := math.Sqrt(a*a - 4*c*rate); root > a {
		return 2 * rate / (root - a), true // the least positive root of rate + az + cz²
	}
	return min(rate/math.Abs(a), math.Sqrt(rate/math.Abs(c))), false
}
