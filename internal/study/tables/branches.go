package tables

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// branchWriter makes the tables of continuation, one diagram at a time.
type branchWriter struct {
	sweep *study.Sweep
	// open is nil before the first unit of a line.
	open  *diagram
	tally branchTally
	// branch and point are the positions in it of the row being written.
	branch, point int
}

func branchStages(s *study.Sweep) []stage {
	w := &branchWriter{sweep: s, tally: newBranchTally(&s.Grid)}
	placed := func(name string, own []table.Column) Table {
		return Table{Name: name, Columns: append(placeColumns(&s.Grid, everyAxis), table.Since(1, own...)...)}
	}
	return []stage{
		{Table: placed(Branches, w.pointColumns()), reads: readers{StoredBranches: w.add}, end: w.end},
		{Table: placed(BranchNodes, w.nodeColumns())},
	}
}

func (w *branchWriter) add(unit *table.Row, out Output) {
	if w.open != nil && w.open.place.Run != unit.Run {
		w.flush(out)
	}
	if w.open == nil {
		w.open = &diagram{place: placeOf(unit).Place}
	}
	for _, b := range unit.Branches {
		w.open.add(b, finding.Origin(unit.Origin))
	}
}

func (w *branchWriter) end(out Output) error {
	if w.open != nil {
		w.flush(out)
	}
	w.tally.note(out)
	return nil
}

func (w *branchWriter) flush(out Output) {
	r := &table.Row{Place: w.open.place, Values: slices.Clone(w.open.place.Coordinates)}
	r.Coordinates = slices.Clone(r.Coordinates)
	r.Graph, _ = w.sweep.Network(r.Place) // without one, no point has a state
	for w.branch = range w.open.branches {
		b := w.currentBranch()
		for w.point = range b.points {
			p := w.current()
			r.Values[0] = p.GetValue()
			r.Coordinates[0] = b.distance(&w.sweep.Grid, p)
			out.Write(Branches, r)
			for r.Node = range p.GetNodeAmplitudes() {
				out.Write(BranchNodes, r)
			}
		}
	}
	w.tally.add(w.open)
	w.open = nil
}

func (w *branchWriter) currentBranch() *followed { return &w.open.branches[w.branch] }
func (w *branchWriter) current() *pb.BranchPoint { return w.currentBranch().points[w.point] }

// counted is a column of whole numbers, which is null below a least one.
func counted(name string, least int64, get func() int64) table.Column {
	known := func(*table.Row) bool { return get() >= least }
	return table.Where(known, table.Whole(name, func(*table.Row) int64 { return get() }))[0]
}

func (w *branchWriter) number(name string, get func(*pb.BranchPoint) float64) table.Column {
	return table.Number(name, func(*table.Row) float64 { return get(w.current()) })
}

func (w *branchWriter) text(name string, get func(*pb.BranchPoint) string) table.Column {
	return table.Text(name, func(*table.Row) string { return get(w.current()) })
}

func (w *branchWriter) positionColumns() []table.Column {
	return []table.Column{
		counted("branch", 0, func() int64 { return int64(w.branch) }),
		counted("point", 0, func() int64 { return int64(w.point) }),
	}
}

func kindOf(p *pb.BranchPoint) string {
	if p.GetPeriod() > 0 {
		return "periodic"
	}
	return "steady"
}

func (w *branchWriter) pointColumns() []table.Column {
	columns := append(w.positionColumns(),
		counted("parent", 0, func() int64 { return int64(w.currentBranch().parent) }),
		w.text("kind", kindOf),
		w.number("amplitude", (*pb.BranchPoint).GetAmplitude),
		w.number("period", func(p *pb.BranchPoint) float64 { return cmp.Or(p.GetPeriod(), math.NaN()) }),
	)
	for i, species := range w.sweep.Species {
		mean := func(p *pb.BranchPoint) float64 { return p.GetMeans()[i] }
		columns = append(columns, w.number("mean_"+species, mean))
	}
	return append(columns,
		counted("unstable", 0, func() int64 { return w.current().GetUnstable() }),
		w.number("leading_exponent", (*pb.BranchPoint).GetLeadingExponent),
		w.text("label", (*pb.BranchPoint).GetLabel),
		w.text("message", (*pb.BranchPoint).GetMessage),
		table.Text("origin", func(*table.Row) string { return string(w.currentBranch().origin) }),
		counted("mode", 1, func() int64 { return w.current().GetMode() }),
		counted("neutral", 0, func() int64 { return w.current().GetNeutral() }),
	)
}

func (w *branchWriter) nodeColumns() []table.Column {
	columns := append(w.positionColumns(),
		w.text("label", (*pb.BranchPoint).GetLabel),
		nodeColumn,
		degreeColumn,
		table.Number("amplitude", func(r *table.Row) float64 { return w.current().GetNodeAmplitudes()[r.Node] }),
	)
	for i, species := range w.sweep.Species {
		value := func(r *table.Row) float64 { return w.current().GetState()[r.Node*len(w.sweep.Species)+i] }
		columns = append(columns, table.Number("value_"+species, value))
	}
	return columns
}
