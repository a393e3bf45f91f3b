package tables

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
)

var indexColumns = slices.Concat(suffixed("first_order", shareNames), suffixed("total", shareNames))

// indexWriter makes the table of Sobol indices.
type indexWriter struct {
	grid      *design.Grid
	responses []*response
	// The row being written is of this response, set of indices and sampled name.
	response *response
	estimate estimate
	name     int
}

func sensitivityStage(s *study.Sweep, others []Table) stage {
	w := &indexWriter{grid: &s.Grid}
	reads := readers{}
	for _, name := range s.Sensitivity {
		r, _ := findResponse(s, others, name) // the reader has checked it
		w.responses = append(w.responses, r)
		reads[r.table] = w.readerOf(r.table)
	}
	return stage{Table: Table{Name: Sensitivity, Columns: w.columns()}, needsAll: true, reads: reads, end: w.write}
}

func (w *indexWriter) readerOf(source string) reader {
	return func(row *table.Row, _ Output) {
		for _, r := range w.responses {
			if r.table == source {
				r.add(row)
			}
		}
	}
}

func (w *indexWriter) columns() []table.Column {
	columns := coordinateColumns(w.grid, len(w.grid.Axes))
	if w.grid.ThereAndBack {
		byDirection := func(*table.Row) bool { return w.response.directions > 1 }
		columns = append(columns, table.Where(byDirection, directionColumn)...)
	}
	basis := &w.estimate.basis
	count := func(name string, value *int64) table.Column {
		return table.Whole(name, func(*table.Row) int64 { return *value })
	}
	own := []table.Column{
		table.Text("quantity", func(*table.Row) string { return w.response.name }),
		table.Text("parameter", func(*table.Row) string { return w.grid.Sample.Over[w.name].Name }),
	}
	own = append(own, table.Named(indexColumns...)...)
	own = append(own,
		count("points", &basis.Points),
		count("points_used", &basis.PointsUsed),
		count("runs", &basis.Runs),
		count("runs_not_ok", &basis.NotOK),
		count("runs_without_value", &basis.Valueless),
		table.Text("message", func(*table.Row) string { return basis.String() }),
	)
	return append(columns, table.Since(1, own...)...)
}

func (w *indexWriter) write(out Output) error {
	var found finding.Sensitivity
	for _, w.response = range w.responses {
		var summary finding.Response
		for set := range w.response.sets() {
			row := &table.Row{Place: w.response.placeOf(set)}
			w.estimate = w.response.estimate(w.response.group(set))
			for w.name = range w.grid.Sample.Over {
				if w.estimate.indices != nil {
					row.Cells = table.Cells{Columns: columnNames(indexColumns), Values: w.estimate.indices[w.name]}
				}
				out.Write(Sensitivity, row)
			}
			w.addTo(&summary, row.Place)
		}
		found = append(found, summary)
	}
	out.Note(found)
	return nil
}

// addTo counts the current set. The summary shows the first that has indices, or else the first of all.
func (w *indexWriter) addTo(summary *finding.Response, at design.Place) {
	basis, indices := w.estimate.basis, w.estimate.indices
	summary.Sets++
	summary.Runs += basis.Runs
	summary.Unused += basis.NotOK + basis.Valueless
	if summary.Sets > 1 && (summary.Indices != nil || indices == nil) {
		return
	}
	summary.Basis = basis
	summary.At = nil
	for i, value := range at.Coordinates[:len(w.grid.Axes)] {
		if !math.IsNaN(value) {
			summary.At = append(summary.At, finding.Coordinate{Name: coordinateName(w.grid, i), Value: value})
		}
	}
	for k, v := range indices {
		summary.Indices = append(summary.Indices, finding.Index{
			Name: w.grid.Sample.Over[k].Name, FirstOrder: [3]float64(v[:3]), Total: [3]float64(v[3:]),
		})
	}
}
