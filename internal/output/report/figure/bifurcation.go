package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// errorBars draws each cell's mean amplitude, with a bar that covers its runs and their errors.
func (p *panel) errorBars(c curve, floor float64) {
	amplitude := func(cell *results.Cell) *results.Sample { return &cell.Samples[results.Amplitude] }
	above := func(v float64) float64 { return valueIf(v >= floor, v) }
	for i, cell := range c.cells {
		a, e := amplitude(cell), cell.Samples[results.AmplitudeError].Max
		if a.Count > 0 && a.Max >= floor && numeric.Finite(c.places[i]) && (floor == 0 || a.Min-e > 0) {
			p.line("", plotter.XYs{{X: c.places[i], Y: max(0, a.Min-e)}, {X: c.places[i], Y: a.Max + e}}, colour(c.index))
		}
	}
	points := c.points(func(cell *results.Cell) float64 { return above(amplitude(cell).Mean()) })
	p.marks(cmp.Or(c.name, "simulated"), points, colour(c.index), shapes[c.index%len(shapes)])
}

// ceiling returns the amplitude above which an unsettled run may be escaping: far above all that have an attractor.
func ceiling(all []curve) float64 {
	const room = 10
	highest := 0.0
	for _, c := range all {
		for _, cell := range c.cells {
			if highest = max(highest, cell.Samples[results.Amplitude].Max); commonest(cell) == engine.Chaotic {
				highest = max(highest, cell.Samples[results.Unsettled].Min)
			}
		}
	}
	return cmp.Or(room*highest, math.Inf(1))
}

// flaws marks the runs that the curve leaves out. Those above a ceiling do not stretch the axis.
func (p *panel) flaws(c curve, ceiling float64) {
	tint := colour(c.index)
	if c.name == "" {
		tint = ink
	}
	unsettled := func(chaotic bool) plotter.XYs {
		return c.points(func(cell *results.Cell) float64 {
			mean := cell.Samples[results.Unsettled].Mean()
			return valueIf(mean <= ceiling && (commonest(cell) == engine.Chaotic) == chaotic, mean)
		})
	}
	p.marks("not converged", unsettled(false), tint, draw.TriangleGlyph{})
	p.marks("chaotic, with a wider error", unsettled(true), tint, draw.RingGlyph{})
	p.marks("not converged, off the scale", c.points(func(cell *results.Cell) float64 { return valueIf(cell.Samples[results.Unsettled].Mean() > ceiling, 0) }),
		tint, draw.PlusGlyph{})
	p.marks("diverged or invalid (no amplitude)", c.points(func(cell *results.Cell) float64 { return valueIf(cell.Failed > 0, 0) }), tint, draw.CrossGlyph{})
}

// arrows joins a chain's points, with a head on its largest jump and on two of its stretches.
func (p *panel) arrows(points plotter.XYs, c color.Color) {
	p.line("", points, c)
	jump := 1
	for i := 2; i < len(points); i++ {
		if math.Abs(points[i].Y-points[i-1].Y) > math.Abs(points[jump].Y-points[jump-1].Y) {
			jump = i
		}
	}
	p.Add(painter(func(canvas draw.Canvas, at func(x, y float64) vg.Point, _ *plot.Plot) {
		for _, i := range []int{jump, jump / 2, (jump + len(points) + 1) / 2} {
			if i < 1 || i >= len(points) {
				continue
			}
			from, to := at(points[i-1].X, points[i-1].Y), at(points[i].X, points[i].Y)
			along := to.Sub(from).Scale(6 / vg.Length(math.Hypot(float64(to.X-from.X), float64(to.Y-from.Y))))
			middle, across := from.Add(to).Scale(0.5), vg.Point{X: -along.Y, Y: along.X}.Scale(0.75)
			canvas.FillPolygon(c, []vg.Point{middle.Add(along), middle.Sub(along).Add(across), middle.Sub(along).Sub(across)})
		}
	}))
}

// thresholds returns those of a curve's line, if all its runs share them.
func thresholds(r *results.Results, c curve) (all []results.Row) {
	networks, _ := r.Plan.Ensemble()
	for _, t := range r.Thresholds {
		if _, y := r.Locate(t); y == c.y && networks == 1 {
			all = append(all, t)
		}
	}
	return all
}

// threshold returns the first of them.
func threshold(r *results.Results, c curve) (results.Row, bool) {
	if all := thresholds(r, c); len(all) > 0 {
		return all[0], true
	}
	return results.Row{}, false
}

// markThresholds draws each one on an axis of the parameter itself.
func (p *panel) markThresholds(r *results.Results, c curve) {
	for _, t := range thresholds(r, c) {
		p.rule("threshold", t.Number("threshold"), math.NaN())
	}
}

// predict draws the normal form's square root up to a distance, placed by a function of the distance.
func (p *panel) predict(t results.Row, from, to float64, place func(float64) float64) {
	const points = 100
	var xs, ys []float64
	for i := range points + 1 {
		root := math.Sqrt(from) + (math.Sqrt(to)-math.Sqrt(from))*float64(i)/points
		xs, ys = append(xs, place(root*root)), append(ys, t.Number("amplitude_coefficient")*root)
	}
	p.line("normal form, √distance", pairs(xs, ys), ink)
}

func bifurcation(r *results.Results) (*Figure, error) {
	all, label := curves(r)
	p := newPanel(r.Plan.Name(), label, "amplitude")
	p.alongFirstAxis(r)
	highest := ceiling(all)
	for _, c := range all {
		if r.Ensemble() {
			p.band(c, results.Amplitude, len(all) == 1)
		} else {
			p.errorBars(c, 0)
		}
		if p.flaws(c, highest); r.HasWayBack() {
			p.arrows(inRunOrder(r, c), colour(c.index))
		}
	}
	if p.empty() {
		return nil, nil
	}
	for _, c := range all {
		if t, ok := threshold(r, c); ok && !c.back {
			origin, side := t.Number("threshold"), math.Copysign(1, t.Number("growth_slope"))
			if label != r.Parameter {
				origin, side = 0, 1
			} else {
				p.markThresholds(r, c)
			}
			// The prediction is a limit, and may not stretch the axes far beyond the runs.
			reach := min(max(side*(p.X.Min-origin), side*(p.X.Max-origin)), math.Pow(1.1*p.Y.Max/t.Number("amplitude_coefficient"), 2))
			p.predict(t, max(0, min(side*(p.X.Min-origin), side*(p.X.Max-origin))), reach, func(d float64) float64 { return origin + side*d })
		}
	}
	if label != r.Parameter {
		p.rule("threshold", 0, math.NaN())
	}
	caption := "Time-averaged amplitude of the pattern. Error bars are often smaller than the points."
	if r.Ensemble() {
		caption = "Time-averaged amplitude of the pattern, over the ensemble's converged runs. An open mark is the mean of those " +
			"that did not converge. Where they are the majority, the curve is broken."
	} else if r.X.Thinned {
		caption += " Each point stands for several neighbouring runs, and its bar covers them all."
	}
	return arrange("bifurcation", caption, 1, p.fromZero()), nil
}

// inRunOrder returns a chain's points as they were visited.
func inRunOrder(r *results.Results, c curve) plotter.XYs {
	points, axis := c.quantile(results.Amplitude, 0.5), r.Plan.Axes()[0]
	if falling := axis.Value(0) > axis.Value(axis.Points-1); falling != c.back {
		slices.Reverse(points)
	}
	return points
}

func logLog(r *results.Results) (*Figure, error) {
	const fewest, tiny = 3, 1e-300
	all, _ := curves(r)
	p, count := newPanel(r.Plan.Name(), axisLabel(r, "distance"), "amplitude"), 0
	for _, c := range all {
		t, single := threshold(r, c)
		if t.Text("criticality") == "subcritical" || c.back || !single && r.X.Column != "distance" {
			continue
		}
		for i := range c.places {
			if r.X.Column == "distance" && !r.X.Thinned {
				c.places[i] = r.X.Values[i]
			} else if single {
				c.places[i] = math.Copysign(1, t.Number("growth_slope")) * (c.cells[i].Samples[results.Parameter].Mean() - t.Number("threshold"))
			}
			if c.places[i] <= 0 || c.cells[i].Samples[results.Amplitude].Min <= 0 {
				c.places[i] = math.NaN()
			}
		}
		if count += len(c.quantile(results.Amplitude, 0.5)); r.Ensemble() {
			p.band(c, results.Amplitude, len(all) == 1)
		} else {
			p.errorBars(c, tiny)
		}
		if single && !p.empty() {
			p.predict(t, p.X.Min, p.X.Max, func(d float64) float64 { return d })
		}
	}
	if count < fewest {
		return nil, nil
	}
	logarithmic(&p.X)
	logarithmic(&p.Y)
	return arrange("bifurcation-log", "The converged runs above the threshold, on logarithmic axes. A square root has slope 1/2.", 1, p.settle()), nil
}
