package engine

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// RK4 is stable where |rate × dt| is below 2.6 to 2.8, by the rate's phase. The
// step aims lower, so that small changes of the state do not keep changing it.
const (
	stabilityAim  = 2.45
	stabilityEdge = 2.6
)

// resolution is the largest |rate × dt| for a motion that must be followed
// accurately. The error goes as its fourth power.
func resolution(tolerance float64) float64 { return 0.25 * math.Pow(min(tolerance, 0.1)/0.01, 0.25) }

// fastestRate bounds the rates of the equations linearised about a state. It returns no less than harmless.
func (s *setup) fastestRate(x []float64, harmless float64) float64 {
	species, extent, variables := len(s.diffusion), s.Network.graph.Extent(), s.model.system.Variables(s.Parameters)
	fastest := max(harmless, slices.Max(s.diffusion)*extent)
	var jacobian []float64
	for node := range slices.Chunk(x, species) {
		copy(variables, node)
		jacobian = s.model.jacobian.Append(jacobian[:0], variables)
		for i, d := range s.diffusion {
			jacobian[i*species+i] = math.Abs(jacobian[i*species+i]) + d*extent
		}
		if numeric.Finite(jacobian...) {
			fastest = stability.RadiusBound(jacobian, species, fastest)
		}
	}
	return fastest
}

// stepControl adapts a run's step. It shortens the step at once when it must,
// and lengthens it ever more reluctantly, so that the step ends up constant:
// each change leaves a mark in the averages that could be taken for a drift.
type stepControl struct {
	dt float64
	// accurate and stable are the limits from the slow modes and from the fastest.
	accurate, stable float64
	// allowed is the largest relative defect of a step; see kernel.Batch.WorstDefect.
	allowed float64

	worst           float64 // the largest defect since the last change
	quiet, patience int     // samples since the last change, and how many must pass before a lengthening
	lengthened      bool
	sinceLimited    int // steps since the stable limit was worked out
}

func newStepControl(accurate, stable, tolerance float64) *stepControl {
	z := resolution(tolerance)
	return &stepControl{
		dt: min(accurate, stable), accurate: accurate, stable: stable,
		allowed: z * z * z / 12 / (1 + 4*z), patience: 4,
	}
}

// review takes the worst defect of the latest steps, and reports whether they may stand.
func (c *stepControl) review(defect float64, steps int) bool {
	const slack, longest = 8, 2
	c.sinceLimited += steps
	if within := defect <= c.allowed; !within {
		factor := 0.85 * math.Cbrt(c.allowed/defect)
		if math.IsNaN(factor) || factor < 0.2 {
			factor = 0.2
		}
		c.shorten(c.dt * factor)
		return defect <= slack*c.allowed
	}
	c.worst = max(c.worst, defect)
	if c.quiet++; c.quiet < c.patience {
		return true
	}
	limit := min(c.accurate, c.stable)
	if dt := min(limit, c.dt*min(longest, 0.85*math.Cbrt(c.allowed/c.worst))); dt > 1.2*c.dt || dt == limit && dt > 1.05*c.dt {
		c.dt, c.lengthened = dt, true
	}
	c.worst, c.quiet = 0, 0
	return true
}

// stabilityDue spaces out limitStability, which costs as much as dozens of steps.
func (c *stepControl) stabilityDue() bool { return c.sinceLimited >= 256 }

// limitStability takes the fastest rate at the current state.
func (c *stepControl) limitStability(fastest float64) {
	if c.stable, c.sinceLimited = stabilityAim/fastest, 0; c.dt*fastest > stabilityEdge {
		c.shorten(c.stable)
	}
}

func (c *stepControl) shorten(dt float64) {
	if c.lengthened {
		c.patience *= 2
	}
	c.dt, c.lengthened, c.worst, c.quiet = dt, false, 0, 0
}
