package figure

import (
	"iter"
	"slices"

	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// maker returns nil if its figure has nothing to show.
type maker func(*results.Results) (*Figure, error)

// rank orders the figures of a report.
type rank int

const (
	// asked is for what the sweep file names as its subject: a design, a continuation, a protocol, a plot or a measure.
	asked rank = iota
	// overview is for the whole grid at a glance.
	overview
	// stored is for the details that the sweep file asks to keep.
	stored
	unasked
)

// group is figures that stay together.
type group struct {
	rank   rank
	makers []maker
}

// rankIf returns a group whose rank depends on the sweep.
func rankIf(wanted bool, then, otherwise rank, makers ...maker) group {
	if wanted {
		return group{then, makers}
	}
	return group{otherwise, makers}
}

// makers lists the figures in the order of a sweep's report.
func makers(r *results.Results) (ordered []maker) {
	m, output := r.Plan.Measures(), r.Plan.Output()
	measured := m.Clusters || m.Transients || m.MeanField || len(m.Competitors) > 0
	// Otherwise a figure of single runs shows only one of many, and follows those of the whole grid.
	everyPointFeatured := len(r.Featured()) == len(r.Examples())
	groups := []group{
		{asked, []maker{states, indices, scatter, refinedMap}},
		rankIf(r.PlotChosen, overview, asked, branches, branchesLogLog, firstChanges), // which cannot show an observable
		rankIf(r.PlotChosen || r.PlotsNodes(), overview, asked, hysteresisLoop),
		rankIf(r.PlotsNodes(), asked, unasked, networkPattern),
		rankIf(r.HasWayBack() || r.PlotNamed, asked, overview, bifurcation, logLog, amplitudeMap),
		{asked, []maker{synchrony, clusterShares}},
		rankIf(everyPointFeatured, asked, stored, meanField, competition, signHistogram),
		rankIf(measured, asked, unasked, measureCurves, measureMaps),
		{asked, []maker{clusterCounts, predatorAmplitude, observables, nodeObservables}},
		rankIf(len(r.X.Values) == 1 && (measured || len(r.Observables) > 0), asked, unasked, histograms),
		{overview, []maker{attractors, growthMap}},
		{stored, []maker{timeSeries, spaceTime}},
		rankIf(output.Dispersion || !r.HasRuns(), stored, unasked, spectrum, dispersion, growthCurve),
		{stored, []maker{localisation}},
		{unasked, []maker{nodeAmplitudes, finalState}},
	}
	slices.SortStableFunc(groups, func(a, b group) int { return int(a.rank - b.rank) })
	for _, g := range groups {
		ordered = append(ordered, g.makers...)
	}
	return ordered
}

// Choose yields the figures for a sweep, the main one first. One that cannot be made comes as an error.
func Choose(r *results.Results) iter.Seq2[*Figure, error] {
	return func(yield func(*Figure, error) bool) {
		for _, maker := range makers(r) {
			var f *Figure
			err := safely(func() (err error) { f, err = maker(r); return err })
			if (f != nil || err != nil) && !yield(f, err) {
				return
			}
		}
	}
}
