package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// Continuation sums up the branches table.
type Continuation struct {
	// Diagrams holds the first network's, at each value of the second axis. Of more than MostCurves values, only the first has one.
	Diagrams []*Diagram
	// Networks counts those that have a branch from a crossing, at the first value of the other axes.
	// FirstChanges holds where the first such branch first folds or changes stability, for each network on which it does.
	Networks     int
	FirstChanges []BranchPoint
}

// Diagram is the branches and the runs along the first axis, on one network.
type Diagram struct {
	// Title names the network and the value of the second axis, if there are several.
	Title    string
	Branches []Branch
	// Omitted counts the branches for which there was no room.
	Omitted int
	// Settled and Unsettled hold a selection of the runs that converged, and of those that did not.
	Settled, Unsettled []BranchPoint

	line line
}

// line is a network and a value of the second axis, or zero if there is none.
type line struct{ network, second float64 }

func (r *Results) lineOf(row Row) line {
	if len(r.axes) < 2 {
		return line{network: row.Number("network")}
	}
	return line{row.Number("network"), row.Number(r.axes[1].Name)}
}

// Ordinate returns what a diagram has on its vertical axis: the amplitude or, if no branch has a pattern, the first species' mean.
func (r *Results) Ordinate(d *Diagram) (label string, value func(BranchPoint) float64) {
	if slices.ContainsFunc(d.Branches, func(b Branch) bool { return !b.Uniform() }) {
		return "amplitude", func(p BranchPoint) float64 { return p.Amplitude }
	}
	return "mean of " + r.Plan.Species()[0], func(p BranchPoint) float64 { return p.Mean }
}

// pointReader returns a function that reads the columns that branches and bifurcation share.
func (r *Results) pointReader() func(Row) BranchPoint {
	amplitude, mean := r.newColumn("amplitude"), r.newColumn("mean_"+r.Plan.Species()[0])
	return func(row Row) BranchPoint {
		return BranchPoint{Parameter: row.Number(r.Parameter), Distance: row.Number("distance"), Amplitude: row.Number(amplitude), Mean: row.Number(mean)}
	}
}

// readBranches holds one branch at a time, since a branch's rows follow each other.
func (r *Results) readBranches() error {
	var (
		branch  Branch
		at      line
		counted = -1.0 // the last network among Continuation.Networks
	)
	finish := func() {
		if len(branch.Points) == 0 {
			return
		}
		branch.classify()
		r.addBranch(at, branch)
		onFirstLine := len(r.axes) < 2 || at.second == r.axes[1].Value(0)
		if branch.origin == finding.FromCrossing && at.network != counted && onFirstLine {
			counted = at.network
			r.Continuation.addFirstChange(branch)
		}
	}
	read, column := r.pointReader(), r.newColumn
	err := r.Scan(tables.Branches, func(row Row) {
		p := read(row)
		if !r.shown(row) || !numeric.Finite(p.Parameter, p.Amplitude, p.Mean) {
			return
		}
		if number, here := int(row.Number(column("branch"))), r.lineOf(row); len(branch.Points) == 0 || number != branch.Number || here != at {
			finish()
			at = here
			branch = Branch{
				Number:   number,
				Periodic: row.Text(column("kind")) == "periodic",
				origin:   finding.Origin(row.Text(column("origin"))),
			}
		}
		p.Number, p.Period, p.Unstable = int(row.Number(column("point"))), row.Number(column("period")), row.Number(column("unstable"))
		p.Label, p.Message = row.Text(column("label")), row.Text(column("message"))
		branch.Points = append(branch.Points, p)
	})
	if finish(); err != nil || len(r.Continuation.Diagrams) == 0 {
		return err
	}
	return r.readDiagramRuns()
}

func (c *Continuation) addFirstChange(b Branch) {
	const mostNetworks = 5000
	if c.Networks == mostNetworks {
		return
	}
	c.Networks++
	if i := slices.IndexFunc(b.Points, func(p BranchPoint) bool { return p.Label == finding.Fold || p.Changes() }); i >= 0 {
		c.FirstChanges = append(c.FirstChanges, b.Points[i])
	}
}

func (c *Continuation) diagramOf(at line) *Diagram {
	if i := slices.IndexFunc(c.Diagrams, func(d *Diagram) bool { return d.line == at }); i >= 0 {
		return c.Diagrams[i]
	}
	return nil
}

func (r *Results) addBranch(at line, b Branch) {
	const mostBranches, mostPoints = 100, 5000
	c := &r.Continuation
	d := c.diagramOf(at)
	if d == nil {
		if len(c.Diagrams) > 0 && (at.network != c.Diagrams[0].line.network || len(r.Y.Values) > MostCurves) {
			return
		}
		d = &Diagram{Title: r.describeLine(at), line: at}
		c.Diagrams = append(c.Diagrams, d)
	}
	if len(d.Branches) == mostBranches {
		d.Omitted++
		return
	}
	b.Points = thin(b.Points, mostPoints)
	d.Branches = append(d.Branches, b)
}

func (r *Results) describeLine(at line) string {
	var parts []string
	if networks, _ := r.Plan.Ensemble(); networks > 1 {
		parts = append(parts, fmt.Sprintf("network %.0f", at.network))
	}
	if len(r.Y.Values) > 1 {
		parts = append(parts, fmt.Sprintf("%s = %.7g", r.axes[1].Name, at.second))
	}
	return strings.Join(parts, ", ")
}

// readDiagramRuns keeps a random sample of each diagram's runs.
func (r *Results) readDiagramRuns() error {
	const most = 1000
	read, seen := r.pointReader(), map[*[]BranchPoint]int64{}
	return r.Scan(tables.Bifurcation, func(row Row) {
		d, p := r.Continuation.diagramOf(r.lineOf(row)), read(row)
		if d == nil || !r.shown(row) || !numeric.Finite(p.Parameter, p.Amplitude, p.Mean) {
			return
		}
		if !Patterned(row) && !r.Unlike {
			p.Amplitude = 0
		}
		runs := &d.Unsettled
		if engine.Status(row.Text("status")) == engine.OK {
			runs = &d.Settled
		}
		seen[runs]++
		*runs = keepAtRandom(*runs, p, seen[runs], most, r.rng)
	})
}

// NetworkOf returns the network of a diagram.
func (r *Results) NetworkOf(d *Diagram) (*engine.Network, error) {
	at := r.Plan.Place(0)
	if at.Network = int64(d.line.network); len(r.axes) > 1 {
		at.Coordinates[1] = d.line.second
	}
	return r.Plan.Network(at)
}

// NodeState holds, for each node, its amplitude and the value of the first species.
type NodeState struct{ Amplitudes, Values []float64 }

// ReadStates fills in the states of some labelled points of a diagram, which are keyed by the numbers of branch and point.
func (r *Results) ReadStates(d *Diagram, states map[[2]int]*NodeState) error {
	branch, point := r.newColumn("branch"), r.newColumn("point")
	amplitude, value := r.newColumn("amplitude"), r.newColumn("value_"+r.Plan.Species()[0])
	passed := false // the rows of later networks are not read
	return withTable(r.dir, tables.BranchNodes, func(group parquet.RowGroup, columns map[string]int) error {
		if passed {
			return nil
		}
		rows := group.Rows()
		defer rows.Close()
		return readRows(rows, columns, func(row Row) bool {
			at := r.lineOf(row)
			if s := states[[2]int{int(row.Number(branch)), int(row.Number(point))}]; s != nil && at == d.line && r.shown(row) {
				s.Amplitudes, s.Values = append(s.Amplitudes, row.Number(amplitude)), append(s.Values, row.Number(value))
			}
			passed = at.network > d.line.network
			return !passed
		})
	})
}
