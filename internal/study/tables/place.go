package tables

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/table"
)

// The columns that say where a row lies.

var (
	runColumn       = table.Whole("run", func(r *table.Row) int64 { return r.Run })
	startColumn     = table.Whole("start", func(r *table.Row) int64 { return r.Start })
	directionColumn = table.Text("direction", directionOf)
)

func directionOf(r *table.Row) string {
	if r.Back {
		return "back"
	}
	return "forward"
}

func everyAxis(int) bool { return true }

func placeColumns(g *design.Grid, wanted func(axis int) bool) []table.Column {
	columns := []table.Column{table.Whole("network", func(r *table.Row) int64 { return r.Network })}
	for i, target := range g.Targets() {
		if !wanted(i) {
			continue
		}
		columns = append(columns, table.Number(target.Name, func(r *table.Row) float64 { return r.Values[i] }))
		if i == 0 && g.FromThreshold() {
			columns = append(columns, table.Number("distance", func(r *table.Row) float64 { return r.Coordinates[i] }))
		}
	}
	return append(columns, designColumns(g, wanted)...)
}

func runPlaceColumns(g *design.Grid) []table.Column {
	return append([]table.Column{runColumn}, placeColumns(g, everyAxis)...)
}

// designColumns say which point of the sample a row belongs to, or how deep it lies in a refined grid.
func designColumns(g *design.Grid, wanted func(axis int) bool) []table.Column {
	for i := range g.Targets() {
		if wanted(i) && i >= len(g.Axes) {
			return table.Since(1, table.Whole("sample", func(r *table.Row) int64 { return g.SampleOf(r.Place) }))
		} else if wanted(i) && g.Levels > 0 {
			return table.Since(1, table.Whole("level", func(r *table.Row) int64 { return g.Level(r.Place) }))
		}
	}
	return nil
}

// coordinateName returns that of an axis or a sampled name.
func coordinateName(g *design.Grid, i int) string {
	if i == 0 && g.FromThreshold() {
		return "distance"
	}
	return g.Targets()[i].Name
}

// coordinateColumns returns the first so many. They are for rows that stand for several networks,
// on each of which a distance is another value.
func coordinateColumns(g *design.Grid, count int) (columns []table.Column) {
	for i := range count {
		get := func(r *table.Row) float64 { return r.Coordinates[i] }
		columns = append(columns, table.Number(coordinateName(g, i), get))
	}
	return columns
}

// parameterColumn names the first axis.
func parameterColumn(g *design.Grid) table.Column {
	return table.Text("parameter", func(*table.Row) string { return g.Axes[0].Name })
}

// placeOf returns a row that has only the place of another, and can be changed and kept.
func placeOf(r *table.Row) table.Row {
	own := table.Row{Place: r.Place, Values: slices.Clone(r.Values)}
	own.Coordinates = slices.Clone(r.Coordinates)
	return own
}
