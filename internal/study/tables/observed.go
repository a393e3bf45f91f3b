package tables

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// The columns of the user's observables, and of the base state.
// They travel in tables of their own, which are written to no file.
const (
	baseTable    = "base"
	baseDistance = "base_distance"
)

var statistics = []string{"_mean", "_error", "_sd", "_min", "_max"}

// observedTables has one for each observable, with a row for the network or for each node.
func observedTables(s *study.Sweep, r *result) (tables []*pb.Table) {
	for k, list := range r.Observed {
		t := &pb.Table{Name: spec.ObservedPrefix + s.Observables[k], Columns: statistics}
		for _, o := range list {
			t.Values = append(t.Values, o.Mean, o.Error, o.SD, o.Min, o.Max)
		}
		tables = append(tables, t)
	}
	if s.Traits.BaseDistance {
		base := &pb.Table{Name: baseTable, Columns: []string{baseDistance}, Values: []float64{r.BaseDistance}}
		tables = append(tables, base)
	}
	return tables
}

func hasTable(tables []*pb.Table, name string) bool {
	return slices.ContainsFunc(tables, func(t *pb.Table) bool { return t.GetName() == name })
}

// stored returns a value of a table, or NaN.
func stored(tables []*pb.Table, name string, position int) float64 {
	for _, t := range tables {
		if t.GetName() == name && position < len(t.GetValues()) {
			return t.GetValues()[position]
		}
	}
	return math.NaN()
}

// observedColumns returns those of the observables of each node, or else those of the network.
func observedColumns(s *study.Sweep, perNode bool) (columns []table.Column) {
	for k, name := range s.Observables {
		if s.Traits.PerNode[k] != perNode {
			continue
		}
		key := spec.ObservedPrefix + name
		for i, suffix := range statistics {
			columns = append(columns, table.Number(name+suffix, func(r *table.Row) float64 {
				return stored(r.Result.GetTables(), key, r.Node*len(statistics)+i)
			}))
		}
	}
	if s.Traits.BaseDistance && !perNode {
		columns = append(columns, table.Number(baseDistance, func(r *table.Row) float64 {
			return stored(r.Result.GetTables(), baseTable, 0)
		}))
	} else if s.Traits.BaseDistance {
		for i, species := range s.Species {
			columns = append(columns, table.Number("base_"+species, func(r *table.Row) float64 {
				return stored(r.Stability.GetTables(), baseTable, r.Node*len(s.Species)+i)
			}))
		}
	}
	return table.Since(1, columns...)
}

// seriesColumns returns those that the network's observables add to the series.
func seriesColumns(s *study.Sweep) (columns []table.Column) {
	for k, name := range s.Observables {
		if !s.Traits.PerNode[k] {
			columns = append(columns, table.Number(name, func(r *table.Row) float64 {
				return r.Cells.Number(spec.ObservedPrefix + name)
			}))
		}
	}
	return table.Since(1, columns...)
}

// observedQuantities are long-time averages, and so count only if the run converged.
func observedQuantities(s *study.Sweep) (all []quantity) {
	for i, c := range observedColumns(s, false) {
		if i%len(statistics) != slices.Index(statistics, "_error") {
			q := spreadOf(c.Name, isOK, func(r *table.Row) float64 { return c.Cell(r).Number })
			q.since = c.Since
			all = append(all, q)
		}
	}
	return all
}
