package page

import (
	"cmp"
	"fmt"
	"math"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// findings says in sentences what the sweep showed.
func findings(r *results.Results) []string {
	analysis := finding.Linear{
		State:     r.StateName(),
		Parameter: r.Parameter,
		Searched:  r.Analysed && study.Of(r.Plan).Grid.HasControl(), // none is sought along a setting of the network
		Unlike:    r.Unlike,
	}
	if !r.Analysed {
		analysis.Refusal = r.NoAnalysis
	}
	if len(r.Thresholds) > 0 {
		analysis.First = onsetOf(r, r.Thresholds[0])
	}
	return r.Manifest.Shown().Paragraphs(analysis)
}

// onsetOf reads a row of the table thresholds.
func onsetOf(r *results.Results, t results.Row) *finding.Onset {
	count := func(column string) int64 {
		if math.IsNaN(t.Number(column)) {
			return 0
		}
		return int64(t.Number(column))
	}
	o := &finding.Onset{
		Threshold: finding.Threshold{
			Threshold:    t.Number("threshold"),
			Instability:  t.Text("instability"),
			Criticality:  t.Text("criticality"),
			Fold:         math.IsInf(t.Number("growth_slope"), 0),
			Mode:         count("mode"),
			Multiplicity: count("multiplicity"),
			Frequency:    t.Number("frequency"),
			Fit: finding.Fit{
				Exponent: t.Number("exponent"),
				Error:    t.Number("exponent_error"),
				Points:   int(count("fit_points")),
			},
		},
		Count:         r.Manifest.Tables[tables.Thresholds],
		GrowthSlope:   t.Number("growth_slope"),
		Participation: t.Number("participation"),
		ModeDegree:    t.Number("mode_degree"),
	}
	eigenvalue := t.Number("laplacian_eigenvalue")
	if !math.IsNaN(eigenvalue) {
		o.Eigenvalue = &eigenvalue
	}
	if o.Mode > 0 && engine.Instability(o.Instability) != engine.LocalInstability {
		o.Carriers = carriers(r, t)
	}
	return o
}

// carriers names the nodes on which the critical mode is largest, if some stand out.
func carriers(r *results.Results, t results.Row) (labels []string) {
	const (
		named      = 5   // more would not be read
		widespread = 0.9 // no node stands out in a mode that this share of them carry
	)
	network := r.SettingAt(t).Network
	if network == nil || t.Number("participation") > widespread*float64(network.Nodes()) {
		return nil
	}
	shape, err := network.ModeShape(int(t.Number("mode")))
	if err != nil {
		return nil
	}
	order := numeric.Falling(len(shape), func(node int) float64 { return shape[node] })
	for _, node := range order[:min(named, int(t.Number("participation")+0.5))] {
		labels = append(labels, network.Label(node))
	}
	return labels
}

func warnings(r *results.Results, problems []error) (all []string) {
	totals := r.Manifest.Totals
	if done, refined := cmp.Or(totals.Runs, totals.Points), study.Of(r.Plan).Grid.Levels > 0; refined && r.Unfinished {
		all = append(all, fmt.Sprintf("The sweep is unfinished: this shows %d runs, and refinement may add more.", done))
	} else if !refined && done < r.Plan.Runs() {
		all = append(all, fmt.Sprintf("The sweep is unfinished: this shows %d of %d runs.", done, r.Plan.Runs()))
	}
	all = append(all, r.Manifest.Shown().Warnings()...)
	if axes := r.Plan.Axes(); len(axes) > 2 {
		all = append(all, "The figures hold the axes after "+axes[1].Name+" at their first value.")
	}
	for _, note := range r.Plan.Notes() {
		all = append(all, "Note: "+note+".")
	}
	for _, problem := range problems {
		all = append(all, problem.Error())
	}
	return all
}
