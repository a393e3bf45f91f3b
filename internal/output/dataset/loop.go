package dataset

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/sweeps"
)

// loop follows a hysteresis chain, and notes where its pattern first appears and first disappears.
type loop struct {
	// Each end lies between the last value before the change and the first after it.
	appears, disappears [2]float64
	unsettled           int64

	started, patterned bool
	previous           float64
}

func newLoop() *loop {
	none := [2]float64{math.NaN(), math.NaN()}
	return &loop{appears: none, disappears: none}
}

func patterned(r *row) bool { return engine.Regime(r.run.GetRegime()).Patterned() }

func (l *loop) add(r *row) {
	if engine.Status(r.run.GetStatus()) != engine.OK { // it shows neither a pattern nor its absence
		l.unsettled++
		return
	}
	end := &l.disappears
	if patterned(r) {
		end = &l.appears
	}
	if l.started && patterned(r) != l.patterned && math.IsNaN(end[0]) {
		*end = [2]float64{l.previous, r.values[0]}
	}
	l.started, l.patterned, l.previous = true, patterned(r), r.values[0]
}

// width is the distance between the middles of the two ends.
func (l *loop) width() float64 {
	return math.Abs(l.appears[0]+l.appears[1]-l.disappears[0]-l.disappears[1]) / 2
}

func loopColumns(plan *sweeps.Plan) []column {
	first := plan.Axes()[0]
	return slices.Concat(placeColumns(plan, func(a sweeps.Axis) bool { return a.Name != first.Name }), []column{
		startColumn,
		text("parameter", func(*row) string { return first.Name }),
		number("last_uniform", func(r *row) float64 { return r.loop.appears[0] }),
		number("appears_at", func(r *row) float64 { return r.loop.appears[1] }),
		number("last_pattern", func(r *row) float64 { return r.loop.disappears[0] }),
		number("disappears_at", func(r *row) float64 { return r.loop.disappears[1] }),
		number("width", func(r *row) float64 { return r.loop.width() }),
		integer("unsettled_runs", func(r *row) int64 { return r.loop.unsettled }),
	})
}
