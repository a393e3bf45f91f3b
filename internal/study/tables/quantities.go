package tables

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
)

// quantity is something that the ensemble table sums up.
type quantity struct {
	// get returns NaN for a run that does not count.
	get       func(*table.Row) float64
	columns   []spec.Column
	summarise func(sample) []float64
	// since is as in table.Column.
	since int
}

func suffixed(name string, suffixes []string) []spec.Column {
	columns := make([]spec.Column, len(suffixes))
	for i, suffix := range suffixes {
		columns[i] = spec.Column{Name: name + suffix, Whole: suffix == "_count"}
	}
	return columns
}

// columnName returns that of the count of a status or an attractor.
func columnName[T ~string](value T) string { return strings.ReplaceAll(string(value), "-", "_") }

func onlyIf(applies func(*table.Row) bool, get func(*table.Row) float64) func(*table.Row) float64 {
	return func(r *table.Row) float64 {
		if applies(r) {
			return get(r)
		}
		return math.NaN()
	}
}

func always(*table.Row) bool { return true }

func indicator(test func(*table.Row) bool) func(*table.Row) float64 {
	return func(r *table.Row) float64 {
		if test(r) {
			return 1
		}
		return 0
	}
}

func spreadOf(name string, applies func(*table.Row) bool, get func(*table.Row) float64) quantity {
	return quantity{get: onlyIf(applies, get), columns: suffixed(name, spreadNames), summarise: sample.spread}
}

func shareOf(name string, applies, test func(*table.Row) bool) quantity {
	columns := suffixed("share_"+name, shareNames)
	return quantity{get: onlyIf(applies, indicator(test)), columns: columns, summarise: sample.share}
}

func countOf(name string, test func(*table.Row) bool) quantity {
	sum := func(s sample) []float64 { return []float64{floats.Sum(s.values)} }
	return quantity{get: indicator(test), columns: []spec.Column{{Name: name, Whole: true}}, summarise: sum}
}

// quantities lists what the ensemble table holds.
func quantities(s *study.Sweep) []quantity {
	all := []quantity{countOf("count", always)}
	if s.Grid.FromThreshold() {
		// The parameter differs between networks, so its column holds the mean.
		all = append(all, quantity{
			get:     func(r *table.Row) float64 { return r.Values[0] },
			columns: []spec.Column{{Name: s.Grid.Axes[0].Name}},
			summarise: func(s sample) []float64 {
				_, mean, _, _ := s.mean()
				return []float64{mean}
			},
		})
	}
	if s.Protocol.Simulates() {
		all = append(all, runQuantities(s)...)
	}
	return append(all,
		shareOf("unstable", analysed, unstable),
		spreadOf("growth_rate", analysed, func(r *table.Row) float64 { return r.Stability.GetGrowthRate() }),
	)
}

// runQuantities lists those of simulations. Long-time averages count only if
// they converged. What describes a run's end counts whenever it got there.
func runQuantities(s *study.Sweep) (all []quantity) {
	for _, status := range engine.Statuses() {
		all = append(all, countOf(columnName(status), func(r *table.Row) bool { return statusOf(r) == status }))
	}
	all = append(all,
		spreadOf("amplitude", isOK, func(r *table.Row) float64 { return r.Result.GetAmplitude() }),
		spreadOf("frequency", isOK, func(r *table.Row) float64 { return r.Result.GetFrequency() }),
		shareOf("patterned", measured, patterned),
		shareOf("extinct", measured, func(r *table.Row) bool { return slices.Contains(r.Result.GetExtinct(), true) }),
		spreadOf("extinction_time", measured, func(r *table.Row) float64 { return r.Result.GetExtinctionTime() }),
	)
	for _, c := range measureColumns(s) {
		if c.Type != table.String {
			q := spreadOf(c.Name, measured, func(r *table.Row) float64 { return c.Cell(r).Number })
			q.since = c.Since
			all = append(all, q)
		}
	}
	return slices.Concat(all, attractorQuantities(), observedQuantities(s))
}

// attractorQuantities count the runs whose attractor was established,
// as it is for chaos whose average has not converged.
func attractorQuantities() (all []quantity) {
	established := func(r *table.Row) bool { return AttractorOf(r.Result) != "" }
	for _, kind := range engine.Attractors() {
		reached := func(r *table.Row) bool { return AttractorOf(r.Result) == kind }
		all = append(all, shareOf(columnName(kind), established, reached))
	}
	exponent := func(r *table.Row) float64 { return r.Cells.Number(exponentColumn) }
	all = append(all, spreadOf(exponentColumn, established, exponent))
	for i := range all {
		all[i].since = 1
	}
	return all
}
