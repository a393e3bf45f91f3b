package ode

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// rk4Controller shortens the step at once when it must, and lengthens it ever
// more reluctantly, so that the step ends up constant: each change leaves a
// mark in the averages that could be taken for a drift.
type rk4Controller struct {
	dt     float64
	limits Limits
	// allowed is the largest relative defect of a step.
	allowed float64

	worst           float64 // the largest defect since the last change
	quiet, patience int     // samples since the last change, and how many must pass before a lengthening
	lengthened      bool
	sinceLimited    int // steps since the stable limit was worked out
}

// firstPatience is short, since the first step is only a guess.
const firstPatience = 4

func (*rk4) Controller(l Limits) Controller { return newRK4Controller(l) }

func newRK4Controller(l Limits) *rk4Controller {
	// That of a mode with |λ dt| = z; see relativeDefect.
	z := math.Ldexp(resolution(l.Tolerance), -l.halvings)
	return &rk4Controller{dt: l.First(), limits: l, allowed: z * z * z / 12 / (1 + halfSteps/2*z), patience: firstPatience}
}

func (c *rk4Controller) Step() float64  { return c.dt }
func (c *rk4Controller) Limits() Limits { return c.limits }

// factor returns what the step may be multiplied by, given its defect. The defect goes as the step's cube.
func (c *rk4Controller) factor(defect float64) float64 {
	const safety = 0.85 // as is usual, so that the new step is seldom too long again
	return safety * math.Cbrt(c.allowed/defect)
}

func (c *rk4Controller) Tolerates(defect float64) bool {
	const slack = 8 // steps of up to twice the right length may stand
	return defect <= slack*c.allowed
}

func (c *rk4Controller) Accept(defect float64, steps int) bool {
	const (
		shortest, longest = 0.2, 2 // the cube law is not trusted further
		// A lengthening must gain this much, or less if it reaches the limit and so is the last.
		worthwhile, worthwhileLast = 1.2, 1.05
	)
	c.sinceLimited += steps
	if within := defect <= c.allowed; !within {
		factor := c.factor(defect)
		if math.IsNaN(factor) || factor < shortest {
			factor = shortest
		}
		c.shorten(c.dt * factor)
		return c.Tolerates(defect)
	}
	c.worst = max(c.worst, defect)
	c.quiet++
	if c.quiet < c.patience {
		return true
	}
	limit := c.limits.First()
	if limit > worthwhileLast*c.dt {
		dt := min(limit, c.dt*min(longest, c.factor(c.worst)))
		if dt > worthwhile*c.dt || dt == limit {
			c.dt, c.lengthened = dt, true
		}
	}
	c.worst, c.quiet = 0, 0
	return true
}

func (c *rk4Controller) Restabilise(radius func(floor float64) float64) {
	const every = 256 // steps, since a bound costs as much as dozens of them
	if c.sinceLimited < every {
		return
	}
	fastest := math.Ldexp(radius(math.Ldexp(stabilityAim/c.limits.Accurate, -c.limits.halvings)), c.limits.halvings)
	c.limits.Stable, c.sinceLimited = stabilityAim/fastest, 0
	if c.dt*fastest > stabilityEdge {
		c.shorten(c.limits.Stable)
	}
}

func (c *rk4Controller) Refine(factor float64) {
	const order, shortest = 4, 0.25 // an error so large as to ask for less is not a fourth power yet
	c.limits.Accurate = c.dt * max(shortest, elementary.Pow(factor, 1.0/order))
	c.shorten(c.limits.Accurate)
}

func (c *rk4Controller) shorten(dt float64) {
	if c.lengthened {
		c.patience *= 2
	}
	c.dt, c.lengthened, c.worst, c.quiet = dt, false, 0, 0
}

func (c *rk4Controller) Transfer(codec *snapshot.Codec) {
	codec.Floats(&c.dt, &c.allowed, &c.limits.Accurate, &c.limits.Stable, &c.worst)
	codec.Ints(&c.limits.halvings, &c.quiet, &c.patience, &c.sinceLimited)
	codec.Bools(&c.lengthened)
}
