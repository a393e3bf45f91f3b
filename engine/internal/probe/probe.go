// Package probe holds the optional measures of a run. A probe sees the state as
// the run goes and at its end, and never changes the run.
package probe

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/snapshot"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Options selects measures. Species are given by position, and a zero picks the default.
type Options struct {
	// Series records the network means at up to SeriesPoints times (1000) over
	// the whole run, and all nodes at its last NodePoints times (200), NodeSpacing or more apart.
	Series                   bool
	SeriesPoints, NodePoints int
	NodeSpacing              float64

	// Clusters counts synchronous groups of patches in windows of length Window
	// (four mean periods) that end Every so often. Transients times the approach to regular cycles.
	Clusters, Transients bool
	Prey, Predator       int
	Window, Every        float64

	// Competitors lists two or three species whose patterns are compared.
	Competitors []int
	// MeanField finds the states open to a node of each degree.
	MeanField bool
	// Wave measures the pattern on a periodic line.
	Wave bool
}

// Column describes a column. NaN stands for no value.
type Column struct {
	Name string
	// Whole is set for counts, and Node for the positions of nodes.
	Whole, Node bool
	// Levels, if any, are the texts that the values 0, 1, ... stand for.
	Levels []string
}

// Table holds rows of measurements. The one without a name has a single row, which describes the run.
type Table struct {
	Name    string
	Columns []Column
	Values  []float64 // row after row
}

// Setting is what a probe knows of its run.
type Setting struct {
	Species int
	Degrees []float64
	// Steady is nil if there is no steady state.
	Steady, Diffusion []float64
	// Rate is that of the dynamics, roughly. End is the run's length, or 0 if that is open.
	Rate, End float64
	// Length is that of a periodic line.
	Length float64
	// Rates and Jacobian evaluate the local terms.
	Rates, Jacobian func(x []float64) []float64
}

// Ending is how a run ended. Its State, like any, is [node][species].
type Ending struct {
	Time                 float64
	State                []float64
	Uniform, Oscillating bool
}

// probe is one measure of one run.
type probe interface {
	// due reports whether the probe wants to see the state at this time.
	due(t float64) bool
	see(t float64, x []float64)
	// report returns the values of each table in its layout.
	report(Ending) [][]float64
	transfer(*snapshot.Codec)
}

// atEnd is a probe that needs only the last state.
type atEnd func(Ending) [][]float64

func (atEnd) due(float64) bool                { return false }
func (atEnd) see(float64, []float64)          {}
func (f atEnd) report(end Ending) [][]float64 { return f(end) }

// kind is a measure: its tables, and how to start its probe.
type kind struct {
	layout []Table
	start  func(Options, Setting) probe
}

func (o Options) measures(species []string) []kind {
	var all []kind
	if o.Series {
		all = append(all, kind{seriesLayout(species), newSeries})
	}
	if o.Wave {
		all = append(all, kind{waveLayout, newWave})
	}
	if o.Clusters || o.Transients {
		all = append(all, kind{synchronyLayout(o), newSynchrony})
	}
	if len(o.Competitors) > 0 {
		all = append(all, kind{competitionLayout, newCompetition})
	}
	if o.MeanField {
		all = append(all, kind{meanFieldLayout(species), newMeanField})
	}
	return all
}

// Layout returns the tables that the options give, without values.
func (o Options) Layout(species []string) []Table {
	var tables []Table
	for _, m := range o.measures(species) {
		tables = gather(tables, m.layout, make([][]float64, len(m.layout)))
	}
	return tables
}

// gather adds tables with their values. Those without a name join side by side.
func gather(tables, layout []Table, values [][]float64) []Table {
	for i, t := range layout {
		if at := slices.IndexFunc(tables, func(other Table) bool { return other.Name == t.Name }); at >= 0 {
			tables[at].Columns, tables[at].Values = slices.Concat(tables[at].Columns, t.Columns), append(tables[at].Values, values[i]...)
		} else {
			tables = append(tables, Table{t.Name, t.Columns, values[i]})
		}
	}
	return tables
}

// Set is the probes of one run.
type Set struct {
	measures []kind
	probes   []probe
	seen     float64
}

// NewSet starts the probes that the options select. It returns nil if there are none.
func NewSet(o Options, species []string, setting func() Setting) *Set {
	s := &Set{measures: o.measures(species), seen: math.Inf(-1)}
	if len(s.measures) == 0 {
		return nil
	}
	run := setting()
	for _, m := range s.measures {
		s.probes = append(s.probes, m.start(o, run))
	}
	return s
}

// Watches reports whether any probe needs more than the last state.
func (s *Set) Watches() bool {
	return s != nil && slices.ContainsFunc(s.probes, func(p probe) bool { _, idle := p.(atEnd); return !idle })
}

// Offer shows the state to the probes that want it, fetching it at most once.
// A time that is not later than all before it is passed over.
func (s *Set) Offer(t float64, state func() []float64) {
	if t <= s.seen {
		return
	}
	s.seen = t
	var x []float64
	for _, p := range s.probes {
		if p.due(t) {
			if x == nil {
				x = state()
			}
			p.see(t, x)
		}
	}
}

// Report returns the tables of Options.Layout, with their values.
func (s *Set) Report(end Ending) []Table {
	var tables []Table
	for i, m := range s.measures {
		tables = gather(tables, m.layout, s.probes[i].report(end))
	}
	return tables
}

func prefixed(prefix string, species []string) []Column {
	columns := make([]Column, len(species))
	for i, name := range species {
		columns[i].Name = prefix + name
	}
	return columns
}

// ofSpecies returns one species' value on each node.
func ofSpecies(x []float64, species, which int) []float64 {
	values := make([]float64, len(x)/species)
	for i := range values {
		values[i] = x[i*species+which]
	}
	return values
}

func median(values []float64) float64 {
	return numeric.Quantile(slices.Sorted(slices.Values(values)), 0.5)
}
