package solve

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

// Under a forcing that repeats itself, a cycle is a fixed point of the flow over some of its periods.

// force takes so many steps, and cuts those in which the forcing switches.
func (s *solver) force(m *machine, steps int) {
	const onTime = 1e-9 // of a step
	take := func(dt float64, count int) {
		for lane := range m.lanes {
			m.stepper.SetStep(lane, dt)
			m.batch.SetClock(lane, kernel.Clock{Origin: m.time, Step: dt, Low: m.piece.Low, High: m.piece.High})
		}
		m.stepper.Step(s.Choice.Kind, count)
	}
	origin := m.time
	for done := 0; done < steps; {
		next := origin + float64(done+1)*m.dt
		switch whole := min(float64(steps-done), math.Floor((m.piece.End-m.time)/m.dt)); {
		case m.time >= m.piece.End:
			m.piece = s.Forcing.From(m.piece.End)
		case whole >= 1 && next-m.time > (1-onTime)*m.dt:
			take(m.dt, int(whole))
			done += int(whole)
			m.time = origin + float64(done)*m.dt
		default:
			to := min(next, m.piece.End)
			if take(to-m.time, 1); to == next {
				done++
			}
			m.time = to
		}
	}
}

// entrained looks for a cycle of one period of the forcing, and then of those multiples after which the run comes back much closer.
func (s *solver) entrained() (found attractor.Finding) {
	const mostPeriods, closer = 16, 4
	period := s.Forcing.Period
	steps := int(math.Ceil(period / s.Step))
	if s.crossesSwitch(period/float64(steps), steps) {
		return attractor.Finding{Jumps: true}
	}
	var turns []int
	k, closest := 0, math.Inf(1)
	s.follow(s.x, period/float64(steps), mostPeriods*steps, steps, func(x []float64) bool {
		k++
		if gap := s.gap(x, s.x); largest(gap) <= reach && closer*length(gap) < closest {
			turns, closest = append(turns, k), length(gap)
		}
		return closest > resolved
	})
	for _, k := range turns {
		found = either((&section{solver: s, radius: 1, period: float64(k) * period, steps: k * steps}).shoot(), found)
		if found.Kind != attractor.Unknown && !found.Unstable {
			break
		}
	}
	return found
}

// crossesSwitch reports whether any switch that the state works changes sides within so many steps.
func (s *solver) crossesSwitch(dt float64, steps int) (crosses bool) {
	system := s.Field.System
	switches, onNodes := system.SwitchTerms()
	if len(switches) == 0 || !onNodes {
		return !onNodes
	}
	first, time := s.Field.Eval(switches, s.x), s.now
	s.follow(s.x, dt, steps, 1, func(x []float64) bool {
		time += dt
		crosses = !slices.EqualFunc(first, s.Field.At(time).Eval(switches, x), slices.Equal)
		return !crosses
	})
	return crosses
}
