package simulate

import "github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"

// Snapshot returns the state of a simulation that has a lane, and the time that it has reached.
func (s *Simulation) Snapshot() (state []byte, time float64) {
	data := s.unload()
	state = snapshot.Save(func(c *snapshot.Codec) { s.transfer(c, &data) })
	if s.setup.compressed {
		state = append([]byte(compressedMark), state...)
	}
	return state, s.clock.time
}

// restore reports whether a snapshot fitted the run. If not, the simulation must begin again.
func (s *Simulation) restore(saved []byte) bool {
	var data laneData
	fits := snapshot.Restore(saved, func(c *snapshot.Codec) { s.transfer(c, &data) }) &&
		len(data.state) == len(s.setup.start) && len(data.nodeSums) == s.Network().Nodes() && len(s.sample.Scales) == s.setup.species &&
		len(s.troughs) == s.setup.species
	if fits {
		s.load(data)
	}
	return fits
}

// transfer lists all that changes in a run.
func (s *Simulation) transfer(c *snapshot.Codec, data *laneData) {
	c.Slices(&data.state, &data.nodeSums, &s.rollback.state, &s.sample.Scales, &s.sample.Channels)
	c.Floats(&data.stepError, &s.clock.time, &s.clock.origin, &s.clock.step, &s.clock.steps, &s.next.Step, &s.part.steps.Step, &s.rollback.time, &s.nodes.span)
	c.Ints(&s.next.Steps, &s.part.steps.Steps, &s.part.steps.Left, &s.part.before, &s.stride, &s.rollback.age, &s.nodes.timed)
	snapshot.List(c, &s.nodes.marks, func(m *mark) {
		c.Floats(&m.time, &m.span)
		c.Slices(&m.sums)
	})
	c.Floats(&s.shortest.earlier, &s.shortest.later, &s.shortest.until, &s.repetition.difference)
	c.Ints(&s.repetition.halvings, &s.attempts)
	c.Slices(&s.repetition.last, &s.sample.Observed, &s.troughs)
	c.Bools(&s.repetition.retried)
	c.Floats(&s.piece.Low, &s.piece.High, &s.piece.End, &s.piece.Step, &s.drawn, &s.usual.radius, &s.usual.gain)
	c.Ints(&s.negative, &s.switches, (*int)(&s.progress))
	s.next.Choice.Transfer(c)
	s.part.steps.Choice.Transfer(c)
	s.use.transfer(c)
	s.timer.transfer(c)
	s.rule.Transfer(c)
	if s.control != nil {
		s.control.Transfer(c)
	}
	if s.probes != nil {
		s.probes.Transfer(c)
	}
}
