package solve

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
)

// A clock is a phase that turns at a fixed rate. It stands for the time, which no disturbance changes. So it is held
// fixed in all displacements, and the motion counts as forced.

// rhythm is how a forcing and any clocks repeat themselves.
type rhythm struct {
	// period is that of all of them together, or 0 if there is none. longest is 0 if nothing drives the motion.
	period, longest float64
}

func (r rhythm) drives() bool { return r.longest > 0 }

// holdClocks sets their units to zero, and returns the rhythm.
func (s *solver) holdClocks() (r rhythm) {
	var periods []float64
	if s.Forcing != nil {
		r = rhythm{s.Forcing.Period, s.Forcing.Longest}
		periods = append(periods, r.period)
	}
	clocks := s.Field.Clocks()
	if !slices.Contains(clocks, 0) { // then they drive nothing, and are the motion
		return r
	}
	for species, period := range clocks {
		for i := species; period > 0 && i < len(s.x); i += s.species {
			s.linear.Units[i] = 0
		}
		if period > 0 {
			periods, r.longest = append(periods, period), max(r.longest, period)
			if !slices.Contains(periods, 0) {
				r.period = forcing.CommonPeriod(periods)
			}
		}
	}
	return r
}
