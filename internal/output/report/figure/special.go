package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/turingsweep/turingsweep/internal/output/report/results"
	"github.com/turingsweep/turingsweep/internal/study/finding"
)

// The marks and labels of a diagram's special points.

// fewSpecial is how many special points a diagram can have, and still mark and label them all.
const fewSpecial = 12

var red = rgb(0xcc0000)

type specialPoint struct {
	results.BranchPoint
	at plotter.XY
}

// rank is 2 where a branch was lost, 1 where stability changes, and otherwise 0.
func (s specialPoint) rank() int {
	switch {
	case s.Label == finding.Lost:
		return 2
	case s.Changes():
		return 1
	}
	return 0
}

// polygon is a regular one as a glyph, with its first corner so many turns from the right.
type polygon struct {
	corners int
	turn    float64
	fill    color.Color
}

var specialShapes = map[string]polygon{
	finding.Fold:           {corners: 16},
	finding.BranchPoint:    {corners: 4, turn: 0.125},
	finding.Hopf:           {corners: 4},
	finding.PeriodDoubling: {corners: 3, turn: 0.75},
	finding.Torus:          {corners: 3, turn: 0.25},
}

func (g polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	radius := style.Radius * (1 + 3/vg.Length(g.corners*g.corners)) // so that all look as large
	var path vg.Path
	for i := range g.corners {
		sin, cos := math.Sincos(2 * math.Pi * (g.turn + float64(i)/float64(g.corners)))
		if corner := at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(radius)); i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	c.SetColor(g.fill)
	c.Fill(path)
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 0.6})
	c.Stroke(path)
}

// boldCross marks where a branch was lost.
type boldCross struct{}

func (boldCross) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := style.Radius
	c.StrokeLine2(draw.LineStyle{Color: style.Color, Width: 1.8}, at.X-r, at.Y-r, at.X+r, at.Y+r)
	c.StrokeLine2(draw.LineStyle{Color: style.Color, Width: 1.8}, at.X-r, at.Y+r, at.X+r, at.Y-r)
}

func specialGlyph(label string, filled bool, radius vg.Length) draw.GlyphStyle {
	if label == finding.Lost {
		return draw.GlyphStyle{Color: red, Shape: boldCross{}, Radius: 3.5}
	}
	shape := specialShapes[label]
	if shape.fill = color.White; filled {
		shape.fill = ink
	}
	return draw.GlyphStyle{Color: ink, Shape: shape, Radius: radius}
}

// markSpecial draws the points in order. Those that leave the stability as it is are hollow. Of many, these are small,
// and one that would touch another is left out: a chain of marks would hide the dashes of its branch.
func (p *panel) markSpecial(points []specialPoint) {
	const spacing = 7
	radius := vg.Length(max(1.4, min(2.4, 12/math.Sqrt(float64(len(points))))))
	for _, s := range points {
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = min(p.X.Min, s.at.X), max(p.X.Max, s.at.X), min(p.Y.Min, s.at.Y), max(p.Y.Max, s.at.Y)
		p.explain(s.Label+": "+finding.PointName(s.Label), &plotter.Scatter{GlyphStyle: specialGlyph(s.Label, false, 2.4)})
	}
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point, _ *plot.Plot) {
		var hollow []vg.Point
		for _, s := range points {
			here := at(s.at.X, s.at.Y)
			near := func(other vg.Point) bool { return other.Sub(here).Dot(other.Sub(here)) < spacing*spacing }
			if s.rank() > 0 {
				c.DrawGlyphNoClip(specialGlyph(s.Label, true, 2.4), here)
			} else if len(points) <= fewSpecial || !slices.ContainsFunc(hollow, near) {
				c.DrawGlyphNoClip(specialGlyph(s.Label, false, radius), here)
				hollow = append(hollow, here)
			}
		}
	}))
}

// specialPoints marks those of a diagram. If there are few it labels all, and otherwise those of a rank above zero.
func (p *panel) specialPoints(d *results.Diagram, place projection, lines []plotter.XYs) {
	var ranked [3][]specialPoint
	for _, b := range d.Branches {
		for _, point := range b.Points {
			if s := (specialPoint{point, place(point)}); point.Special() && visible(s.at) {
				ranked[s.rank()] = append(ranked[s.rank()], s)
			}
		}
	}
	marked := slices.Concat(ranked[:]...)
	if len(marked) == 0 {
		return
	}
	p.markSpecial(marked)
	labelled := slices.Concat(ranked[2], ranked[1])
	if len(marked) <= fewSpecial {
		labelled = append(labelled, ranked[0]...)
	}
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point, _ *plot.Plot) {
		l := labeller{canvas: c, inked: map[[2]int]int{}}
		for _, line := range lines {
			for i := 1; i < len(line); i++ {
				l.avoidSegment(at(line[i-1].X, line[i-1].Y), at(line[i].X, line[i].Y))
			}
		}
		for _, s := range marked {
			l.inked[cellAt(at(s.at.X, s.at.Y))] = 4
		}
		for _, s := range labelled {
			l.taken = append(l.taken, boxAround(at(s.at.X, s.at.Y), vg.Point{X: 2.5, Y: 2.5}))
		}
		for _, s := range labelled {
			l.write(s.Label, at(s.at.X, s.at.Y))
		}
	}))
}

// labeller sets labels beside their points, clear of each other and over as little ink as it can.
type labeller struct {
	canvas draw.Canvas
	// inked weighs what is drawn in each square of side inkCell.
	inked map[[2]int]int
	// taken holds what no label may cover.
	taken []vg.Rectangle
}

const inkCell = 2

func cellAt(p vg.Point) [2]int { return [2]int{int(p.X / inkCell), int(p.Y / inkCell)} }

func boxAround(centre, half vg.Point) vg.Rectangle {
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}

func (l *labeller) avoidSegment(from, to vg.Point) {
	steps := 1 + int(math.Hypot(float64(to.X-from.X), float64(to.Y-from.Y))/inkCell)
	for i := range steps + 1 {
		l.inked[cellAt(from.Add(to.Sub(from).Scale(vg.Length(i)/vg.Length(steps))))] = 1
	}
}

// cost returns the ink under a box, or +Inf if the box is not free.
func (l *labeller) cost(box vg.Rectangle) (sum float64) {
	const overhang = 4 // the axes stand this far off the canvas
	overlaps := func(b vg.Rectangle) bool {
		return b.Min.X < box.Max.X && box.Min.X < b.Max.X && b.Min.Y < box.Max.Y && box.Min.Y < b.Max.Y
	}
	if c := l.canvas; box.Min.X < c.Min.X-overhang || box.Min.Y < c.Min.Y-overhang || box.Max.X > c.Max.X+overhang || box.Max.Y > c.Max.Y+overhang ||
		slices.ContainsFunc(l.taken, overlaps) {
		return math.Inf(1)
	}
	low, high := cellAt(box.Min), cellAt(box.Max)
	for x := low[0]; x <= high[0]; x++ {
		for y := low[1]; y <= high[1]; y++ {
			sum += float64(l.inked[[2]int{x, y}])
		}
	}
	return sum
}

// write tries eight sides of a point. If all are crowded it drops the label, unless that is of a lost branch.
func (l *labeller) write(label string, at vg.Point) {
	const gap, crowded = 4, 14
	style := textStyle(8)
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	half := vg.Point{X: style.Width(label)/2 + 0.5, Y: 4}
	var boxes []vg.Rectangle
	for _, side := range []vg.Point{{Y: 1}, {X: 1}, {X: -1}, {Y: -1}, {X: 0.85, Y: 0.85}, {X: -0.85, Y: 0.85}, {X: 0.85, Y: -0.85}, {X: -0.85, Y: -0.85}} {
		boxes = append(boxes, boxAround(at.Add(vg.Point{X: side.X * (half.X + gap), Y: side.Y * (half.Y + gap)}), half))
	}
	best := slices.MinFunc(boxes, func(a, b vg.Rectangle) int { return cmp.Compare(l.cost(a), l.cost(b)) })
	if label == finding.Lost {
		style.Color = red
	} else if l.cost(best) > crowded {
		return
	}
	l.taken = append(l.taken, best)
	l.canvas.FillText(style, best.Min.Add(half), label)
}
