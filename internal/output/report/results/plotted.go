package results

import (
	"cmp"
	"encoding/json"
	"math"

	"github.com/parquet-go/parquet-go"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// What the main figures show of a row of the bifurcation table.

const baseDistance = "base_distance"

// readColumns finds which of the optional columns that table has. An observable of single nodes has none there.
func (r *Results) readColumns() error {
	return withTable(r.dir, tables.Bifurcation, func(_ parquet.RowGroup, columns map[string]int) error {
		table := Row{columns: columns}
		if name := study.Of(r.Plan).Plotted; name != "" && table.Has(r.newColumn(name+"_mean")) {
			r.Observable = name
		}
		s := study.Of(r.Plan)
		for k, name := range s.Observables {
			if !s.Traits.PerNode[k] {
				r.Observables = append(r.Observables, name)
			}
		}
		var resolved struct{ Output struct{ Plot string } }
		_ = json.Unmarshal(r.Plan.Resolved(), &resolved) // our own JSON
		r.PlotNamed = r.Observable != "" || resolved.Output.Plot == "amplitude"
		r.PlotChosen = r.Observable != "" && resolved.Output.Plot == r.Observable
		r.HasBaseDistance = table.Has(r.newColumn(baseDistance)) && !s.SkipAnalysis
		r.Unlike = table.Has(r.newColumn(baseDistance)) && !s.KeepsUniform()
		return nil
	})
}

// PlotsNodes reports whether output.plot names an observable of single nodes.
func (r *Results) PlotsNodes() bool { return study.Of(r.Plan).Plotted != "" && r.Observable == "" }

// PlottedName returns the name of what the main figures show.
func (r *Results) PlottedName() string { return cmp.Or(r.Observable, "amplitude") }

// PlottedOf returns that quantity and its error, either of which may be NaN. A run that ends uniform has an
// amplitude of zero: what is left of its pattern, often only rounding, would otherwise set the scale of an axis.
func (r *Results) PlottedOf(row Row) (value, uncertainty float64) {
	switch {
	case r.Observable != "":
		return row.Number(r.newColumn(r.Observable + "_mean")), row.Number(r.newColumn(r.Observable + "_error"))
	case row.Text("regime") != "" && !Patterned(row) && !r.Unlike:
		return 0, 0
	}
	return row.Number("amplitude"), row.Number("amplitude_error")
}

// RangeOf returns the extremes over time of the Observable, or NaN.
func (r *Results) RangeOf(row Row) (low, high float64) {
	if r.Observable == "" {
		return math.NaN(), math.NaN()
	}
	return row.Number(r.newColumn(r.Observable + "_min")), row.Number(r.newColumn(r.Observable + "_max"))
}

// BaseDistanceOf returns a run's distance from the base state, or NaN.
func (r *Results) BaseDistanceOf(row Row) float64 { return row.Number(r.newColumn(baseDistance)) }

// SeriesColumn returns that of the Observable in the series table.
func (r *Results) SeriesColumn() string { return r.newColumn(r.Observable) }

// NodeQuantity returns the name and the column of what colours a row of the nodes table: the amplitude, unless the sweep plots an observable of single nodes.
func (r *Results) NodeQuantity(row Row) (name, column string) {
	if name := study.Of(r.Plan).Plotted; name != "" && row.Has(r.newColumn(name+"_mean")) {
		return name, r.newColumn(name + "_mean")
	}
	return "amplitude", "amplitude"
}

// NodeObservable is an observable of single nodes, with the column of its time average in the nodes table.
type NodeObservable struct{ Name, Column string }

// NodeObservables returns those of the sweep.
func (r *Results) NodeObservables() (all []NodeObservable) {
	s := study.Of(r.Plan)
	for k, name := range s.Observables {
		if s.Traits.PerNode[k] {
			all = append(all, NodeObservable{name, r.newColumn(name + "_mean")})
		}
	}
	return all
}

// StateName returns the words for the steady state that the linear analysis is about.
func (r *Results) StateName() string {
	if r.HasBaseDistance || r.Analysed && !r.Modal {
		return "base state"
	}
	return "uniform state"
}

// Headroom returns how many times larger than all settled runs an unsettled one may be, and still stretch an axis.
func (r *Results) Headroom() float64 {
	if r.Observable != "" { // which may be near zero wherever runs settle
		return 1000
	}
	return 10
}
