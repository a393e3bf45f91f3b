package simulate

import "time"

// stopwatch is when a simulation took its lane, and after how many steps. Nothing that it computes depends on it.
type stopwatch struct {
	began time.Time
	steps float64
}

// Progress estimates the share done of a simulation that has a lane, and the seconds that it still needs, or 0 if that
// is not known yet.
func (s *Simulation) Progress() (share, seconds float64) {
	_, expected := s.setup.Forecast()
	taken, left := s.rule.Outlook(s.reach(), expected)
	if timed := taken - s.stopwatch.steps; timed > 0 {
		seconds = time.Since(s.stopwatch.began).Seconds() * left / timed
	}
	return taken / max(1, taken+left), seconds
}
