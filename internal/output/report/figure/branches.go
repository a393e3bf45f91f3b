package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// projection places a point of a branch in a panel. A coordinate of NaN leaves it out.
type projection func(results.BranchPoint) plotter.XY

func visible(at plotter.XY) bool { return numeric.Finite(at.X, at.Y) }

func branchStyle(periodic bool, s results.Stability) (name string, style draw.LineStyle) {
	name, style = "steady, ", draw.LineStyle{Color: blue, Width: 1.7}
	if periodic {
		name, style.Color = "periodic, ", vermilion
	}
	switch s {
	case results.Unstable:
		style.Width, style.Dashes = 0.8, []vg.Length{3.5, 2.5}
	case results.Unknown:
		style.Width, style.Dashes = 1.1, []vg.Length{1, 2}
		return name + "stability unknown", style
	case results.Stable:
	}
	return name + string(s), style
}

// stretches draws the parts of the branches that have one stability, and returns their lines.
func (p *panel) stretches(d *results.Diagram, stability results.Stability, place projection) (lines []plotter.XYs) {
	const mostPoints = 30000
	for _, b := range d.Branches {
		name, style := branchStyle(b.Periodic, stability)
		for _, s := range b.Stretches(mostPoints / len(d.Branches)) {
			if s.Stability != stability {
				continue
			}
			for _, part := range visibleParts(s.Points, place) {
				l := &plotter.Line{XYs: part, LineStyle: style}
				p.Add(l)
				p.explain(name, l)
				lines = append(lines, part)
			}
		}
	}
	return lines
}

// visibleParts breaks a line where the projection leaves points out.
func visibleParts(points []results.BranchPoint, place projection) []plotter.XYs {
	parts := []plotter.XYs{nil}
	for _, point := range points {
		if at := place(point); visible(at) {
			parts[len(parts)-1] = append(parts[len(parts)-1], at)
		} else {
			parts = append(parts, nil)
		}
	}
	return slices.DeleteFunc(parts, func(part plotter.XYs) bool { return len(part) < 2 })
}

// diagram draws branches, the runs on top of them, and the special points on top of those.
func (p *panel) diagram(d *results.Diagram, place projection) {
	const headroom = 3 // an unsettled run further above all else may be escaping, and is left out
	var lines []plotter.XYs
	for _, stability := range []results.Stability{results.Stable, results.Unstable, results.Unknown} {
		lines = append(lines, p.stretches(d, stability, place)...)
	}
	runs := func(all []results.BranchPoint, ceiling float64) (points plotter.XYs) {
		for _, run := range all {
			if at := place(run); visible(at) && math.Abs(at.Y) <= ceiling {
				points = append(points, at)
			}
		}
		return points
	}
	p.marks("runs", runs(d.Settled, math.Inf(1)), green, draw.RingGlyph{})
	p.marks("runs, not converged", runs(d.Unsettled, headroom*max(p.Y.Max, -p.Y.Min)), green, draw.TriangleGlyph{})
	p.specialPoints(d, place, lines)
}

// diagramTitle gives a lone panel the sweep's name too.
func diagramTitle(r *results.Results, d *results.Diagram) string {
	if len(r.Continuation.Diagrams) > 1 {
		return d.Title
	}
	return r.Plan.Name() + textIf(d.Title != "", ", "+d.Title)
}

// arrangeDiagrams gives each panel more height than arrange does, for its long legend and its labels.
func arrangeDiagrams(name, caption string, panels []*panel) *Figure {
	f := arrange(name, caption, 2, panels...)
	if len(panels) == 1 {
		f.width, f.height = 7*vg.Inch, 4.8*vg.Inch
	} else if f != nil {
		f.height = vg.Length((len(panels)+1)/2) * 3.8 * vg.Inch
	}
	return f
}

func branches(r *results.Results) (*Figure, error) {
	var panels []*panel
	omitted := 0
	for _, d := range r.Continuation.Diagrams {
		label, value := r.Ordinate(d)
		p := newPanel(diagramTitle(r, d), r.Parameter, label)
		if r.X.Column != "distance" && r.X.Logarithmic() {
			logarithmic(&p.X)
		}
		p.diagram(d, func(point results.BranchPoint) plotter.XY { return plotter.XY{X: point.Parameter, Y: value(point)} })
		if omitted += d.Omitted; p.empty() {
			continue
		}
		room := (p.settle().Y.Max - p.Y.Min) / 16 // for labels
		p.Y.Min, p.Y.Max = p.Y.Min-room, p.Y.Max+room
		panels = append(panels, p)
	}
	caption := "Branches found by continuation: solid where stable, dashed where unstable, and dotted where that is not established. " +
		"Stability changes at the filled marks. Where special points crowd, not all are marked or labelled." +
		textIf(r.PlotChosen, " The branches do not have "+r.Observable+", which is measured on runs only.") +
		textIf(omitted > 0, fmt.Sprintf(" The table has %d more branches.", omitted))
	return arrangeDiagrams("branches", caption, panels), nil
}

// branchesLogLog shows the patterns past a threshold, unless they jump there.
func branchesLogLog(r *results.Results) (*Figure, error) {
	furthest := r.X.Values[len(r.X.Values)-1]
	if r.X.Column != "distance" || r.Unlike || furthest <= 0 || len(r.Thresholds) > 0 && r.Thresholds[0].Text("criticality") == "subcritical" {
		return nil, nil
	}
	// The axis starts at the sweep's least positive distance, if that leaves it more than a decade.
	closest := r.X.Values[slices.IndexFunc(r.X.Values, func(v float64) bool { return v > 0 })]
	if closest > furthest/20 {
		closest = furthest / 1e4
	}
	var panels []*panel
	for _, d := range r.Continuation.Diagrams {
		if !slices.ContainsFunc(d.Branches, func(b results.Branch) bool { return !b.Uniform() }) {
			continue
		}
		p := newPanel(diagramTitle(r, d), axisLabel(r, "distance"), "amplitude")
		p.diagram(d, func(point results.BranchPoint) plotter.XY {
			return plotter.XY{X: valueIf(point.Distance >= 0.999*closest, point.Distance), Y: valueIf(!point.Uniform(), point.Amplitude)}
		})
		if !p.empty() {
			logarithmic(&p.X)
			logarithmic(&p.Y)
			p.settle().Y.Max *= 1.3 // room for labels
			panels = append(panels, p)
		}
	}
	return arrangeDiagrams("branches-log", "The branches past the threshold, on logarithmic axes. A square root has slope 1/2.", panels), nil
}

// firstChanges draws the cumulative distribution, over networks, of where the first branch first folds or changes stability.
func firstChanges(r *results.Results) (*Figure, error) {
	const mostMarks = 300
	c := r.Continuation
	if c.Networks < 2 || len(c.FirstChanges) == 0 {
		return nil, nil
	}
	place := func(point results.BranchPoint) float64 { return point.Parameter }
	if r.X.Column == "distance" {
		place = func(point results.BranchPoint) float64 { return point.Distance }
	}
	changes := slices.SortedStableFunc(slices.Values(c.FirstChanges), func(a, b results.BranchPoint) int { return cmp.Compare(place(a), place(b)) })
	var steps plotter.XYs
	var marks []specialPoint
	for i, change := range changes {
		top := plotter.XY{X: place(change), Y: float64(i+1) / float64(c.Networks)}
		steps, marks = append(steps, plotter.XY{X: top.X, Y: float64(i) / float64(c.Networks)}, top), append(marks, specialPoint{change, top})
	}
	p := newPanel(r.Plan.Name(), axisLabel(r, r.X.Column), "cumulative share of networks")
	p.line("", steps, blue)
	p.markSpecial(numeric.Evenly(marks, mostMarks))
	if p.Y.Max = 1; p.X.Min > 0 && p.X.Max > 30*p.X.Min {
		logarithmic(&p.X)
	}
	caption := fmt.Sprintf("Where the branch from the first crossing first folds or changes stability. It does so within the range followed on %d of %d networks. "+
		"Stability changes at the filled marks.", len(changes), c.Networks)
	return arrange("branches-ensemble", caption, 1, p.fromZero()), nil
}
