// Package tables declares a sweep's tables, and makes their rows and its findings from the stored results.
//
// A merge is a list of stages. Each reads the rows of some sources, which are stored results or other stages' tables,
// and writes rows or notes findings. That is the only way into the merge.
package tables

import (
	"iter"
	"slices"

	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// The tables that other packages know by name.
const (
	Bifurcation         = "bifurcation"
	CriticalModes       = "critical_modes"
	Thresholds          = "thresholds"
	Ensemble            = "ensemble"
	Hysteresis          = "hysteresis"
	Branches            = "branches"
	BranchNodes         = "branch_nodes"
	Sensitivity         = "sensitivity"
	States              = spec.States
	Synchrony           = study.Synchrony
	SynchronyCurve      = "synchrony_curve"
	SynchronyThresholds = "synchrony_thresholds"
)

// The sources of stored results. No table can have their names.
const (
	// StoredRuns has a row for each run, in order. In a linear sweep, each grid point counts as one.
	StoredRuns = "stored runs"
	// StoredBranches has a row for each unit of continuation, at the first place of its line. They follow the runs.
	StoredBranches = "stored branches"
)

// Table is the name and the columns of one.
type Table struct {
	Name    string
	Columns []table.Column
}

// Output takes what a merge makes.
type Output interface {
	// HasFirstRelease reports whether any shard so far was computed by it.
	HasFirstRelease() bool
	// Write adds a row to a table, and does not keep it. A table that the sweep lacks takes any.
	Write(name string, r *table.Row)
	// Note offers a finding for the summary. The first with each label is kept.
	Note(finding.Finding)
	// Scratch returns a folder for temporary files.
	Scratch() string
}

// reader sees a row of a source, and may not change or keep it.
type reader func(*table.Row, Output)

// readers holds them by source.
type readers map[string]reader

// stage is a step of one merge, and holds its state. Any of its functions may be nil:
// a table whose rows the units of work give needs none.
type stage struct {
	// Table has no name if the stage only notes findings.
	Table
	// needsGraph is set if it uses table.Row.Graph of the stored runs.
	needsGraph bool
	// needsAll is set if it makes sense only when every shard is there.
	needsAll bool

	reads readers
	// end follows the last stored row, and the end of the stages before it.
	end func(Output) error
	// close frees what the stage took, even if end is not reached.
	close func()
}

// noting returns an end that notes a finding.
func noting(result func() finding.Finding) func(Output) error {
	return func(out Output) error {
		out.Note(result())
		return nil
	}
}

// baseStages returns those of the runs and grid points, in the order in which their findings are listed.
func baseStages(s *study.Sweep) (stages []stage) {
	if s.Protocol.Simulates() {
		stages = runStages(s)
	}
	stages = append(stages, pointStages(s)...)
	if s.Grid.ThereAndBack {
		stages = append(stages, loopStage(s))
	}
	if hasEnsemble(s) {
		stages = append(stages, ensembleStage(s))
	}
	return stages
}

// Merge turns a sweep's stored results into rows and findings.
type Merge struct {
	sweep      *study.Sweep
	stages     []stage
	readers    map[string][]reader
	needsGraph bool
}

// NewMerge lays out the tables. Unless all shards will be added, it leaves out those that need them.
// Its error is a [*table.ClashError].
func NewMerge(s *study.Sweep, whole bool) (*Merge, error) {
	stages := baseStages(s)
	if !whole {
		stages = slices.DeleteFunc(stages, func(st stage) bool { return st.needsAll })
	}
	// The measures' findings follow the table that they are read from.
	source := max(0, slices.IndexFunc(stages, func(st stage) bool { return st.Name == Ensemble }))
	stages = slices.Insert(stages, source+1, measureStage(s, whole))
	if s.Continuation != nil {
		stages = append(stages, branchStages(s)...)
	}

	m := &Merge{sweep: s, readers: map[string][]reader{}}
	if err := m.include(stages...); err != nil {
		return nil, err
	}
	var last []stage
	if whole && s.Sensitivity != nil { // it finds the others' columns by their final names
		last = append(last, sensitivityStage(s, m.Tables()))
	}
	if whole && s.Grid.Sample != nil {
		last = append(last, sampleStage(&s.Grid))
	} else if whole && s.Grid.Levels > 0 {
		last = append(last, refinementStage(&s.Grid))
	}
	if err := m.include(last...); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Merge) include(stages ...stage) error {
	for _, st := range stages {
		if err := table.Arrange(st.Name, st.Columns); err != nil {
			return err
		}
		for source, read := range st.reads {
			m.readers[source] = append(m.readers[source], read)
		}
		m.needsGraph = m.needsGraph || st.needsGraph
		m.stages = append(m.stages, st)
	}
	return nil
}

// Tables returns those that the merge writes.
func (m *Merge) Tables() []Table { return tablesOf(m.stages) }

func tablesOf(stages []stage) (all []Table) {
	for _, st := range stages {
		if st.Name != "" {
			all = append(all, st.Table)
		}
	}
	return all
}

// relay is an Output that also shows each row to the stages that read its table.
type relay struct {
	Output
	readers map[string][]reader
}

func (o *relay) Write(name string, r *table.Row) {
	o.Output.Write(name, r)
	o.show(name, r)
}

func (o *relay) show(source string, r *table.Row) {
	for _, read := range o.readers[source] {
		read(r, o)
	}
}

// Add takes the rows of the next shard, each with its source.
func (m *Merge) Add(rows iter.Seq2[string, *table.Row], out Output) {
	relayed := &relay{out, m.readers}
	for source, r := range rows {
		if m.needsGraph {
			r.Graph, _ = m.sweep.Network(r.Place) // if there is none, the run's own row says why
		}
		relayed.show(source, r)
		if r.Opens {
			writeGiven(r, r.Analysis.GetTables(), relayed)
		}
		writeGiven(r, r.Result.GetTables(), relayed)
	}
}

// writeGiven writes the rows that a unit of work gave, at the place of another.
// Their other cells are found by name, or are null.
func writeGiven(at *table.Row, given []*pb.Table, out Output) {
	for _, t := range given {
		if t.GetName() == "" {
			continue
		}
		r := &table.Row{Place: at.Place, Values: at.Values, Graph: at.Graph}
		for r.Cells = range table.Rows(t) {
			out.Write(t.GetName(), r)
		}
	}
}

// End writes the rows that had to wait for the last shard.
func (m *Merge) End(out Output) error {
	relayed := &relay{out, m.readers}
	for _, st := range m.stages {
		if st.end == nil {
			continue
		}
		if err := st.end(relayed); err != nil {
			return err
		}
	}
	return nil
}

// Close removes any temporary files.
func (m *Merge) Close() {
	for _, st := range m.stages {
		if st.close != nil {
			st.close()
		}
	}
}
