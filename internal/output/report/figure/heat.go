package figure

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// ramp is a colour scale whose lightness changes steadily, so that it reads without colour too.
type ramp []color.NRGBA

var (
	rising    = ramp{rgb(0xfbf7d5), rgb(0x9ad0b0), rgb(0x3a9fbf), rgb(0x27549c), rgb(0x141a4d)}
	diverging = ramp{rgb(0x134b85), rgb(0x74abd0), rgb(0xf7f7f5), rgb(0xeda05f), rgb(0x9c3a00)}
)

// at returns the colour of a share from 0 to 1, and grey for NaN.
func (r ramp) at(share float64) color.NRGBA {
	if math.IsNaN(share) {
		return rgb(0xaaaaaa)
	}
	whole, part := math.Modf(max(0, min(1-1e-9, share)) * float64(len(r)-1))
	a, b := r[int(whole)], r[int(whole)+1]
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + part*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// raster returns cells as an image, the first row at the bottom. Each cell has
// several pixels, so that a viewer's smoothing does not blur it into the next.
func raster(columns, rows int, colourAt func(x, y int) color.NRGBA) image.Image {
	const pixels = 500
	w, h := min(columns, 2*pixels)*max(1, pixels/columns), min(rows, 2*pixels)*max(1, pixels/rows)
	if columns == 1 {
		w = 8
	}
	img := image.NewNRGBA(image.Rect(0, 0, w, h))
	for y := range h {
		for x := range w {
			img.SetNRGBA(x, h-1-y, colourAt(x*columns/w, y*rows/h))
		}
	}
	return img
}

// colourBar adds a bar for the values from low to high, and returns their colours.
// A diverging ramp has zero in its middle.
func (p *panel) colourBar(label string, colours ramp, low, high float64) func(float64) color.NRGBA {
	if high-low <= 1e-12*math.Abs(high) || !numeric.Finite(high-low) {
		high = low + max(1e-12, math.Abs(low)/10)
	}
	colourOf := func(v float64) color.NRGBA { return colours.at((v - low) / (high - low)) }
	if colours[0] == diverging[0] {
		colourOf = func(v float64) color.NRGBA { return colours.at(0.5 + v/2/max(-low, high)) }
	}
	bar := newPanel("", "", label)
	bar.HideX()
	bar.Add(plotter.NewImage(raster(1, 128, func(_, y int) color.NRGBA { return colourOf(low + (high-low)*float64(y)/127) }), 0, low, 1, high))
	bar.X.Padding, bar.Y.Padding, p.bar = 0, 0, bar.Plot
	return colourOf
}

// barWidth returns the room for the colour bar, with its labels.
func (p *panel) barWidth() vg.Length {
	const least, besideLabels = 62, 42
	width := vg.Length(least)
	if p.bar != nil {
		for _, tick := range p.bar.Y.Tick.Marker.Ticks(p.bar.Y.Min, p.bar.Y.Max) {
			width = max(width, besideLabels+p.bar.Y.Tick.Label.Width(tick.Label))
		}
	}
	return width
}

// heat fills the panel with cells centred on whole coordinates.
func (p *panel) heat(label string, colours ramp, columns, rows int, value func(x, y int) float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for i := range columns * rows {
		if v := value(i%columns, i/columns); numeric.Finite(v) {
			low, high = min(low, v), max(high, v)
		} else {
			p.explain("no value", &plotter.Polygon{Color: colours.at(math.NaN())})
		}
	}
	if low > high || low == 0 && high == 0 {
		return
	}
	colourOf := p.colourBar(label, colours, low, high)
	p.X.Padding, p.Y.Padding = 0, 0
	p.Add(plotter.NewImage(raster(columns, rows, func(x, y int) color.NRGBA { return colourOf(value(x, y)) }), -0.5, -0.5, float64(columns)-0.5, float64(rows)-0.5))
}

// position returns where a value lies among an axis's cells.
func position(a results.Axis, v float64) float64 {
	i, _ := slices.BinarySearch(a.Values, v)
	i = max(1, min(i, len(a.Values)-1))
	return float64(i-1) + (v-a.Values[i-1])/(a.Values[i]-a.Values[i-1])
}

// cellTicks puts round values where they fall among the cells, however those are spaced.
func cellTicks(a results.Axis) plot.ConstantTicks {
	n := len(a.Values)
	round := roundTicks{}.Ticks(a.Values[0], a.Values[n-1])
	if a.Logarithmic() {
		round = logTicks(a.Values[0], a.Values[n-1])
	} else if even := math.Abs(position(a, (a.Values[0]+a.Values[n-1])/2)/float64(n-1)-0.5) < 0.1; n < 12 || !even {
		return namedTicks(n, 7, func(i int) string { return short(a.Values[i], 5) })
	}
	for i := range round {
		round[i].Value = position(a, round[i].Value)
	}
	return round
}

// gridMap draws a quantity over the first two axes, with the thresholds as dots.
func gridMap(r *results.Results, label string, colours ramp, value func(*results.Cell) float64) []*panel {
	if len(r.X.Values) < 2 || len(r.Y.Values) <= results.MostCurves {
		return nil
	}
	p := newPanel(r.Plan.Name(), axisLabel(r, r.X.Column), r.Y.Column)
	p.heat(label, colours, len(r.X.Values), len(r.Y.Values), func(x, y int) float64 { return value(r.MapCell(x, y)) })
	p.X.Tick.Marker, p.Y.Tick.Marker = cellTicks(r.X), cellTicks(r.Y)
	if !r.OneSystem() || len(r.Thresholds) == 0 {
		return drawn(p)
	}
	dot := draw.GlyphStyle{Color: ink, Radius: 0.9, Shape: draw.CircleGlyph{}}
	p.explain("threshold", &plotter.Scatter{GlyphStyle: dot})
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point, _ *plot.Plot) {
		for _, t := range r.Thresholds {
			c.DrawGlyph(dot, at(position(r.X, t.Number(r.X.Column)), position(r.Y, t.Number(r.Y.Column))))
		}
	}))
	return drawn(p)
}

func amplitudeMap(r *results.Results) (*Figure, error) {
	panels := gridMap(r, r.PlottedName(), rising, func(c *results.Cell) float64 { return c.Samples[results.Plotted].Mean() })
	caption := "Mean " + r.PlottedName() + " of the converged runs. Grey cells have none."
	if r.HasBaseDistance && r.Observable == "" {
		panels = append(panels, gridMap(r, baseDistanceName, rising, func(c *results.Cell) float64 { return c.Samples[results.BaseDistance].Mean() })...)
		caption += textIf(r.Unlike, unlikeRemark)
	}
	return arrange("amplitude-map", caption, 1, panels...), nil
}

func growthMap(r *results.Results) (*Figure, error) {
	panels := gridMap(r, "growth rate", diverging, func(c *results.Cell) float64 { return c.Samples[results.Growth].Mean() })
	return arrange("stability-map", "The leading growth rate of the "+r.StateName()+": stable in blue, and unstable in orange.", 1, panels...), nil
}
