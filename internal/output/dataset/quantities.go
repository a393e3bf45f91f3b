package dataset

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/sweeps"
)

// quantity is something that the ensemble table sums up.
type quantity struct {
	// get returns NaN for a run that does not count.
	get       func(*row) float64
	columns   []engine.Column
	summarise func(sample) []float64
}

func suffixed(name string, suffixes []string) []engine.Column {
	columns := make([]engine.Column, len(suffixes))
	for i, suffix := range suffixes {
		columns[i] = engine.Column{Name: name + suffix, Whole: suffix == "_count"}
	}
	return columns
}

func onlyIf(applies func(*row) bool, get func(*row) float64) func(*row) float64 {
	return func(r *row) float64 {
		if applies(r) {
			return get(r)
		}
		return math.NaN()
	}
}

func always(*row) bool { return true }

func indicator(test func(*row) bool) func(*row) float64 {
	return func(r *row) float64 {
		if test(r) {
			return 1
		}
		return 0
	}
}

func hasStatus(status engine.Status) func(*row) bool {
	return func(r *row) bool { return engine.Status(r.run.GetStatus()) == status }
}

func spreadOf(name string, applies func(*row) bool, get func(*row) float64) quantity {
	return quantity{onlyIf(applies, get), suffixed(name, spreadNames), sample.spread}
}

func shareOf(name string, applies, test func(*row) bool) quantity {
	return quantity{onlyIf(applies, indicator(test)), suffixed("share_"+name, shareNames), sample.share}
}

func countOf(name string, test func(*row) bool) quantity {
	return quantity{indicator(test), []engine.Column{{Name: name, Whole: true}}, func(s sample) []float64 {
		return []float64{floats.Sum(s.values)}
	}}
}

// quantities lists what a plan's ensemble table holds. Long-time averages count
// only if they converged. What describes a run's end counts whenever it got there.
func quantities(plan *sweeps.Plan) []quantity {
	all := []quantity{countOf("count", always)}
	if axes := plan.Axes(); len(axes) > 0 && axes[0].FromThreshold {
		// The parameter differs between networks, so its column holds the mean.
		all = append(all, quantity{func(r *row) float64 { return r.values[0] }, []engine.Column{{Name: axes[0].Name}}, func(s sample) []float64 {
			_, mean, _, _ := s.mean()
			return []float64{mean}
		}})
	}
	if plan.Protocol() != sweeps.Linear {
		for _, status := range engine.Statuses() {
			all = append(all, countOf(strings.ReplaceAll(string(status), "-", "_"), hasStatus(status)))
		}
		ok := hasStatus(engine.OK)
		all = append(all,
			spreadOf("amplitude", ok, func(r *row) float64 { return r.run.GetAmplitude() }),
			spreadOf("frequency", ok, func(r *row) float64 { return r.run.GetFrequency() }),
			shareOf("patterned", measured, patterned),
			shareOf("extinct", measured, func(r *row) bool { return slices.Contains(r.run.GetExtinct(), true) }),
			spreadOf("extinction_time", measured, func(r *row) float64 { return r.run.GetExtinctionTime() }),
		)
	}
	for _, c := range ownColumns(plan) {
		if c.Levels == nil {
			all = append(all, spreadOf(c.Name, measured, func(r *row) float64 { return r.measurement.value(c.Name) }))
		}
	}
	return append(all,
		shareOf("unstable", analysed, unstable),
		spreadOf("growth_rate", analysed, func(r *row) float64 { return r.stability.GetGrowthRate() }),
	)
}
