package solve

import (
	"errors"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// Which periods to try for a cycle.

// closer is by what factor a later return must beat an earlier one to stand for another period.
const closer = 4

var errNoReturn = errors.New("the motion does not come back to where it was")

// cycle looks for a periodic orbit, by shooting from the first return that comes within reach, and then from a much
// closer one.
func (s *solver) cycle(crestToCrest float64) (attractor.Finding, error) {
	const single = 0.02 // of the radius; a cycle of several such loops would have a single loop beside it
	normal, returns := s.returns(s.x, crestToCrest, s.Step, 1)
	if len(returns) == 0 {
		return attractor.Finding{}, errNoReturn
	}
	shoot := func(r orbit.Return) (attractor.Finding, error) {
		c := &shooting{solver: s, normal: normal, radius: r.Radius, period: r.Time, steps: int(math.Ceil(r.Time / s.Step))}
		return c.solve()
	}
	found, err := shoot(returns[0])
	// An unstable cycle may lie beside a stable one of twice its period.
	if !found.Unstable && (err == nil || returns[0].Distance() <= single*returns[0].Radius) {
		return found, err
	}
	if _, returns = s.returns(s.x, crestToCrest, s.Step, 2); len(returns) == 2 {
		if longer, err := shoot(returns[1]); err == nil {
			return longer, nil
		}
	}
	return found, err
}

// leaveSpike moves on to where the motion is slowest, within the next time between crests. A run takes most of its
// steps in its spikes, and so mostly stops in one. There a slight delay of one node is a great distance, and no return
// would come close.
func (s *solver) leaveSpike(crestToCrest float64) {
	const parts = 8 // of which a few spikes cannot spoil all
	later, x, slowest := *s.Problem, s.x, math.Inf(1)
	for range parts {
		var err error
		if x, err = s.flow.End(x, s.over(s.Step, int(crestToCrest/parts/s.Step)+1).Steps); err != nil {
			break
		}
		speed := dense.Largest(scales.Metric{Units: slices.Repeat(s.Largest, s.nodes)}.Scaled(s.Field.Rates(x)))
		if speed < slowest {
			later.State, slowest = x, speed
		}
	}
	s.begin(&later)
}

// returns gives the normal of the section through x, and up to so many returns that come within reach and much closer
// than any before.
func (s *solver) returns(x []float64, crestToCrest, dt float64, most int) (normal []float64, closest []orbit.Return) {
	const mostCrests = 16.5 // in one period
	section, err := orbit.NewSection(x, s.metric.At(x), s.Field.Rates)
	if err != nil || s.metric.Dimension() < 2 && s.Field.System.Phases == nil {
		return nil, nil
	}
	watcher, toBeat := section.Watch(x), math.Inf(1)
	// After an overflow, the returns so far stand.
	_ = s.flow.Follow(x, s.over(dt, int(mostCrests*crestToCrest/dt)).Steps, 1, func(y []float64, span float64) bool {
		r, returned := watcher.Step(y, span)
		if returned && r.Distance() <= reach*r.Radius && dense.Largest(r.Offset) <= reach && closer*r.Distance() < toBeat {
			closest, toBeat = append(closest, r), r.Distance()
		}
		return len(closest) < most
	})
	return section.Normal, closest
}

// closes reports whether the run's own orbit is closed. A neutral cycle is, though no Newton's method can single it
// out.
func (s *solver) closes(crestToCrest float64) bool {
	const (
		closed   = 2.56e-4 // of its size. It is tried again at a quarter of the step, whose error is 256 times less.
		relaxing = 16      // crests, in which the state moves over to the step's own orbit
	)
	x := s.x
	for _, share := range []float64{1, 0.25} {
		dt := share * s.Step
		var err error
		if x, err = s.flow.End(x, s.over(dt, int(relaxing*crestToCrest/dt)).Steps); err != nil {
			return false
		}
		_, returns := s.returns(x, crestToCrest, dt, math.MaxInt)
		isClosed := func(r orbit.Return) bool { return r.Distance() <= closed*elementary.Pow(share, 4)*r.Radius }
		if !slices.ContainsFunc(returns, isClosed) {
			return false
		}
	}
	return true
}

// entrained looks for a cycle of one period of the forcing, and then of those multiples after which the run comes back
// much closer.
func (s *solver) entrained() (found attractor.Finding, err error) {
	const mostPeriods = 16
	period := s.rhythm.period
	steps := int(math.Ceil(period / s.Step))
	dt := period / float64(steps)
	if s.crossesSwitch(dt, steps) {
		return attractor.Finding{Jumps: true}, nil
	}
	var turns []int
	x, toBeat := s.x, math.Inf(1)
	for turn := 1; turn <= mostPeriods && toBeat > resolved; turn++ {
		if x, err = s.flow.End(x, s.over(dt, steps).Steps); err != nil {
			break // the returns so far stand
		}
		if gap := s.metric.Gap(x, s.x); dense.Largest(gap) <= reach && closer*dense.Length(gap) < toBeat {
			turns, toBeat = append(turns, turn), dense.Length(gap)
		}
	}
	err = errNoReturn
	for _, k := range turns {
		c := &shooting{solver: s, radius: 1, period: float64(k) * period, steps: k * steps}
		switch cycle, failure := c.solve(); {
		case failure == nil && !cycle.Unstable:
			return cycle, nil
		case failure == nil:
			found, err = cycle, nil
		case err != nil:
			err = failure
		}
	}
	return found, err
}
