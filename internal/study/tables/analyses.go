package tables

import (
	"math"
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
	component := spec.Column{Name: "component"}
	shapesNetwork := func(axis int) bool { return g.Targets()[axis].Setting != nil }
	leavesNetwork := func(axis int) bool { return !shapesNetwork(axis) }
	write := func(run *table.Row, out Output) {
		if !run.Opens || run.Graph == nil || !g.FirstAlong(run.Place, leavesNetwork) {
			return
		}
		r := *run
		r.Cells = table.Cells{Columns: append(columnNames(layout), component.Name)}
		values, shapes, _ := r.Graph.Modes() // without a spectrum there are no rows, and critical_modes says why
		for k, shape := range shapes {
			vector, err := r.Graph.Eigenvector(k + 1)
			if err != nil { // the network is directed
				vector = slices.Repeat([]float64{math.NaN()}, len(shape))
			}
			for node, size := range shape {
				r.Cells.Values = append(r.Cells.Values[:0],
					float64(k+1), values[k], float64(node), r.Graph.Degree(node), size, vector[node])
				out.Write(a.Name, &r)
			}
		}
	}
	columns := slices.Concat(placeColumns(g, shapesNetwork), table.Named(layout...), table.Since(2, table.Named(component)...))
	return []stage{{
		Table:      Table{Name: a.Name, Columns: columns},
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
