package figure

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// hysteresisLoop draws the quantity in which the two directions differ most clearly, if the main figure hides the loop.
func hysteresisLoop(r *results.Results) (*Figure, error) {
	all, label := curves(r)
	if r.Loop.Column == "" || showsLoop(all) {
		return nil, nil
	}
	p := newPanel(r.Plan.Name(), label, r.Loop.Name)
	p.shadeLoop(r, all)
	for _, c := range all {
		p.summary(r, c, results.Looped, false)
		p.arrows(inRunOrder(r, c, results.Looped), colour(c.index))
	}
	if p.empty() {
		return nil, nil
	}
	caption := fmt.Sprintf("Time-averaged %s of the converged runs, on the way out and back. "+
		"The two directions differ most clearly in this quantity.", r.Loop.Name)
	return arrange("hysteresis", caption, 1, p.settle()), nil
}

// showsLoop reports whether the eye can tell the two directions apart in what is plotted. Each way back follows its way out.
func showsLoop(all []curve) bool {
	const visible = 0.05 // of the axis
	largest, widest := 0.0, 0.0
	for i := 0; i+1 < len(all); i += 2 {
		for x, cell := range all[i].cells {
			forward, back := cell.Samples[results.Plotted].Mean(), all[i+1].cells[x].Samples[results.Plotted].Mean()
			if !math.IsNaN(forward - back) {
				largest = max(largest, math.Abs(forward), math.Abs(back))
				widest = max(widest, math.Abs(forward-back))
			}
		}
	}
	return widest > visible*largest
}

// shadeLoop marks the range over which the directions differ, if the figure has a single chain.
func (p *panel) shadeLoop(r *results.Results, all []curve) {
	if r.Loop.Column == "" || r.Ensemble() || len(all) != 2 {
		return
	}
	const margin = 3 // points on each side, so that a loop at a single value shows too
	tint := rgb(0xfaf0d7)
	p.explain("directions differ", &plotter.Polygon{Color: tint})
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point, _ *plot.Plot) {
		left, right := at(r.Loop.From, 0).X-margin, at(r.Loop.To, 0).X+margin
		corners := []vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}}
		c.FillPolygon(tint, corners)
	}))
}
