package engine

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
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

// fastestRate bounds the rates of the equations linearised about a state.
func fastestRate(m *Model, parameters, diffusion []float64, n *Network, x []float64) float64 {
	species, extent := len(m.species), n.extent()
	variables := slices.Concat(make([]float64, species), parameters)
	fastest := slices.Max(diffusion) * extent
	for node := range slices.Chunk(x, species) {
		copy(variables, node)
		jacobian := m.jacobian.Eval(variables)
		for s, d := range diffusion {
			jacobian[s*species+s] = math.Abs(jacobian[s*species+s]) + d*extent
		}
		if allFinite(jacobian) {
			fastest = max(fastest, stability.RadiusBound(jacobian, species))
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
	// allowed is the largest relative defect of a step; see kernel.Observation.
	allowed float64

	worst           float64 // the largest defect since the last change
	quiet, patience int     // samples since the last change, and how many must pass before a lengthening
	lengthened      bool
	// proven counts the samples since the last change. See onTrial.
	proven int
}

// onTrial reports whether every single step must be checked. Only the last step of a
// stretch leaves its defect behind, and an untried length can go wrong unseen in an earlier one.
func (c *stepControl) onTrial() bool { return c.proven < 1024 }

func newStepControl(accurate, stable, tolerance float64) *stepControl {
	z := resolution(tolerance)
	return &stepControl{
		dt: min(accurate, stable), accurate: accurate, stable: stable,
		allowed: z * z * z / 12 / (1 + 4*z), patience: 4,
	}
}

// review takes the defect of the latest step, and reports whether that step may stand.
func (c *stepControl) review(defect float64) bool {
	const slack, longest = 8, 2
	c.proven++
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
		c.dt, c.lengthened, c.proven = dt, true, 0
	}
	c.worst, c.quiet = 0, 0
	return true
}

// limitStability takes the fastest rate at the current state.
func (c *stepControl) limitStability(fastest float64) {
	if c.stable = stabilityAim / fastest; c.dt*fastest > stabilityEdge {
		c.shorten(c.stable)
	}
}

func (c *stepControl) shorten(dt float64) {
	if c.lengthened {
		c.patience *= 2
	}
	c.dt, c.lengthened, c.worst, c.quiet, c.proven = dt, false, 0, 0, 0
}
