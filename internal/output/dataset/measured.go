package dataset

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// measurement is one row of a stored pb.Table. Its columns are found by name, so
// that shards from before a column existed still merge.
type measurement struct {
	columns []string
	values  []float64
}

func (m measurement) value(name string) float64 {
	if i := slices.Index(m.columns, name); i >= 0 && i < len(m.values) {
		return m.values[i]
	}
	return math.NaN()
}

// ownMeasurement returns the measures that belong in a run's own row.
func ownMeasurement(run *pb.Run) measurement {
	for _, t := range run.GetTables() {
		if t.GetName() == "" {
			return measurement{t.GetColumns(), t.GetValues()}
		}
	}
	return measurement{}
}

// ownColumns returns the layout of that measurement.
func ownColumns(plan *sweeps.Plan) []engine.Column {
	for _, t := range plan.Measures().Layout(plan.Species()) {
		if t.Name == "" {
			return t.Columns
		}
	}
	return nil
}

func measurementColumns(layout []engine.Column) []column {
	var columns []column
	for _, c := range layout {
		get := func(r *row) float64 { return r.measurement.value(c.Name) }
		among := func(r *row, count int) bool { return get(r) >= 0 && get(r) < float64(count) }
		switch {
		case c.Node:
			columns = append(columns, where(func(r *row) bool { return r.network != nil && among(r, r.network.Nodes()) },
				text(c.Name, func(r *row) string { return r.network.Label(int(get(r))) }))...)
		case c.Levels != nil:
			columns = append(columns, where(func(r *row) bool { return among(r, len(c.Levels)) },
				text(c.Name, func(r *row) string { return c.Levels[int(get(r))] }))...)
		case c.Whole:
			columns = append(columns, where(func(r *row) bool { return !math.IsNaN(get(r)) },
				integer(c.Name, func(r *row) int64 { return int64(get(r)) }))...)
		default:
			columns = append(columns, number(c.Name, get))
		}
	}
	return columns
}

// addMeasurements writes the rows of a run's or a point's own tables.
func (m *merger) addMeasurements(r row, tables []*pb.Table) {
	for _, t := range tables {
		for values := range slices.Chunk(t.GetValues(), len(t.GetColumns())) {
			r.measurement = measurement{t.GetColumns(), values}
			m.tables[t.GetName()].add(&r)
		}
	}
}

var eigenvectorLayout = []engine.Column{
	{Name: "mode", Whole: true}, {Name: "laplacian_eigenvalue"}, {Name: "node", Node: true}, {Name: "degree"}, {Name: "size"},
}

// addEigenvectors writes a network's modes. They follow from the sweep, and are too many to store twice.
func (m *merger) addEigenvectors(r row) {
	values, shapes, _ := r.network.Modes() // without a spectrum there are no rows, and critical_modes says why
	for _, c := range eigenvectorLayout {
		r.measurement.columns = append(r.measurement.columns, c.Name)
	}
	for k, shape := range shapes {
		for node, size := range shape {
			r.measurement.values = append(r.measurement.values[:0], float64(k+1), values[k], float64(node), r.network.Degree(node), size)
			m.tables[eigenvectors].add(&r)
		}
	}
}
