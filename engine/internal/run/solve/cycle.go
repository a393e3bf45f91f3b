package solve

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// section is the plane through the run's state, across its motion, on which a cycle is a fixed point.
// Under a forcing it is a moment of that, and has no normal.
type section struct {
	solver *solver
	// normal is the unit direction of the motion, and radius the furthest that the run goes from its state.
	normal []float64
	radius float64
	// period is the latest estimate, and steps is into how many it is cut.
	period float64
	steps  int
}

// returned is a time at which the run passes through the section again, and how far from its state.
type returned struct{ time, distance, radius float64 }

// cycle looks for a periodic orbit, by shooting from the first return that comes within reach, and then from a much closer one.
func (s *solver) cycle(crestToCrest float64) (found attractor.Finding) {
	const near = 0.02 // of the radius; a cycle of several such loops would have a single loop beside it
	normal, returns := s.returns(crestToCrest, s.Step, 1)
	if len(returns) == 0 {
		return found
	}
	shoot := func(r returned) attractor.Finding {
		return (&section{solver: s, normal: normal, radius: r.radius, period: r.time, steps: int(math.Ceil(r.time / s.Step))}).shoot()
	}
	// An unstable cycle may lie beside a stable one of twice its period.
	if found = shoot(returns[0]); !found.Unstable && (found.Kind != attractor.Unknown || returns[0].distance <= near*returns[0].radius) {
		return found
	}
	if _, returns = s.returns(crestToCrest, s.Step, 2); len(returns) < 2 {
		return found
	}
	return either(shoot(returns[1]), found)
}

// returns gives the section's normal, and up to so many returns that come within reach and much closer than any before.
func (s *solver) returns(crestToCrest, dt float64, most int) (normal []float64, closest []returned) {
	const (
		mostCrests = 16.5 // in one period
		closer     = 4
	)
	normal = s.scaled(s.rates(s.x))
	speed := length(normal)
	if !(speed > 0) || s.freedom() < 2 {
		return nil, nil
	}
	floats.Scale(1/speed, normal)
	before, height, radius, time := make([]float64, len(s.x)), 0.0, 0.0, 0.0
	s.follow(s.x, dt, int(mostCrests*crestToCrest/dt), 1, func(x []float64) bool {
		gap := s.gap(x, s.x)
		next := floats.Dot(gap, normal)
		if radius, time = max(radius, length(gap)), time+s.span; height < 0 && next >= 0 {
			// The chord between two steps misses the orbit, so the crossing is followed along the motion itself.
			share := next / (next - height)
			at := s.interpolate(s.moved(s.x, before), x, s.span, 1-share)
			offset := s.gap(at, s.x)
			floats.AddScaled(offset, -floats.Dot(offset, normal), normal)
			r := returned{time - share*s.span, length(offset), radius}
			if r.distance <= reach*radius && largest(offset) <= reach && (closest == nil || r.distance*closer < closest[len(closest)-1].distance) {
				closest = append(closest, r)
			}
		}
		before, height = gap, next
		return len(closest) < most
	})
	return normal, closest
}

// closes reports whether the run's own orbit is closed. A neutral cycle is, though no Newton's method can single it out.
func (s *solver) closes(crestToCrest float64) bool {
	const (
		closed   = 2.56e-4 // of its size. It is tried again at a quarter of the step, whose error is 256 times less.
		relaxing = 16      // crests, in which the state moves over to the step's own orbit
	)
	defer func(own []float64) { s.x = own }(s.x)
	for _, share := range []float64{1, 0.25} {
		dt := share * s.Step
		if s.x = s.flow(s.x, dt, int(relaxing*crestToCrest/dt)); s.x == nil {
			return false
		}
		_, returns := s.returns(crestToCrest, dt, math.MaxInt)
		if !slices.ContainsFunc(returns, func(r returned) bool { return r.distance <= closed*elementary.Pow(share, 4)*r.radius }) {
			return false
		}
	}
	return true
}

// interpolate returns the state at a share of the step from a to b, on Hermite's cubic.
func (s *solver) interpolate(a, b []float64, dt, u float64) []float64 {
	v := 1 - u
	x := floats.ScaleTo(make([]float64, len(a)), v*v*(1+2*u), a)
	floats.AddScaled(x, u*u*(1+2*v), b)
	floats.AddScaled(x, dt*u*v*v, s.rates(a))
	floats.AddScaled(x, -dt*u*u*v, s.rates(b))
	return x
}

func (c *section) admit(v []float64) {
	c.solver.admit(v)
	if !c.forced() {
		floats.AddScaled(v, -floats.Dot(v, c.normal), c.normal)
	}
}

func (c *section) forced() bool { return c.normal == nil }

// slide moves a displacement along a velocity into the section, and returns the time that this takes.
func (c *section) slide(v, velocity []float64) (time float64) {
	time = -floats.Dot(v, c.normal) / floats.Dot(velocity, c.normal)
	floats.AddScaled(v, time, velocity)
	return time
}

// residual is that of the Poincaré map. It corrects the period until the rest of the way to the section is as good as straight.
func (c *section) residual(x []float64) []float64 {
	const mostCorrections, straight = 8, 1e-4
	s := c.solver
	for range mostCorrections {
		end := s.flow(x, c.period/float64(c.steps), c.steps)
		if end == nil {
			return nil
		}
		gap := s.gap(end, x)
		if c.forced() {
			c.admit(gap)
			return gap
		}
		velocity := s.scaled(s.rates(end))
		late := c.slide(gap, velocity)
		if !(math.Abs(late) < reach*c.period) {
			return nil
		}
		// What the slide leaves out is of second order.
		slid := math.Abs(late) * length(velocity)
		if c.period += late; slid*slid/min(c.radius, 1) <= straight*length(gap) || slid <= resolved*c.radius {
			c.admit(gap)
			return gap
		}
	}
	return nil
}

func (c *section) linearise(x []float64) *monodromy {
	s := c.solver
	seed := c.residual(x)
	if seed == nil {
		return nil
	}
	period, steps, freedom := c.period, c.steps, s.freedom()
	if !c.forced() {
		freedom--
	}
	return s.monodromy(mapping{
		duration: period, admit: c.admit, freedom: freedom,
		advance: func(directions [][]float64) bool {
			end := s.carry(x, period/float64(steps), steps, directions)
			if end == nil {
				return false
			}
			velocity := s.scaled(s.rates(end))
			for _, v := range directions {
				if !c.forced() {
					c.slide(v, velocity)
				}
				c.admit(v)
			}
			return true
		},
	}, seed, 0)
}

// shoot solves for the cycle at the run's own step, and then at shorter ones until it no longer changes.
func (c *section) shoot() (none attractor.Finding) {
	const (
		mostHalvings = 6
		stepShare    = 0.25 // of the tolerance
		// The error bar also covers a plain simulation of the orbit, whose step is not quite the same and whose average has ends.
		otherStep, ofAveraging = 2, 0.01
	)
	s, size := c.solver, min(c.radius, math.Sqrt(float64(len(c.solver.x))))
	limit := reach * c.radius
	if c.forced() {
		limit = math.Inf(1)
	}
	first := c.linearise(s.x)
	if first == nil {
		return none
	}
	ownResidual := c.residual(s.x)
	x, _ := s.newton(s.x, c.residual, first, limit, resolved*size)
	if x == nil || !s.tidy(x) {
		return none
	}
	gap, atOwnStep, coarse := s.gap(s.x, x), x, c.measure(x)
	var orbit *orbit
	var change, err float64
	var coarser section
	var coarserX []float64
	for halvings := 0; ; halvings++ {
		coarser, coarserX = *c, x
		c.steps *= 2
		if x, err = s.newton(x, c.residual, first, math.Inf(1), resolved*size); coarse == nil || x == nil || !s.tidy(x) {
			return none
		}
		if orbit = c.measure(x); orbit == nil || orbit.radius < c.radius/2 && !c.forced() { // it has shrunk to a fixed point
			return none
		}
		if change = orbit.differenceFrom(coarse); change <= stepShare*s.Tolerance {
			break
		} else if halvings == mostHalvings {
			return none
		}
		coarse = orbit
	}
	l := c.linearise(x)
	if l == nil || length(gap) > math.Sqrt(resolved)*size && !nearlyLinear(gap, ownResidual, l) {
		return none
	}
	exponent, uncertainty := c.leadingExponent(x, l)
	uncertainty += change * math.Abs(exponent)
	if exponent < -uncertainty && !c.dampedAlike(first, exponent, length(gap)) {
		s.beside = -exponent
		return none
	}
	if exponent < 0 || s.Choice.Kind != ode.RK4 { // one that grows is not reported
		uncertainty += coarser.stepError(coarserX, exponent)
	}
	solution := orbit.solution
	if !solution.Uniform {
		solution.Error = (otherStep*change + ofAveraging*s.Tolerance + err/size) * solution.Amplitude
	}
	for i := range solution.Observed {
		o := &solution.Observed[i]
		o.Error = (otherStep*change + ofAveraging*s.Tolerance + err/size) * o.Scale()
	}
	kind := attractor.Periodic
	if orbit.still() {
		kind, solution.Period = attractor.FixedPoint, 0
	}
	found := s.judged(attractor.Finding{
		Kind: kind, Solution: solution, Seeded: s.reseeds(x), Size: min(1, c.radius/math.Sqrt(float64(len(x)))),
		Arrived: length(gap) <= math.Sqrt(resolved)*size+otherStep*length(s.gap(x, atOwnStep)),
	}, exponent, s.withMarginal(exponent, uncertainty))
	if found.Marginal { // one of a family, along which Newton's method may have slid
		return none
	}
	return found
}

// leadingExponent returns the leading Floquet exponent, and its error.
func (c *section) leadingExponent(x []float64, l *monodromy) (exponent, uncertainty float64) {
	const smallest = 1e-3 // a smaller multiplier is lost in the error of the section's direction
	s, dt := c.solver, c.period/float64(c.steps)
	rate, uncertainty := l.leading()
	if real(rate)*c.period < math.Log(smallest) || cmplx.IsInf(rate) {
		return s.contractionAlong(x, dt, c.steps, c.forced())
	}
	// The step damps a disturbance that turns with the cycle as it would a linear mode.
	return real(rate), uncertainty + s.Choice.GrowthError([]complex128{complex(0, 2*math.Pi/c.period)}, dt)
}

// stepError bounds the error of an exponent that was found with half of this section's step. A disturbance may be much faster
// than the cycle. RK4 is then short of its fourth order, and is granted the second. A stiff step may have only the first.
func (c *section) stepError(x []float64, exponent float64) float64 {
	safety := 1.0 / 3
	if c.solver.Choice.Kind != ode.RK4 {
		if safety = 2; exponent*c.solver.Step < unresolvedDecay {
			return 0
		}
	}
	if l := c.linearise(x); l != nil {
		if coarse, _ := c.leadingExponent(x, l); numeric.Finite(coarse) {
			return safety * math.Abs(coarse-exponent)
		}
	}
	return 0
}

// dampedAlike reports whether disturbances of the run itself decay at about the cycle's own rate. Where they turn
// much faster than they decay, Newton's method converges even from outside an unstable torus that bounds the basin.
func (c *section) dampedAlike(atRun *monodromy, exponent, distance float64) bool {
	const near = 0.01 // of the radius; only just past its birth is such a torus narrower
	if distance <= near*c.radius {
		return true
	}
	rate, _ := atRun.leading()
	return real(rate) <= exponent/2 || real(rate)*c.period < -1
}
