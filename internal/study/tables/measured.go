package tables

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// The findings of the measures and observables. Their numbers are cells of the ensemble table if there is one,
// and otherwise of the runs' own rows.

// measuredQuantities lists what the sweep asked for, with the plotted observable first.
func measuredQuantities(s *study.Sweep) (all []*finding.Quantity) {
	ofEnsemble := func(statistic finding.Statistic) finding.Statistic {
		if hasEnsemble(s) {
			return statistic
		}
		return finding.OnlyRun
	}
	for k, name := range s.Observables {
		if s.Traits.PerNode[k] {
			continue
		}
		q := &finding.Quantity{Observable: name, Column: name + "_mean", Statistic: ofEnsemble(finding.MedianOfOK)}
		if name == s.Plotted {
			all = slices.Insert(all, 0, q)
		} else {
			all = append(all, q)
		}
	}
	add := func(wanted bool, column string, statistic finding.Statistic) {
		if wanted {
			all = append(all, &finding.Quantity{Column: column, Statistic: ofEnsemble(statistic)})
		}
	}
	m := s.Measures
	add(m.Clusters, "clusters", finding.Median)
	add(m.Clusters && !m.Transients, "predator_amplitude", finding.Median)
	add(m.Transients, "transient_time", finding.Median)
	add(m.Transients, "transient_ended", finding.Share)
	add(m.Transients, "transient_amplitude", finding.Median)
	add(m.Transients, "asymptotic_amplitude", finding.Median)
	add(m.MeanField, "mean_field_distance", finding.Median)
	add(len(m.Competitors) > 0, "opposed_fraction", finding.Median)
	add(len(m.Competitors) > 0, "prey_correlation", finding.Median)
	add(m.Has(study.Dispersion), growthColumn.Name, finding.Median)
	return all
}

var growthColumn = table.Where(analysed,
	table.Number("growth_rate", func(r *table.Row) float64 { return r.Stability.GetGrowthRate() }))[0]

type measureTally struct {
	sweep      *study.Sweep
	quantities []*finding.Quantity
	// columns holds those of a run's row, by name.
	columns map[string]table.Column
	// ranges has one for each observable of single nodes.
	ranges    []finding.NodeRange
	unsettled bool
}

func measureStage(s *study.Sweep, whole bool) stage {
	t := &measureTally{sweep: s, columns: map[string]table.Column{growthColumn.Name: growthColumn}}
	if whole || !hasEnsemble(s) { // an unfinished sweep has no ensemble table
		t.quantities = measuredQuantities(s)
	}
	for _, c := range append(measureColumns(s), observedColumns(s, false)...) {
		t.columns[c.Name] = c
	}
	for k, name := range s.Observables {
		if s.Traits.PerNode[k] {
			t.ranges = append(t.ranges, finding.NodeRange{Observable: name, Lowest: math.NaN(), Highest: math.NaN()})
		}
	}
	return stage{reads: readers{StoredRuns: t.addRun, Ensemble: t.addEnsemble}, end: t.note}
}

func (t *measureTally) addRun(r *table.Row, _ Output) {
	unsettled := statusOf(r) == engine.NotConverged
	t.unsettled = t.unsettled || unsettled
	if isOK(r) {
		t.addNodes(r.Result)
	}
	if hasEnsemble(t.sweep) {
		return
	}
	for _, q := range t.quantities {
		next := finding.Reading{At: r.Place, Value: t.columns[q.Column].Cell(r).Number, Uncertainty: math.NaN()}
		if q.Observable != "" { // only a long-time average has an error, and needs its run to converge
			next.Uncertainty = t.columns[q.Observable+"_error"].Cell(r).Number
			next.Unsettled = unsettled
		}
		q.Add(next)
	}
}

func (t *measureTally) addNodes(run *pb.Run) {
	for i := range t.ranges {
		extremes := &t.ranges[i]
		for _, node := range storedRows(run.GetTables(), spec.ObservedPrefix+extremes.Observable) {
			switch mean := node.Number("_mean"); {
			case math.IsNaN(extremes.Lowest):
				extremes.Lowest, extremes.Highest = mean, mean
			case !math.IsNaN(mean):
				extremes.Lowest = min(extremes.Lowest, mean)
				extremes.Highest = max(extremes.Highest, mean)
			}
		}
	}
}

func (t *measureTally) addEnsemble(r *table.Row, _ Output) {
	for _, q := range t.quantities {
		suffix := "_median"
		if q.Statistic == finding.Share {
			suffix = "_mean"
		}
		q.Add(finding.Reading{At: r.Place, Value: r.Cells.Number(q.Column + suffix), Uncertainty: math.NaN()})
	}
}

func (t *measureTally) note(out Output) error {
	s := t.sweep
	for _, found := range finding.Measured(&s.Grid, t.quantities, t.ranges) {
		out.Note(found)
	}
	if t.unsettled && s.Integration.Fixed() {
		out.Note(finding.Unsettled{Instant: s.Integration.Instant(), Ensemble: hasEnsemble(s)})
	}
	return nil
}
