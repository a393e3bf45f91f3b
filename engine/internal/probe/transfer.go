package probe

import "github.com/turingsweep/turingsweep/engine/internal/snapshot"

// Transfer saves the probes, or restores them into a new Set for the same run.
func (s *Set) Transfer(c *snapshot.Codec) {
	c.Floats(&s.seen)
	for _, p := range s.probes {
		p.transfer(c)
	}
}

func (atEnd) transfer(*snapshot.Codec) {}

func (f *frame) transfer(c *snapshot.Codec) {
	c.Floats(&f.time)
	c.Slices(&f.values)
}

func (r *recentFrames) transfer(c *snapshot.Codec) {
	c.Floats(&r.spacing)
	snapshot.List(c, &r.frames, func(f *frame) { f.transfer(c) })
}

func (s *schedule) transfer(c *snapshot.Codec) {
	c.Floats(&s.spacing, &s.next)
	snapshot.List(c, &s.rows, func(row *[]float64) { c.Slices(row) })
}

func (p *series) transfer(c *snapshot.Codec) {
	p.overview.transfer(c)
	p.closeUp.transfer(c)
}

func (p *synchrony) transfer(c *snapshot.Codec) {
	p.prey.transfer(c)
	p.levels.transfer(c)
	p.total.Transfer(c)
	p.windows.transfer(c)
	p.cycles.before.transfer(c)
	c.Floats(&p.cycles.span, &p.cycles.count)
	snapshot.List(c, &p.cycles.crossings, func(times *[]float64) { c.Slices(times) })
}
