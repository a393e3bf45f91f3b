package measure

import "github.com/turingsweep/turingsweep/engine/internal/snapshot"

// Transfer saves or restores the record.
func (r *Record) Transfer(c *snapshot.Codec) {
	c.Ints(&r.species, &r.history.channels)
	c.Floats(&r.history.width, &r.history.last, &r.weight, &r.lowest, &r.highest, &r.length)
	c.Slices(&r.history.sums, &r.sums, &r.latest)
	snapshot.List(c, &r.turns, func(t *Turns) { t.Transfer(c) })
}

// Transfer saves or restores the turns.
func (p *Turns) Transfer(c *snapshot.Codec) {
	transfer := func(q *point) { c.Floats(&q.time, &q.value) }
	transfer(&p.older)
	transfer(&p.latest)
	c.Ints(&p.seen)
	snapshot.List(c, &p.points, transfer)
}
