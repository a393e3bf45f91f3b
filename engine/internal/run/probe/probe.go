// Package probe holds the optional measures of a run. A probe sees the state as
// the run goes and at its end, and never changes the run.
//
// A measure is one file here, which registers its declaration and its probe.
package probe

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// The settings and results of measures.
type (
	// Options selects measures.
	Options = spec.Measures
	// Column describes a column of a Table.
	Column = spec.Column
	// Table holds what a measure found.
	Table  = spec.Table
	option = spec.Option[Options]
)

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
	// Rates and Jacobian evaluate the local terms. Sizes holds powers of two near the species' typical ones.
	Rates, Jacobian func(x []float64) []float64
	Sizes           []float64
	// Observables names the network's, and Observed appends their present values. Amplitude, if not nil, replaces the
	// usual one.
	Observables []string
	Observed    func([]float64) []float64
	Amplitude   func(x []float64) float64
	// Phases holds each species' period or 0, or is nil. Rotates reports whether a common shift of all phases changes
	// no rate.
	Phases  []float64
	Rotates func() bool
}

// Ending is how a run ended. Its State, like any, is [node][species].
type Ending struct {
	Time                 float64
	State                []float64
	Uniform, Oscillating bool
	Accuracy             func() Accuracy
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
func (atEnd) transfer(*snapshot.Codec)        {}
func (f atEnd) report(end Ending) [][]float64 { return f(end) }

// kind is a measure: its tables, and how to start its probe.
type kind struct {
	layout []Table
	start  func(Options, Setting) probe
}

// starters holds how to start the probe of each measure, by name.
var starters = map[string]func(Options, Setting) probe{}

// register declares a measure. It is called from the init function of the measure's file.
func register(declaration spec.MeasureKind, start func(Options, Setting) probe) {
	spec.RegisterMeasure(declaration)
	starters[declaration.Name] = start
}

func selected(o Options, species []string) (all []kind) {
	for _, k := range o.Probed() {
		all = append(all, kind{k.Layout(o, species), starters[k.Name]})
	}
	return all
}

// Check reports options that no probe could run with, for a model of so many species.
func Check(o Options, species int) error {
	foreign := func(s int) bool { return s < 0 || s >= species }
	if foreign(o.Prey) || foreign(o.Predator) || slices.ContainsFunc(o.Competitors, foreign) || len(o.Competitors) == 1 {
		return errors.New("a measure names species that the model does not have")
	}
	for _, name := range slices.Sorted(maps.Keys(o.Others)) {
		if k, known := spec.Find(spec.MeasureKinds, name); !known || k.Selected != nil {
			return fmt.Errorf("%q is not a measure that Others can hold", name)
		}
	}
	return nil
}

// Layout returns the tables that the options give, without values.
func Layout(o Options, species []string) []Table {
	var tables []Table
	for _, m := range selected(o, species) {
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
			tables = append(tables, Table{Name: t.Name, Columns: t.Columns, Values: values[i]})
		}
	}
	return tables
}

// Set is the probes of one run.
type Set struct {
	measures []kind
	probes   []probe
	watches  bool
	seen     float64
}

// NewSet starts the probes that the options select. It returns nil if there are none.
func NewSet(o Options, species []string, setting func() Setting) *Set {
	s := &Set{measures: selected(o, species), seen: math.Inf(-1)}
	if len(s.measures) == 0 {
		return nil
	}
	run := setting()
	for _, m := range s.measures {
		if len(m.layout) > 0 && m.layout[0].Name == "series" {
			m.layout[0].Columns = append(m.layout[0].Columns, prefixed(spec.ObservedPrefix, run.Observables)...)
		}
		p := m.start(o, run)
		_, idle := p.(atEnd)
		s.probes, s.watches = append(s.probes, p), s.watches || !idle
	}
	return s
}

// Watches reports whether any probe needs more than the last state. The set may be nil.
func (s *Set) Watches() bool { return s != nil && s.watches }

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

// Report returns the tables of Layout, with their values.
func (s *Set) Report(end Ending) []Table {
	var tables []Table
	for i, m := range s.measures {
		tables = gather(tables, m.layout, s.probes[i].report(end))
	}
	return tables
}

// smallTable is the Size of a measure with a few hundred rows.
func smallTable(Options, int64, int64) int64 { return 4096 }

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

// Transfer saves the probes, or restores them into a new Set for the same run.
func (s *Set) Transfer(c *snapshot.Codec) {
	c.Floats(&s.seen)
	for _, p := range s.probes {
		p.transfer(c)
	}
}
