package results

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Cloud is a quantity over the sample, at one point of the axes.
type Cloud struct {
	Name, Title string
	Points      []CloudPoint
}

// CloudPoint is one row. Its Value is NaN if the run failed.
type CloudPoint struct {
	Sampled   []float64
	Value     float64
	Unsettled bool
}

// Clouds returns those of the quantities that have indices, or else of what the sweep is about. Each has a selection of the rows.
func (r *Results) Clouds() (clouds []Cloud, err error) {
	s := study.Of(r.Plan)
	if s.Grid.Sample == nil {
		return nil, nil
	}
	names := s.Sensitivity
	if names == nil {
		if names = slices.Clone(r.Observables); len(r.Thresholds) > 0 {
			names = append(names, "threshold")
		}
		if r.HasRuns() {
			names = append(names, "amplitude")
		}
		names = append(names, "growth_rate")
	}
	for _, name := range names {
		if source, column, missing := tables.FindQuantity(s, name); missing == nil && err == nil {
			var c Cloud
			c, err = r.cloud(source, column)
			c.Name = name
			clouds = append(clouds, c)
		}
	}
	return clouds, err
}

// cloud takes the last value of the first axis, if the table's rows have one each, and the first of the others.
func (r *Results) cloud(source, column string) (c Cloud, err error) {
	const most = 1500
	var title []string
	held := map[string]float64{}
	for i, a := range r.axes {
		name, position := a.Name, int64(0)
		if i == 0 && tables.OfLines(source) {
			continue
		} else if i == 0 {
			name, position = r.X.Column, a.Points-1
		}
		held[name], title = a.Value(position), append(title, fmt.Sprintf("%s = %.7g", name, a.Value(position)))
	}
	c.Title = strings.Join(title, ", ")
	seen, line := int64(0), [2]float64{-1, -1}
	err = r.Scan(source, func(row Row) {
		for name, v := range held {
			if row.Number(name) != v {
				return
			}
		}
		before := line
		line = [2]float64{row.Number("network"), row.Number(r.newColumn("sample"))}
		if tables.OfLines(source) && line == before || row.Text("direction") == "back" {
			return
		}
		p := CloudPoint{Value: row.Number(column), Unsettled: engine.Status(row.Text("status")) == engine.NotConverged}
		if source == tables.Bifurcation && column == "amplitude" && r.Observable == "" {
			p.Value, _ = r.PlottedOf(row)
		}
		for _, name := range study.Of(r.Plan).Grid.Sample.Over {
			p.Sampled = append(p.Sampled, row.Number(name.Name))
		}
		if math.IsNaN(p.Value) && (row.Text("status") == "" || row.Text("regime") != "") { // it has no value, but did not fail
			return
		}
		seen++
		c.Points = keepAtRandom(c.Points, p, seen, most, r.rng)
	})
	return c, err
}

// Indices is a quantity's Sobol indices at one value of the first axis, which is NaN for a quantity of the whole line.
type Indices struct {
	Along float64
	// First and Total hold, for each sampled name, the index and the ends of its interval.
	First, Total [][3]float64
	// Partial is set if some runs are not ok, or lack the quantity.
	Partial bool
}

// Indices returns them by quantity, on the way out and with the other axes at their first values.
func (r *Results) Indices() (map[string][]Indices, error) {
	all, s := map[string][]Indices{}, study.Of(r.Plan)
	return all, r.Scan(tables.Sensitivity, func(row Row) {
		number := func(column string) float64 { return row.Number(r.axisFree(column)) }
		moved := slices.ContainsFunc(r.axes[min(1, len(r.axes)):], func(a sweeps.Axis) bool { return row.Number(a.Name) != a.Value(0) })
		if moved || row.Text("direction") == "back" || math.IsNaN(number("total")) {
			return
		}
		name := row.Text(r.axisFree("quantity"))
		if sets := all[name]; sets == nil || len(sets[len(sets)-1].Total) == len(s.Grid.Sample.Over) {
			all[name] = append(sets, Indices{Along: row.Number(r.X.Column), Partial: number("runs_not_ok")+number("runs_without_value") > 0})
		}
		set := &all[name][len(all[name])-1]
		set.First = append(set.First, [3]float64{number("first_order"), number("first_order_low"), number("first_order_high")})
		set.Total = append(set.Total, [3]float64{number("total"), number("total_low"), number("total_high")})
	})
}
