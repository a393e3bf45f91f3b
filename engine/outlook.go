package engine

import (
	"math"
	"math/cmplx"

	"github.com/turingsweep/turingsweep/engine/internal/graph"
	"github.com/turingsweep/turingsweep/engine/internal/measure"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Bounds on what a run watches, since each vector costs a projection at every sample.
const (
	mostWatchedVectors = 12
	mostVectorsOfSpace = 4
)

// outlook is what the linear analysis tells a run in advance. Without an analysis it is empty.
type outlook struct {
	measure.Expectation
	dispersion *dispersion
	// watched lists the spaces behind Expectation.Modes.
	watched []int
}

func newOutlook(d *dispersion) outlook {
	o := outlook{dispersion: d}
	o.Steady, o.ReactionRate = d.Steady, d.ReactionRate()
	o.Growth, o.Unstable, o.Stable = d.growth(d.fastest), d.grows(d.fastest), d.growth(d.fastest) < -d.neutral
	if o.Bound = d.continuous(); o.Bound {
		return o
	}
	patterns := d.patterns()
	if len(patterns) == 0 || d.grows(d.uniform()) { // the run leaves the steady state behind, with its modes
		return o
	}
	lead := d.growth(patterns[0])
	if !o.Unstable && !o.Stable {
		o.Growth = lead // a conserved total is neutral, but sets no time scale
	}
	// The nonlinear terms shift growth rates by about the leading one, so a
	// slightly stable mode is a rival too. Below the threshold, the slowest modes are watched.
	cutoff, vectors, growing := min(-lead/2, 2*lead), 0, 0
	for _, k := range patterns {
		space := d.Spaces[k]
		if vectors += min(space.Count, mostVectorsOfSpace); d.growth(k) < cutoff || vectors > mostWatchedVectors {
			break
		}
		o.watched = append(o.watched, k)
		o.Modes = append(o.Modes, measure.WatchedMode{Number: space.First + 1, Growth: d.growth(k)})
		growing += space.Count
	}
	o.Rivals = d.grows(patterns[0]) && growing > 1
	return o
}

// amplification returns the factor by which one RK4 step multiplies a mode with z = rate*dt, less one.
func amplification(z complex128) complex128 { return z * (1 + z/2*(1+z/3*(1+z/4))) }

// growthError returns how much a step falsifies the growth rates that matter.
// Near a threshold, even RK4's slight damping of an oscillation rivals the true rate.
func (o outlook) growthError(dt float64) float64 {
	worst := 0.0
	for _, rate := range o.slowRates() {
		a := amplification(rate * complex(dt, 0))
		stepped := math.Log1p(2*real(a)+real(a)*real(a)+imag(a)*imag(a)) / (2 * dt)
		worst = max(worst, math.Abs(stepped-real(rate)))
	}
	return worst
}

func (o outlook) slowRates() []complex128 {
	if o.dispersion == nil {
		return nil
	}
	rates := []complex128{o.dispersion.rates[o.dispersion.fastest]}
	for _, k := range o.watched {
		rates = append(rates, o.dispersion.rates[k])
	}
	return rates
}

// accurateStep returns the largest step up to limit that resolves the slow modes.
func (o outlook) accurateStep(limit, tolerance float64) float64 {
	dt := limit
	for _, rate := range o.slowRates() {
		dt = min(dt, resolution(tolerance)/cmplx.Abs(rate))
	}
	allowed := tolerance / 8 * max(math.Abs(o.Growth), 1e-8*o.ReactionRate)
	for tries := 0; tries < 100 && numeric.Finite(dt) && o.growthError(dt) > allowed; tries++ {
		dt *= 0.95
	}
	return dt
}

// stableStep returns the largest step with which RK4 amplifies no mode that in truth decays.
func (d *dispersion) stableStep() float64 {
	limit := math.Inf(1)
	spaces := d.Spaces
	if !d.Directed { // the fastest rates are at the ends of a real spectrum
		spaces = []graph.Space{spaces[0], spaces[d.uniform()/2], spaces[d.uniform()]}
	}
	for _, space := range spaces {
		for _, rate := range d.SpaceRates(space) {
			// Along any ray into the left half-plane, the edge of the stability region lies between these.
			inside, outside := 2.5, 3.0
			if real(rate) >= -d.neutral || inside/cmplx.Abs(rate) >= limit {
				continue
			}
			for range 40 {
				if middle := (inside + outside) / 2; cmplx.Abs(1+amplification(cmplx.Rect(middle, cmplx.Phase(rate)))) <= 1 {
					inside = middle
				} else {
					outside = middle
				}
			}
			limit = min(limit, inside/cmplx.Abs(rate))
		}
	}
	return limit
}
