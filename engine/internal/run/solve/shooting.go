package solve

import (
	"errors"
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
)

// shooting solves for a cycle as a fixed point of the return to the plane through the run's state.
// Under a forcing it is one of the flow over some periods, and there is no plane.
type shooting struct {
	solver *solver
	// normal is that of the plane, or nil. radius is the furthest that the run goes from its state.
	normal []float64
	radius float64
	// period is the latest estimate, and steps is into how many it is cut.
	period float64
	steps  int
}

func (c *shooting) forced() bool { return c.normal == nil }

func (c *shooting) dt() float64 { return c.period / float64(c.steps) }

func (c *shooting) overPeriod() orbit.Map { return c.solver.over(c.dt(), c.steps) }

// size returns that of the cycle, but no more than that of the state.
func (c *shooting) size() float64 { return min(c.radius, math.Sqrt(float64(len(c.solver.x)))) }

// residual is that of the Poincaré map. It corrects the period until the rest of the way to the plane is as good as
// straight.
func (c *shooting) residual(x []float64) ([]float64, error) {
	const (
		mostCorrections = 8    // each squares the error, so most need one or two
		straight        = 1e-4 // of the residual, which Newton's method then does not notice
	)
	s := c.solver
	for range mostCorrections {
		gap, end, err := c.overPeriod().Mismatch(x)
		if err != nil {
			return nil, err
		}
		if !c.forced() {
			velocity := s.velocity(end)
			late := orbit.Slide(gap, c.normal, velocity)
			if !(math.Abs(late) < reach*c.period) {
				break
			}
			c.period += late
			slid := math.Abs(late) * dense.Length(velocity)
			secondOrderIsSmall := slid*slid/min(c.radius, 1) <= straight*dense.Length(gap) || slid <= resolved*c.radius
			if !secondOrderIsSmall {
				continue
			}
		}
		orbit.Projection(s.metric.At(x), c.normal)(gap)
		return gap, nil
	}
	return nil, errors.New("its period does not converge")
}

func (c *shooting) linearise(x []float64) (*monodromy, error) {
	seed, err := c.residual(x)
	if err != nil {
		return nil, err
	}
	return c.solver.monodromy(mapping{Operator: c.overPeriod().Derivative(x, c.normal), duration: c.period}, seed, 0)
}

// refined is a cycle that no longer changes when its step is halved.
type refined struct {
	measured
	// change is the relative one at the last halving, and last is Newton's last step.
	change, last float64
	// coarser is the shooting before that halving, and coarserState its solution.
	coarser      shooting
	coarserState []float64
}

// refine solves again with ever shorter steps.
func (c *shooting) refine(x []float64, l linearisation) (r refined, err error) {
	const (
		mostHalvings = 7    // which shrink the error of RK4 by eight decades
		stepShare    = 0.25 // of the tolerance
	)
	s := c.solver
	before, err := c.measure(x)
	if err != nil {
		return r, err
	}
	for range mostHalvings {
		r.coarser, r.coarserState = *c, x
		c.steps *= 2
		if x, r.last, err = s.newton(x, c.residual, l, math.Inf(1), resolved*c.size()); err != nil {
			return r, err
		}
		if r.measured, err = c.measure(x); err != nil {
			return r, err
		}
		if r.radius < c.radius/2 && !c.forced() {
			return r, errors.New("it shrinks to a steady state")
		}
		r.change = r.differenceFrom(before)
		if r.change <= stepShare*s.Tolerance {
			return r, nil
		}
		before = r.measured
	}
	return r, errors.New("it keeps changing as the time step is halved")
}

// solve finds the cycle at the run's own step, refines it, and checks that the run is on its way there.
func (c *shooting) solve() (none attractor.Finding, err error) {
	s, limit := c.solver, reach*c.radius
	if c.forced() {
		limit = math.Inf(1)
	}
	atRun, err := c.linearise(s.x)
	if err != nil {
		return none, err
	}
	ownResidual, err := c.residual(s.x)
	if err != nil {
		return none, err
	}
	atOwnStep, _, err := s.newton(s.x, c.residual, atRun, limit, resolved*c.size())
	if err != nil {
		return none, err
	}
	r, err := c.refine(atOwnStep, atRun)
	if err != nil {
		return none, err
	}
	x, gap := r.solution.State, s.metric.Gap(s.x, atOwnStep)
	l, err := c.linearise(x)
	if err == nil && dense.Length(gap) > near*c.size() {
		err = checkLinear(gap, ownResidual, l)
	}
	if err != nil {
		return none, err
	}
	if !c.forced() && s.metric.Dimension() == 1 { // a lone phase has no direction across its cycle
		return s.judged(c.describe(r, atOwnStep), exponent{math.NaN(), math.NaN()}), nil
	}
	e, known, err := c.floquetExponent(r, l)
	if err != nil {
		return none, err
	}
	if e.value < -e.error && !c.dampedAlike(atRun, e.value, dense.Length(gap)) {
		s.beside = -e.value
		return none, errFar
	}
	found := s.judged(c.describe(r, atOwnStep), s.withMarginal(e))
	if !known {
		found.Exponent, found.ExponentError, found.Marginal = math.NaN(), math.NaN(), false
	}
	// Newton's method may have slid along a family. That does not matter for a state that the run itself rests on.
	restsOnIt := r.still() && found.Arrived
	if found.Marginal && !restsOnIt {
		return none, errors.New("it is neutral, and may be one of a family")
	}
	return found, nil
}

// describe gives a cycle its errors.
func (c *shooting) describe(r refined, atOwnStep []float64) attractor.Finding {
	// The error bar also covers a plain simulation of the orbit.
	const (
		otherStep   = 2    // times the last change, since its step is not quite the same
		ofAveraging = 0.01 // of the tolerance, since its average has ends
	)
	s, solution := c.solver, r.solution
	share := otherStep*r.change + ofAveraging*s.Tolerance + r.last/c.size()
	if !solution.Uniform {
		solution.Error = share * solution.Amplitude
	}
	for i := range solution.Observed {
		solution.Observed[i].Error = share * solution.Observed[i].Scale()
	}
	found := attractor.Finding{
		Kind: attractor.Periodic, Solution: solution, Seeded: s.reseeds(solution.State),
		Size: min(1, c.radius/math.Sqrt(float64(len(s.x)))),
	}
	if r.still() {
		found.Kind, solution.Period = attractor.FixedPoint, 0
	}
	ofStep := dense.Length(s.metric.Gap(solution.State, atOwnStep))
	found.Arrived = dense.Length(s.metric.Gap(s.x, atOwnStep)) <= near*c.size()+otherStep*ofStep
	return found
}

// dampedAlike reports whether disturbances of the run itself decay at about the cycle's own rate. Where they turn
// much faster than they decay, Newton's method converges even from outside an unstable torus that bounds the basin.
func (c *shooting) dampedAlike(atRun *monodromy, rate, distance float64) bool {
	const narrow = 0.01 // of the radius; only just past its birth is such a torus narrower
	if distance <= narrow*c.radius {
		return true
	}
	own, err := atRun.leading()
	return err == nil && (own.value <= rate/2 || own.value*c.period < -1)
}
