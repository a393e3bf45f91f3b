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
	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

const (
	baseDistanceName = "distance from the base state"
	unlikeRemark     = " The amplitude includes the difference that unlike patches impose, and the distance from the base state does not."
)

// errorBars draws each cell's mean, with a bar that covers its runs and their errors. The floor
// is the least value that the axis can show: -Inf, zero, or just above zero on a logarithmic one.
func (p *panel) errorBars(c curve, floor float64) {
	plotted := func(cell *results.Cell) *results.Sample { return &cell.Samples[results.Plotted] }
	above := func(v float64) float64 { return valueIf(v >= floor, v) }
	for i, cell := range c.cells {
		a, e := plotted(cell), cell.Samples[results.PlottedError].Max
		if a.Count > 0 && a.Max >= floor && (floor <= 0 || a.Min-e > 0) {
			p.line("", pairs([]float64{c.places[i], c.places[i]}, []float64{max(floor, a.Min-e), a.Max + e}), colour(c.index))
		}
	}
	points := c.points(func(cell *results.Cell) float64 { return above(plotted(cell).Mean()) })
	p.marks(cmp.Or(c.name, "simulated"), points, colour(c.index), shapes[c.index%len(shapes)])
}

// extremes shades the range over which an observable moves in time. Of an ensemble it takes
// the median run's, since the widest would mostly show how the runs differ.
func (p *panel) extremes(c curve, alone, ensemble bool) {
	pale := colour(c.index)
	if pale.A = 30; alone {
		pale = color.NRGBA{grey.R, grey.G, grey.B, 40}
	}
	for _, part := range c.stretches(results.Lowest) {
		low := part.points(func(cell *results.Cell) float64 { return cell.Samples[results.Lowest].Min })
		high := part.points(func(cell *results.Cell) float64 { return cell.Samples[results.Highest].Max })
		if ensemble {
			low, high = part.quantile(results.Lowest, 0.5), part.quantile(results.Highest, 0.5)
		}
		if len(low) == 1 && len(high) == 1 { // a lone point has no area
			p.line("", append(low, high...), faint)
		}
		p.area(textIf(alone, "range over time"), low, high, pale)
	}
}

// baseDistances draws the median distance from the base state, as open squares.
func (p *panel) baseDistances(c curve, alone bool) {
	tint := colour(c.index)
	if alone {
		tint = vermilion
	}
	p.marks(baseDistanceName, c.quantile(results.BaseDistance, 0.5), tint, draw.SquareGlyph{})
}

// ceiling returns the size above which an unsettled run may be escaping: far above all that have an attractor.
func ceiling(r *results.Results, all []curve) float64 {
	highest := 0.0
	for _, c := range all {
		for _, cell := range c.cells {
			if highest = max(highest, cell.Samples[results.Plotted].Max, -cell.Samples[results.Plotted].Min); commonest(cell) == engine.Chaotic {
				highest = max(highest, math.Abs(cell.Samples[results.Unsettled].Min))
			}
		}
	}
	return cmp.Or(r.Headroom()*highest, math.Inf(1))
}

// flaws marks the runs that the curve leaves out. Those above a ceiling do not stretch the axis,
// and lie at the height of the baseline, as do those without a value.
func (p *panel) flaws(c curve, name string, baseline, ceiling float64) {
	tint := colour(c.index)
	if c.name == "" {
		tint = ink
	}
	unsettled := func(chaotic bool) plotter.XYs {
		return c.points(func(cell *results.Cell) float64 {
			mean := cell.Samples[results.Unsettled].Mean()
			return valueIf(math.Abs(mean) <= ceiling && (commonest(cell) == engine.Chaotic) == chaotic, mean)
		})
	}
	p.marks("not converged", unsettled(false), tint, draw.TriangleGlyph{})
	p.marks("chaotic, with a wider error", unsettled(true), tint, draw.RingGlyph{})
	p.marks("not converged, off the scale", c.points(func(cell *results.Cell) float64 {
		return valueIf(math.Abs(cell.Samples[results.Unsettled].Mean()) > ceiling, baseline)
	}), tint, draw.PlusGlyph{})
	p.marks("diverged or invalid (no "+name+")", c.points(func(cell *results.Cell) float64 { return valueIf(cell.Failed > 0, baseline) }), tint, draw.CrossGlyph{})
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
	for _, t := range r.Thresholds {
		if _, y := r.Locate(t); y == c.y && r.OneSystem() {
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
	p, observed, alone := newPanel(r.Plan.Name(), label, r.PlottedName()), r.Observable != "", len(all) == 1
	p.alongFirstAxis(r)
	p.shadeLoop(r, all)
	floor := 0.0
	if observed {
		floor = math.Inf(-1)
	}
	for _, c := range all {
		p.extremes(c, alone, r.Ensemble())
	}
	for _, c := range all {
		if r.Ensemble() {
			p.band(c, results.Plotted, alone)
		} else {
			if r.HasBaseDistance && !observed && alone {
				c.name = "amplitude"
			}
			p.errorBars(c, floor)
		}
		if r.HasWayBack() {
			p.arrows(inRunOrder(r, c, results.Plotted), colour(c.index))
		}
		if !observed {
			p.baseDistances(c, alone)
		}
	}
	baseline, highest := 0.0, ceiling(r, all)
	if observed && !p.empty() {
		baseline = p.Y.Min - (p.Y.Max-p.Y.Min)/20
	}
	for _, c := range all {
		p.flaws(c, r.PlottedName(), baseline, highest)
	}
	if p.empty() {
		return nil, nil
	}
	p.onsets(r, all, label == r.Parameter)
	if !observed {
		p.fromZero()
	}
	return arrange("bifurcation", bifurcationCaption(r), 1, p.settle()), nil
}

// followsNormalForm reports whether what is plotted grows from zero at a threshold, so that a square root may describe it.
func followsNormalForm(r *results.Results) bool { return r.Observable == "" && !r.Unlike }

// onsets draws the thresholds and what the normal form predicts, on an axis of the parameter or else of distances.
func (p *panel) onsets(r *results.Results, all []curve, byParameter bool) {
	for _, c := range all {
		t, ok := threshold(r, c)
		if !ok || c.back {
			continue
		}
		origin, side := 0.0, 1.0
		if byParameter {
			origin, side = t.Number("threshold"), math.Copysign(1, t.Number("growth_slope"))
			p.markThresholds(r, c)
		}
		if followsNormalForm(r) {
			// The prediction is a limit, and may not stretch the axes far beyond the runs.
			reach := min(max(side*(p.X.Min-origin), side*(p.X.Max-origin)), math.Pow(1.1*p.Y.Max/t.Number("amplitude_coefficient"), 2))
			p.predict(t, max(0, min(side*(p.X.Min-origin), side*(p.X.Max-origin))), reach, func(d float64) float64 { return origin + side*d })
		}
	}
	if !byParameter {
		p.rule("threshold", 0, math.NaN())
	}
}

func bifurcationCaption(r *results.Results) string {
	caption := "Time-averaged " + cmp.Or(r.Observable, "amplitude of the pattern")
	if r.Ensemble() {
		caption += ", over the ensemble's converged runs. An open mark is the mean of those " +
			"that did not converge. Where they are the majority, the curve is broken."
	} else {
		caption += ". Error bars are often smaller than the points." +
			textIf(r.X.Thinned, " Each point stands for several neighbouring runs, and its bar covers them all.")
	}
	if r.Observable != "" {
		return caption + " The light band spans its lowest and highest values over time" + textIf(r.Ensemble(), ", as medians of the runs") + "."
	}
	return caption + textIf(r.Unlike && r.HasBaseDistance, unlikeRemark)
}

// inRunOrder returns a chain's points as they were visited.
func inRunOrder(r *results.Results, c curve, quantity int) plotter.XYs {
	points, axis := c.quantile(quantity, 0.5), r.Plan.Axes()[0]
	if falling := axis.Value(0) > axis.Value(axis.Points-1); falling != c.back {
		slices.Reverse(points)
	}
	return points
}

func logLog(r *results.Results) (*Figure, error) {
	const fewest, tiny = 3, 1e-300
	if !followsNormalForm(r) {
		return nil, nil
	}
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
			if c.places[i] <= 0 || c.cells[i].Samples[results.Plotted].Min <= 0 {
				c.places[i] = math.NaN()
			}
		}
		if count += len(c.quantile(results.Plotted, 0.5)); r.Ensemble() {
			p.band(c, results.Plotted, len(all) == 1)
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
