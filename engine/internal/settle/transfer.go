package settle

import (
	"github.com/turingsweep/turingsweep/engine/internal/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/timeseries"
)

// Transfer saves the rule, or restores it into a new one of the same Setup.
func (r *Rule) Transfer(c *snapshot.Codec) {
	c.Ints((*int)(&r.phase), &r.samples, &r.nextReview)
	c.Floats(&r.time, &r.end, &r.steps, &r.budget, &r.nudgedAt)
	c.Bools(&r.rivalsSeeded)
	snapshot.List(c, &r.presence, func(p *presence) {
		c.Floats(&p.lastSeen, &p.longestAbsence)
		c.Bools(&p.absent)
	})
	snapshot.Optional(c, &r.record, func(record *record) { record.transfer(c) })
	snapshot.Optional(c, &r.unconfirmed, func(v *Verdict) { c.Floats(&v.From, &v.Amplitude, &v.Error) })
}

func (r *record) transfer(c *snapshot.Codec) {
	r.history.Transfer(c)
	c.Ints(&r.species)
	c.Floats(&r.start, &r.weight, &r.lowest, &r.highest, &r.length)
	c.Slices(&r.sums, &r.latest)
	snapshot.List(c, &r.turns, func(t *timeseries.Turns) { t.Transfer(c) })
}
