package ode

import (
	"math"
	"math/cmplx"

	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// What RK4 does to a linear mode, x' = λx.

// RK4 is stable where |λ dt| is below 2.6 to 2.8, by the phase of λ. The
// step aims lower, so that small changes of the state do not keep changing it.
const (
	stabilityAim  = 2.45
	stabilityEdge = 2.6
)

// resolution returns the largest |λ dt| for a motion that must be followed
// accurately. The error goes as its fourth power.
func resolution(tolerance float64) float64 {
	const (
		angle, atTolerance = 0.25, 0.01 // which OrbitError puts at a twenty-fifth of that tolerance
		loosest            = 0.1        // at wider angles the error is no longer a fourth power
	)
	return angle * elementary.Pow(min(tolerance, loosest)/atTolerance, 0.25)
}

// Fineness returns by what a step that suits a tolerance of 1% is to be multiplied for another.
func Fineness(tolerance float64) float64 { return resolution(tolerance) / resolution(0.01) }

// amplification returns the factor by which one step multiplies a mode with z = λ dt, less one.
func amplification(z complex128) complex128 { return z * (1 + z/2*(1+z/3*(1+z/4))) }

func (*rk4) StableStep(rates ...complex128) float64 {
	const bisections = 40 // twelve digits
	limit := math.Inf(1)
	for _, rate := range rates {
		// Along any ray into the left half-plane, the edge of the stability region lies between these.
		inside, outside := 2.5, 3.0
		if inside/cmplx.Abs(rate) >= limit {
			continue
		}
		for range bisections {
			if middle := (inside + outside) / 2; cmplx.Abs(1+amplification(cmplx.Rect(middle, cmplx.Phase(rate)))) <= 1 {
				inside = middle
			} else {
				outside = middle
			}
		}
		limit = min(limit, inside/cmplx.Abs(rate))
	}
	return limit
}

func (*rk4) OrbitError(angle float64) float64 {
	const distortion = 0.1 // twelve times the local error's 1/120, to allow for harmonics
	return distortion * angle * angle * angle * angle
}

// beyondStable is how far the step may grow if the equations become less stiff.
const beyondStable = 1e3

func (*rk4) Limits(d Demands) Limits {
	stable := stabilityAim / d.SpectralRadius
	dt := d.accurate(Choice{}, min(d.Longest, beyondStable*stable))
	if !numeric.Finite(dt) {
		dt = 1 // the equations have no time scale at all
	}
	return Limits{Accurate: dt, Stable: stable, Tolerance: d.Tolerance}
}

// accurate shortens a step until it follows the slow rates.
func (d *Demands) accurate(c Choice, dt float64) float64 {
	const (
		growthShare = 8 // growth rates take an eighth of the tolerance, and the rest is for averaging
		shrink      = 0.95
		mostTries   = 100 // these shorten the step 170-fold, and the error of RK4 by eleven decades
	)
	for _, rate := range d.SlowRates {
		dt = min(dt, resolution(d.Tolerance)/cmplx.Abs(rate))
	}
	allowed := d.Tolerance / growthShare * d.GrowthScale
	for tries := 0; (tries < mostTries || c.Kind != RK4 && allowed > 0) && numeric.Finite(dt) && c.GrowthError(d.SlowRates, dt) > allowed; tries++ {
		dt *= shrink
	}
	return dt
}
