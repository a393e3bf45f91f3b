package engine

import (
	"github.com/turingsweep/turingsweep/engine/internal/run/probe"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Measures selects optional measurements of a run. They never change the run
// itself. Species are given by position, and a zero picks the default.
type Measures struct {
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

	// Others selects the measures that have no field above. Its keys are their names in a sweep
	// file, and then those of their options. An option that is not a list has one number.
	Others map[string]map[string][]float64
}

// Layout returns the tables that the measures give, without values, for a model with these species.
func (m Measures) Layout(species []string) []Table {
	return publicTables(probe.Layout(spec.Measures(m), species))
}

// Table holds rows of measurements. The one without a name has a single row, which describes the run.
type Table struct {
	Name    string
	Columns []Column
	Values  []float64 // row after row
}

// Column describes a column of a [Table]. NaN stands for no value.
type Column struct {
	Name string
	// Whole is set for counts, and Node for the positions of nodes.
	Whole, Node bool
	// Levels, if any, are the texts that the values 0, 1, ... stand for.
	Levels []string
}

func publicTables(tables []spec.Table) (public []Table) {
	for _, t := range tables {
		columns := make([]Column, len(t.Columns))
		for i, c := range t.Columns {
			columns[i] = Column(c)
		}
		public = append(public, Table{t.Name, columns, t.Values})
	}
	return public
}
