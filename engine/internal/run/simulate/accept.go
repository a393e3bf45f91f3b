package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/lanes"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
)

// Whether the steps just taken may stand.

// accept reports whether a stretch may stand. It adapts the step, and goes back to the rollback if that was too long.
func (s *Simulation) accept(taken lanes.Stretch, finite bool) bool {
	const saveEvery = 128 // steps; a copy of the state costs about one
	if s.control == nil || taken.Step == 0 {
		if !finite {
			s.diverge("the state is no longer finite")
		}
		return finite
	}
	estimate := s.lane.Stepper.Error(s.lane.Index)
	s.lane.Stepper.SetError(s.lane.Index, 0)
	if !finite {
		estimate = math.NaN()
	}
	s.noteStep(taken)
	s.rollback.age += taken.Steps
	saves := s.rollback.age >= saveEvery || s.stiff()
	if saves || s.clock.time >= s.end() {
		s.latest = s.lane.Batch.State(s.lane.Index, s.latest[:0])
		if s.overshot(s.latest) {
			estimate = math.NaN()
		}
	}
	accepted := s.control.Accept(estimate, taken.Steps)
	if !accepted {
		s.lane.Batch.SetState(s.lane.Index, s.rollback.state)
		s.clock, s.rollback.age = clock{time: s.rollback.time, origin: s.rollback.time}, 0
	} else if saves {
		s.rollback, s.latest = rollback{state: s.latest, time: s.clock.time}, s.rollback.state
	}
	if accepted {
		s.shortest.note(s.clock.time, s.control.Step())
		s.followTroughs()
	}
	s.noteRecord()
	s.reconsider()
	s.checkProgress(taken)
	return accepted && s.result == nil
}

// overshot reports whether a density has turned negative since the rollback, though its equation cannot take it there.
// No step may stand that does so, however small its error: a saturated uptake is constant until next to nothing is
// left, and just beyond zero it has a pole, from which no later step can come back.
func (s *Simulation) overshot(x []float64) bool {
	const visible = 1e-6 // of the species' size, and far above the floors of the error
	setup, at := s.setup, -1
	for i, v := range x {
		if v >= 0 || setup.noisy {
			continue
		}
		species := i % setup.species
		zero := -visible * s.sample.Scales[species]
		if v < zero && s.rollback.state[i] >= zero && setup.densities()[species] {
			at = i
		}
	}
	if at < 0 {
		return false
	}
	// What is a density was only found by trial, and a rare harvest may take more than there is.
	onEdge := slices.Clone(x)
	for i, v := range onEdge {
		if setup.densities()[i%setup.species] {
			onEdge[i] = max(0, v)
		}
	}
	return s.field().Rates(onEdge)[at] >= 0
}

// field returns the system at the present time, on this side of any switch.
func (s *Simulation) field() *field.Field {
	return s.setup.field.At(min(s.piece.High, max(s.piece.Low, s.clock.time)))
}

// checkProgress ends a run whose automatic step has become too short to get anywhere.
func (s *Simulation) checkProgress(taken lanes.Stretch) {
	const (
		// A given duration has no budget of steps, so a solution that stiffens without end must be stopped here:
		// when its step has shrunk a thousandfold, and the rest would take hours.
		shrunk   = 1e-3
		hopeless = 1e10
		// Steps that grow with the time get here in some thousands, and would soon overflow.
		forever = 1e200
	)
	dt, limits, now := s.control.Step(), s.control.Limits(), s.clock.time
	stiffens := dt < shrunk*limits.Accurate && s.rule.Timed() && s.rule.Steps()+float64(taken.Steps) > usualSteps
	switch {
	case now > forever:
		s.diverge("the solution has still not come to rest, but creeps on ever more slowly")
	case s.progress.Stalls(dt, taken.Steps, max(now, s.setup.limits.First())):
		if species := s.vanishedSpecies(); species >= 0 {
			s.abandon(species)
			return
		}
		cause := "the step shrank to nothing, as it does where a solution blows up or leaves the model's domain"
		if s.setup.system.Switches() {
			cause += ", or at a jump in the equations, which needs a given dt"
		}
		s.lose(cause)
	case stiffens && s.rule.End()-now > hopeless*dt:
		s.diverge(fmt.Sprintf("the step shrank to %.2g, too short to reach the end: the solution blows up, or is too stiff for the method", dt))
	}
}

func (s *Simulation) save() {
	s.rollback = rollback{state: s.lane.Batch.State(s.lane.Index, s.rollback.state[:0]), time: s.clock.time}
}
