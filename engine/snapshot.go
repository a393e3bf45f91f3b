package engine

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/measure"
	"github.com/turingsweep/turingsweep/engine/internal/snapshot"
)

// Snapshot returns the state of a run under way, for [Run.Resume], and the time
// that it has reached. The state is nil if there is nothing to save. Only the
// same version of the program can read it.
func (it *Integrator) Snapshot(id int64) (state []byte, time float64) {
	for i := range it.lanes {
		if l := &it.lanes[i]; l.simulation != nil && l.ID == id {
			return snapshot.Save(l.transfer), l.time
		}
	}
	return nil, 0
}

// Cancel drops the runs whose ID is chosen. They give no result.
func (it *Integrator) Cancel(chosen func(id int64) bool) {
	it.waiting = slices.DeleteFunc(it.waiting, func(s *setup) bool { return chosen(s.ID) })
	it.done = slices.DeleteFunc(it.done, func(r Result) bool { return chosen(r.ID) })
	for i := range it.lanes {
		if l := &it.lanes[i]; l.simulation != nil && chosen(l.ID) {
			l.simulation, it.active = nil, it.active-1
		}
	}
	it.changed = true
}

// start begins a run in a lane, where it left off if it has a snapshot that fits.
func (it *Integrator) start(s *setup, i int) {
	l := &it.lanes[i]
	l.simulation = s.begin(it.batch, i)
	it.schedule(l)
	if s.Resume == nil || snapshot.Restore(s.Resume, l.transfer) {
		s.Resume = nil
		return
	}
	s.Resume = nil
	s, _ = prepare(it.model, s.Run, s) // it was prepared once, so it can be again
	it.start(s, i)
}

// transfer lists all that changes in a run.
func (l *lane) transfer(c *snapshot.Codec) {
	s := l.simulation
	data := s.unload()
	size, nodes := len(data.state), len(data.nodeSums)
	c.Slices(&data.state, &data.nodeSums, &s.saved, &s.scales)
	c.Floats(&data.worstDefect)
	c.Ints(&l.left, (*int)(&s.phase), &s.next.steps, &s.stride, &s.sinceSaved, &s.samples, &s.reviewAfter)
	c.Floats(&s.phaseEnd, &s.time, &s.steps, &s.origin, &s.originStep, &s.sinceOrigin, &s.next.dt, &s.savedTime, &s.nudgedAt, &s.budget)
	c.Bools(&s.nudged)
	snapshot.List(c, &s.presence, func(p *presence) {
		c.Floats(&p.lastSeen, &p.longestAbsence)
		c.Bools(&p.absent)
	})
	if k := s.control; k != nil {
		c.Floats(&k.dt, &k.accurate, &k.stable, &k.worst)
		c.Ints(&k.quiet, &k.patience, &k.sinceLimited)
		c.Bools(&k.lengthened)
	}
	snapshot.Optional(c, &s.recording, func(r *recording) { r.transfer(c) })
	if s.probes != nil {
		s.probes.Transfer(c)
	}
	if c.Reading() && len(data.state) == size && len(data.nodeSums) == nodes && len(s.scales)*nodes == size {
		s.load(data)
	}
}

func (r *recording) transfer(c *snapshot.Codec) {
	snapshot.Optional(c, &r.record, func(record *measure.Record) { record.Transfer(c) })
	c.Floats(&r.recordStart, &r.totalSpan)
	c.Ints(&r.timed)
	c.Slices(&r.sample, &r.timedValues)
	snapshot.List(c, &r.marks, func(m *mark) {
		c.Floats(&m.time, &m.span)
		c.Slices(&m.sums)
	})
	snapshot.Optional(c, &r.unconfirmed, func(v *measure.Verdict) { c.Floats(&v.From, &v.Amplitude, &v.Error) })
}
