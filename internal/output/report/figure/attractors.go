package figure

import (
	"math"

	"gonum.org/v1/plot/plotter"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// attractors shows, for each curve, the leading exponent and what the runs end on.
func attractors(r *results.Results) (*Figure, error) {
	all, label := curves(r)
	var panels []*panel
	for _, c := range all {
		p := newPanel(c.name, label, "leading exponent")
		p.alongFirstAxis(r)
		if p.exponents(c); p.empty() {
			continue
		}
		if panels = append(panels, p.aboutZero()); r.Ensemble() {
			shares := newPanel(c.name, label, "share of the runs")
			shares.alongFirstAxis(r)
			for i, kind := range engine.Attractors() {
				share := func(cell *results.Cell) float64 { return valueIf(cell.Share(kind) > 0, cell.Share(kind)) }
				shares.marks(string(kind), c.points(share), colour(i), shapes[i%len(shapes)])
			}
			panels = append(panels, shares.fromZero())
		}
	}
	return arrange("attractors", "How fast the worst small disturbance of the end state grows, marked by the most common attractor. "+
		"It is positive for chaos, and zero on a torus. A bar covers the runs and their errors.", 2, panels...), nil
}

// exponents leaves the axis to the means, since the error on a torus can be far larger than the exponents of the cycles beside it.
func (p *panel) exponents(c curve) {
	for i, cell := range c.cells {
		if e, width := &cell.Samples[results.Exponent], cell.Samples[results.ExponentError].Max; e.Count > 0 && numeric.Finite(c.places[i]) {
			p.line("", plotter.XYs{{X: c.places[i], Y: e.Min - width}, {X: c.places[i], Y: e.Max + width}}, faint)
		}
	}
	p.Y.Min, p.Y.Max = math.Inf(1), math.Inf(-1)
	for i, kind := range engine.Attractors() {
		p.marks(string(kind), c.points(func(cell *results.Cell) float64 {
			return valueIf(commonest(cell) == kind, cell.Samples[results.Exponent].Mean())
		}), colour(i), shapes[i%len(shapes)])
	}
	if room := (max(0, p.Y.Max) - min(0, p.Y.Min)) / 4; !p.empty() {
		p.Y.Min, p.Y.Max = p.Y.Min-room, p.Y.Max+room
	}
}

func commonest(cell *results.Cell) (kind engine.Attractor) {
	most := 0.0
	for _, k := range engine.Attractors() {
		if share := cell.Share(k); share > most {
			kind, most = k, share
		}
	}
	return kind
}
