package settle

import (
	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

// Transfer saves the rule, or restores it into a new one of the same Setup.
func (r *Rule) Transfer(c *snapshot.Codec) {
	c.Ints((*int)(&r.phase), &r.samples, &r.nextReview)
	c.Floats(&r.time, &r.end, &r.steps, &r.budget, &r.nudgedAt)
	snapshot.List(c, &r.presence, func(p *presence) {
		c.Floats(&p.lastSeen, &p.longestAbsence)
		c.Bools(&p.absent)
	})
	snapshot.Optional(c, &r.record, func(record *record) { record.transfer(c) })
	r.search.transfer(c)
	c.Floats(&r.escape.peaks[0], &r.escape.peaks[1], &r.escape.peaks[2], &r.escape.peaks[3], &r.escape.until)
	q := &r.question
	c.Bools(&q.Uniform, &q.Rest, &q.Drifting, &q.Synchronous)
	c.Floats(&q.Period, &q.Trace, &q.Accuracy, &q.Longest, &q.Steps)
	snapshot.Optional(c, &r.settled, func(v *Verdict) { v.transfer(c) })
}

func (s *search) transfer(c *snapshot.Codec) {
	c.Floats(&s.steps, &s.spent, &s.solvedAt, &s.tracedAt, &s.tracedSteps, &s.estimate.amplitude, &s.estimate.error, &s.estimate.from, &s.unstable)
	c.Text(&s.reason)
	f := &s.traced
	c.Ints((*int)(&f.Kind))
	c.Floats(&f.Exponent, &f.ExponentError, &f.Contraction, &f.Beside, &f.Transverse)
	c.Bools(&s.stretched, &f.Unstable, &f.Marginal, &f.Synchronous, &f.Invadable)
}

// transfer lists what is reported.
func (v *Verdict) transfer(c *snapshot.Codec) {
	c.Text(&v.Doubt)
	c.Ints((*int)(&v.Attractor))
	c.Bools(&v.Uniform, &v.Oscillating, &v.solved)
	c.Floats(&v.Amplitude, &v.Error, &v.Frequency, &v.From, &v.Pace, &v.Exponent, &v.ExponentError)
	c.Slices(&v.Means, &v.NodeAmplitudes)
	snapshot.List(c, &v.Observed, func(o *attractor.Statistic) { c.Floats(&o.Mean, &o.Error, &o.SD, &o.Min, &o.Max) })
	snapshot.List(c, &v.Extinct, func(extinct *bool) { c.Bools(extinct) })
}

func (r *record) transfer(c *snapshot.Codec) {
	r.history.Transfer(c)
	r.bias.Transfer(c)
	r.observed.transfer(c)
	c.Ints(&r.species)
	c.Floats(&r.start, &r.weight, &r.lowest, &r.highest, &r.length)
	c.Slices(&r.sums, &r.latest)
	snapshot.List(c, &r.turns, func(t *timeseries.Turns) { t.Transfer(c) })
}
