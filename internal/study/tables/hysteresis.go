package tables

import (
	"math"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
)

// loop follows a chain, and notes where its pattern first appears and first disappears.
type loop struct {
	finding.Loop
	unsettled int64

	// started is set once a run was ok. The latest such run lay at the previous value, and was patterned or not.
	started, patterned bool
	previous           float64
}

func (l *loop) add(r *table.Row) {
	if !r.Continues {
		none := [2]float64{math.NaN(), math.NaN()}
		*l = loop{Loop: finding.Loop{Parameter: l.Parameter, Appears: none, Disappears: none}}
	}
	if !isOK(r) { // it shows neither a pattern nor its absence
		l.unsettled++
		return
	}
	end := &l.Disappears
	if patterned(r) {
		end = &l.Appears
	}
	if l.started && patterned(r) != l.patterned && math.IsNaN(end[0]) {
		*end = [2]float64{l.previous, r.Values[0]}
	}
	l.started = true
	l.patterned = patterned(r)
	l.previous = r.Values[0]
}

// width is the distance between the middles of the two ends.
func (l *loop) width() float64 {
	return math.Abs(l.Appears[0]+l.Appears[1]-l.Disappears[0]-l.Disappears[1]) / 2
}

// loopStage has a row for each chain.
func loopStage(s *study.Sweep) stage {
	g := &s.Grid
	l := &loop{Loop: finding.Loop{Parameter: g.Axes[0].Name}}
	columns := append(placeColumns(g, func(axis int) bool { return axis > 0 }),
		startColumn,
		parameterColumn(g),
		table.Number("last_uniform", func(*table.Row) float64 { return l.Appears[0] }),
		table.Number("appears_at", func(*table.Row) float64 { return l.Appears[1] }),
		table.Number("last_pattern", func(*table.Row) float64 { return l.Disappears[0] }),
		table.Number("disappears_at", func(*table.Row) float64 { return l.Disappears[1] }),
		table.Number("width", func(*table.Row) float64 { return l.width() }),
		table.Whole("unsettled_runs", func(*table.Row) int64 { return l.unsettled }),
	)
	columns = append(columns, table.Since(2,
		table.Number("loop_from", func(*table.Row) float64 { return l.Gap.From }),
		table.Number("loop_to", func(*table.Row) float64 { return l.Gap.To }),
		table.Text("loop_quantity", func(*table.Row) string { return l.Gap.Quantity }),
	)...)
	chain := &directions{quantities: comparedQuantities(s), tolerance: s.Integration.Tolerance}
	add := func(r *table.Row, out Output) {
		l.add(r)
		chain.add(r)
		if (r.Run+1)%g.Chain() == 0 {
			l.Gap = chain.compare()
			out.Write(Hysteresis, r)
			out.Note(l.Loop)
		}
	}
	return stage{Table: Table{Name: Hysteresis, Columns: columns}, reads: readers{StoredRuns: add}}
}
