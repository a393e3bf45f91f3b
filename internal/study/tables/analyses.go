package tables

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
)

// ownStages holds those of the analyses that need more than a table for each entry of their layout.
var ownStages = map[string]func(*design.Grid, *study.Analysis) []stage{
	study.Eigenvectors: eigenvectorStages,
	study.Synchrony:    synchronyStages,
}

func analysisStages(g *design.Grid, a *study.Analysis) (stages []stage) {
	if own := ownStages[a.Name]; own != nil {
		return own(g, a)
	}
	for _, layout := range a.Layout() {
		stages = append(stages, stage{Table: pointTable(g, a, layout)})
	}
	return stages
}

// pointTable has the place of a grid point, any leading columns, and those of one of an analysis's layouts.
func pointTable(g *design.Grid, a *study.Analysis, layout engine.Table, leading ...table.Column) Table {
	own := slices.Clone(leading)
	for _, c := range layout.Columns {
		own = append(own, table.Named(spec.Column(c))...)
	}
	return Table{Name: layout.Name, Columns: append(placeColumns(g, everyAxis), table.Since(a.Since, own...)...)}
}

// eigenvectorStages works out the rows, once for each network.
func eigenvectorStages(g *design.Grid, a *study.Analysis) []stage {
	layout := []spec.Column{
		{Name: "mode", Whole: true},
		{Name: "laplacian_eigenvalue"},
		{Name: "node", Node: true},
		{Name: "degree"},
		{Name: "size"},
	}
	shapesNetwork := func(axis int) bool { return g.Targets()[axis].Setting != nil }
	leavesNetwork := func(axis int) bool { return !shapesNetwork(axis) }
	write := func(run *table.Row, out Output) {
		if !run.Opens || run.Graph == nil || !g.FirstAlong(run.Place, leavesNetwork) {
			return
		}
		r := *run
		r.Cells = table.Cells{Columns: columnNames(layout)}
		values, shapes, _ := r.Graph.Modes() // without a spectrum there are no rows, and critical_modes says why
		for k, shape := range shapes {
			for node, size := range shape {
				r.Cells.Values = append(r.Cells.Values[:0],
					float64(k+1), values[k], float64(node), r.Graph.Degree(node), size)
				out.Write(a.Name, &r)
			}
		}
	}
	return []stage{{
		Table:      Table{Name: a.Name, Columns: append(placeColumns(g, shapesNetwork), table.Named(layout...)...)},
		needsGraph: true,
		reads:      readers{StoredRuns: write},
	}}
}

func columnNames(layout []spec.Column) (names []string) {
	for _, c := range layout {
		names = append(names, c.Name)
	}
	return names
}
