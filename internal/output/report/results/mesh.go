package results

import (
	"cmp"
	"maps"
	"slices"
	"unique"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// Mixed is the outcome of a point whose runs differ.
const Mixed = "differs between runs"

// Mesh is the points of a refined plane, by their positions on the finest axes, and the outcome at each in words.
type Mesh struct {
	grid     *design.Grid
	outcomes map[[2]int64]string
}

// readMesh also narrows the axis of a refined line to the values that it has.
func (r *Results) readMesh() error {
	g := &study.Of(r.Plan).Grid
	if g.Levels == 0 || g.Axes[0].Scale.Points == 1 {
		return nil
	}
	m, values, source := &Mesh{g, map[[2]int64]string{}}, map[float64]bool{}, tables.CriticalModes
	if r.HasRuns() {
		source = tables.Bifurcation
	}
	err := r.Scan(source, func(row Row) {
		if values[row.Number(r.X.Column)] = true; len(r.Y.Values) > 1 {
			at, outcome := m.position(row.Number(r.X.Column), row.Number(r.Y.Column)), r.outcomeOf(row)
			if earlier, known := m.outcomes[at]; known && earlier != outcome {
				outcome = Mixed
			}
			m.outcomes[at] = unique.Make(outcome).Value()
		}
	})
	if len(r.Y.Values) > 1 {
		r.Mesh = m
	} else if len(values) > 0 {
		most := len(r.X.Values)
		r.X = Axis{Column: r.X.Column, Values: numeric.Evenly(slices.Sorted(maps.Keys(values)), most), Thinned: len(values) > most, even: r.X.Values}
	}
	return err
}

func (r *Results) outcomeOf(row Row) string {
	if !r.HasRuns() {
		return cmp.Or(row.Text("instability"), "no analysis")
	}
	outcome := cmp.Or(row.Text("regime"), "failed")
	if kind := r.AttractorOf(row); kind == engine.QuasiPeriodic || kind == engine.Chaotic {
		outcome += ", " + string(kind)
	}
	if gone := row.Text("extinct"); gone != "" {
		outcome += ", without " + gone
	}
	return outcome
}

func (m *Mesh) position(x, y float64) [2]int64 {
	return [2]int64{m.grid.Axes[0].Scale.Find(x), m.grid.Axes[1].Scale.Find(y)}
}

// Nearest returns the values of the point that stands for any of the finest grid: the nearest corner of its undivided cell.
func (m *Mesh) Nearest(x, y float64) (float64, float64) {
	at, size := m.position(x, y), m.grid.Stride()
	for ; size > 1; size /= 2 {
		var centre [2]int64
		for i := range at {
			centre[i] = min(at[i], m.grid.Axes[i].Scale.Points-2)/size*size + size/2
		}
		if _, halved := m.outcomes[centre]; !halved {
			break
		}
	}
	corner := func(i int) float64 { return m.grid.Axes[i].Scale.Value((at[i] + size/2) / size * size) }
	return corner(0), corner(1)
}

// Outcome returns that of the nearest point, or "" if it has yet to be run.
func (m *Mesh) Outcome(x, y float64) string { return m.outcomes[m.position(m.Nearest(x, y))] }

// Points returns the values of all the points, in no order.
func (m *Mesh) Points() (points [][2]float64) {
	for at := range m.outcomes {
		points = append(points, [2]float64{m.grid.Axes[0].Scale.Value(at[0]), m.grid.Axes[1].Scale.Value(at[1])})
	}
	return points
}

// FinerAxes returns X and Y with up to so many values each.
func (r *Results) FinerAxes(most int64) (x, y Axis) {
	return newAxis(r.axes, 0, most), newAxis(r.axes, 1, most)
}

// MapCell is Cell on the way out. Where refinement has left a cell without runs, it returns the one that stands for it.
func (r *Results) MapCell(x, y int) *Cell {
	if c := r.Cell(x, y, false); r.Mesh == nil || c.Samples[Parameter].Count > 0 {
		return c
	}
	u, v := r.Mesh.Nearest(r.X.Values[x], r.Y.Values[y])
	return r.Cell(r.X.Nearest(u), r.Y.Nearest(v), false)
}
