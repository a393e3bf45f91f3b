package tables

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
)

// The tables of simulations: bifurcation, nodes, and those of the measures.

func statusOf(r *table.Row) engine.Status { return engine.Status(r.Result.GetStatus()) }
func isOK(r *table.Row) bool              { return statusOf(r) == engine.OK }
func measured(r *table.Row) bool          { return len(r.Result.GetMeans()) > 0 }
func patterned(r *table.Row) bool         { return engine.Regime(r.Result.GetRegime()).Patterned() }

func runStages(s *study.Sweep) []stage {
	stages := []stage{bifurcationStage(s)}
	if s.Nodes {
		stages = append(stages, nodesStage(s))
	}
	stages = append(stages, probeStages(s)...)
	if s.Measures.Has(States) {
		stages = append(stages, statesStage(s))
	}
	return stages
}

func bifurcationColumns(s *study.Sweep) []table.Column {
	return slices.Concat(
		runPlaceColumns(&s.Grid),
		[]table.Column{startColumn, directionColumn},
		runRecord.Columns(s.Species, outcomeFields),
		measureColumns(s),
		runRecord.Columns(s.Species, closingFields),
		observedColumns(s, false),
	)
}

func bifurcationStage(s *study.Sweep) stage {
	write := func(r *table.Row, out Output) {
		out.Write(Bifurcation, r)
		wavelength := r.Cells.Number("wavelength")
		if wavelength > 0 {
			out.Note(finding.Wave{Run: r.Run, Wavelength: wavelength, Speed: r.Cells.Number("wave_speed")})
		}
	}
	return stage{Table: Table{Name: Bifurcation, Columns: bifurcationColumns(s)}, reads: readers{StoredRuns: write}}
}

// measureColumns returns those that the measures add to a run's own row.
func measureColumns(s *study.Sweep) (columns []table.Column) {
	for _, k := range s.Measures.Probed() {
		for _, t := range k.Layout(s.Measures, s.Species) {
			if t.Name == "" {
				columns = append(columns, table.Since(k.Since, table.Named(t.Columns...)...)...)
			}
		}
	}
	return columns
}

// probeStages returns the measures' own tables, whose rows the runs give.
func probeStages(s *study.Sweep) (stages []stage) {
	for _, k := range s.Measures.Probed() {
		for _, t := range k.Layout(s.Measures, s.Species) {
			if t.Name == "" || t.Name == spec.SignatureTable {
				continue
			}
			columns := append(runPlaceColumns(&s.Grid), table.Named(t.Columns...)...)
			if t.Name == "series" {
				columns = append(columns, seriesColumns(s)...)
			}
			stages = append(stages, stage{
				Table:      Table{Name: t.Name, Columns: columns},
				needsGraph: slices.ContainsFunc(t.Columns, func(c spec.Column) bool { return c.Node }),
			})
		}
	}
	return stages
}

var (
	nodeColumn   = table.Text("node", func(r *table.Row) string { return r.Graph.Label(r.Node) })
	degreeColumn = table.Number("degree", func(r *table.Row) float64 { return r.Graph.Degree(r.Node) })
)

func nodesStage(s *study.Sweep) stage {
	const name = "nodes"
	amplitude := func(r *table.Row) float64 { return r.Result.GetNodeAmplitudes()[r.Node] }
	shape := func(r *table.Row) float64 { return r.Stability.GetShape()[r.Node] }
	columns := slices.Concat(
		runPlaceColumns(&s.Grid),
		table.Where(func(r *table.Row) bool { return r.Analysis != nil }, nodeColumn, degreeColumn),
		table.Where(measured, table.Number("amplitude", amplitude)),
		table.Where(hasShape, table.Number("critical_mode", shape)),
	)
	for i, species := range s.Species {
		final := func(r *table.Row) float64 { return r.Result.GetFinal()[r.Node*len(s.Species)+i] }
		columns = append(columns, table.Where(measured, table.Number("final_"+species, final))...)
	}
	columns = append(columns, observedColumns(s, true)...)
	frequency := func(r *table.Row) float64 { return stored(r.Result.GetTables(), nodeFrequencyTable, r.Node) }
	columns = append(columns, table.Since(2, table.Number("frequency", frequency))...)
	write := func(run *table.Row, out Output) {
		if run.Graph == nil {
			return
		}
		r := *run
		for r.Node = range r.Graph.Nodes() {
			out.Write(name, &r)
		}
	}
	return stage{Table: Table{Name: name, Columns: columns}, needsGraph: true, reads: readers{StoredRuns: write}}
}
