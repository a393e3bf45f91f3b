package ode

import "math"

// How a Switcher chooses the kind of step.

// sampled returns the longest step that leaves the record enough samples. Local rates are resolved by no more than that in any case.
func (s *Switcher) sampled() float64 {
	const stiffest = 4096
	return math.Ldexp(min(s.demands.Longest, 2*s.whole/samplesOfRecord, max(s.length/samplesOfRecord, s.opening, 1/max(s.local, s.choice.Radius/stiffest))), -s.rk.limits.halvings)
}

// work adds to that of a stiff step the sample that follows each.
func (s *Switcher) work(c Choice, dt float64) float64 {
	const observing, recording = 0.5, 32 // in steps, and in steps of one value
	return c.Work(dt, s.options.Species) + observing + recording/float64(s.options.Species*s.options.Nodes)
}

// gain returns how many times less work than RK4 a kind does at some step.
func (s *Switcher) gain(c Choice, dt float64) float64 {
	return dt / s.work(c, dt) / min(stabilityAim/c.Radius, s.ceiling)
}

const window = 24 // stiff steps, over which they are seen to pay

// pays reports whether the recent steps have, or the next will.
func (s *Switcher) pays() bool {
	return s.options.Forced || s.recent.steps < window || s.gain(s.choice, s.dt) > worthKeeping*max(1, s.recent.work/s.recent.steps/s.work(s.choice, s.dt)) &&
		s.recent.time > 0
}

// Due reports whether it wants a Look.
func (s *Switcher) Due() bool {
	const often, seldom = 32, 256
	switch {
	case !s.stiff():
		return s.since >= s.wait || s.options.Forced
	case !s.pays(), s.since >= seldom, s.since >= often && s.dt == s.limit && kinds[s.choice.Kind].implicit:
		return true
	case s.recent.steps >= window:
		s.recent = effort{}
	}
	return s.rejected && s.choice.Kind.ForTransport() && s.since > 1 // the radius may have outgrown the stages
}

// limitOf returns the longest step of a kind that is stable, and that hides no instability.
func (s *Switcher) limitOf(c Choice, ringing float64) float64 {
	angle := math.Ldexp(resolution(s.rk.limits.Tolerance), -2*max(0, s.doubts-1))
	limit := min(s.demands.Longest, angle/ringing, math.MaxFloat64)
	if s.near {
		limit = s.demands.accurate(c, min(limit, c.longest()))
	}
	return min(c.longest(), math.Ldexp(limit, -s.rk.limits.halvings))
}

// best returns the stiff kind that does most for its work, where the error allows the present kind a step of up to
// some length.
func (s *Switcher) best(at Stiffness, longest float64) (best Choice, limit float64) {
	const margin = 1.05 // for the radius to grow between looks
	gain := 0.0
	for kind := RK4 + 1; kind < Kinds; kind++ {
		c := Choice{kind, margin * max(at.Radius, math.SmallestNonzeroFloat64), at.Transport}
		if kinds[kind].implicit && !s.options.Implicit {
			continue
		}
		own := s.limitOf(c, at.Ringing)
		accurate := longest
		if s.stiff() { // the error goes as the step's cube
			accurate *= math.Cbrt(kinds[s.choice.Kind].stricter / kinds[kind].stricter)
		}
		if g := s.gain(c, min(own, accurate)); g > gain || !best.Kind.Stiff() {
			best, limit, gain = c, own, g
		}
	}
	return best, limit
}

// Cheapest returns the stiff kind that takes a stable step of some length with the least work, given the bounds on the
// rates in a choice. That stands if there is none.
func (s *Switcher) Cheapest(c Choice, dt float64) Choice {
	for kind := RK4 + 1; kind < Kinds; kind++ {
		other := Choice{kind, c.Radius, c.Transport}
		usable := (s.options.Implicit || !kinds[kind].implicit) && other.longest() >= dt
		if usable && other.Work(dt, s.options.Species) < c.Work(dt, s.options.Species) {
			c = other
		}
	}
	return c
}

// Look follows Due. It reports whether the kind has changed.
func (s *Switcher) Look(run StiffnessEstimator) (changed bool) {
	before := s.choice.Kind
	if s.since, s.near = 0, run.NearSteady(); s.stiff() {
		s.reconsider(run.Stiffness())
	} else if s.wait = min(latest, 2*s.wait); s.options.Forced || s.promising() {
		s.try(run.Stiffness())
	}
	return s.choice.Kind != before
}

// promising is a cheap test that RK4's step may be far shorter than a stiff one could be.
func (s *Switcher) promising() bool {
	const leastWork = 2
	limit := s.demands.Longest
	if s.near {
		limit = s.rk.limits.Accurate
	}
	return limit > worthTrying*leastWork*s.rk.dt
}

// heldBack reports whether RK4's step is set by a fast rate. That may also be one of the steady
// state, which the step resolves though it takes no part in the motion, or that of a spike which is over. The error
// then shows that.
func (s *Switcher) heldBack(radius float64) bool {
	const (
		unstable = 1    // a bound on the radius can be twice too high
		idle     = 1e-3 // of the allowed error: the step could be ten times as long
		calm     = 1e-6 // and a hundred times
		fallen   = 16   // the factor by which the radius has, since RK4's stable limit was worked out
	)
	radius = math.Ldexp(radius, s.rk.limits.halvings)
	resolvesFastRate := s.rk.limits.First()*radius >= resolution(s.rk.limits.Tolerance)
	afterSpike := s.rk.patience > firstPatience || fallen*s.rk.limits.Stable*radius < stabilityAim
	return s.rk.dt*radius >= unstable ||
		resolvesFastRate && s.earlier <= idle*s.rk.allowed ||
		afterSpike && s.earlier <= calm*s.rk.allowed
}

func (s *Switcher) try(at Stiffness) {
	const first = 2
	if s.local, s.choice.Radius = at.Local, at.Radius; s.ceiling == 0 {
		s.ceiling = math.Ldexp(s.demands.accurate(Choice{}, min(s.demands.Longest, math.MaxFloat64)), -s.rk.limits.halvings)
	}
	c, limit := s.best(at, s.sampled())
	dt := min(limit, s.sampled())
	if s.options.Forced || s.heldBack(at.Radius) && dt/s.work(c, dt) >= worthTrying*s.rk.dt {
		s.edge, s.earlier = math.Inf(1), math.Inf(1)
		s.choice, s.limit, s.dt, s.spell, s.recent, s.rejected = c, limit, min(dt, first*s.rk.dt), effort{}, effort{}, false
	}
}

func (s *Switcher) reconsider(at Stiffness) {
	const room = 2 // for the step to grow
	s.local = at.Local
	s.choice, s.limit = s.best(at, room*s.dt)
	s.dt = min(s.dt, s.limit)
	if !s.pays() {
		stable := math.Ldexp(stabilityAim/s.choice.Radius, -s.rk.limits.halvings)
		// A spell that has paid is soon tried again.
		if s.wait = min(latest, 4*s.wait); s.spell.time > worthTrying*s.spell.work*s.rk.dt {
			s.wait = soonest
		}
		s.rk.limits.Stable, s.rk.limits.Accurate = stable, min(s.ceiling, beyondStable*stable)
		s.rk.dt, s.rk.worst, s.rk.quiet, s.rk.patience = min(s.dt, s.rk.limits.First()), 0, 0, firstPatience
		s.choice.Kind = RK4
	}
	if s.recent.steps >= window {
		s.recent = effort{}
	}
}
