package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// The figures of Fernandes and de Aguiar (2012).

// contrast returns what is drawn of a node: the difference of two competitors, or else the first species.
func contrast(r *results.Results) (label string, of func(row results.Row, prefix string) float64) {
	species, rivals := r.Plan.Species(), r.Plan.Measures().Competitors
	if len(rivals) == 0 {
		return species[0], func(row results.Row, prefix string) float64 { return row.Number(prefix + species[0]) }
	}
	a, b := species[rivals[0]], species[rivals[1]]
	return a + " − " + b, func(row results.Row, prefix string) float64 { return row.Number(prefix+a) - row.Number(prefix+b) }
}

func competition(r *results.Results) (*Figure, error) {
	if len(r.Plan.Measures().Competitors) == 0 {
		return nil, nil
	}
	all, err := patterns(r)
	label, of := contrast(r)
	var panels []*panel
	for _, pattern := range all {
		p := pattern.panel(pattern.title, label)
		p.marks("", pairs(pattern.ranked(func(node int) float64 { return of(pattern.rows[node], "final_") })), blue, draw.CircleGlyph{})
		panels = append(panels, p.settle())
	}
	return arrange("competition", "The difference between two prey on each node. On the outer branches, one is abundant where the other is scarce.", 2, panels...), err
}

func signHistogram(r *results.Results) (*Figure, error) {
	species, rivals := r.Plan.Species(), r.Plan.Measures().Competitors
	var panels []*panel
	for _, run := range r.Featured() {
		id := results.RunOf(run)
		rows, err := r.OfRuns("competition", id)
		if err != nil || len(rows[id]) == 0 {
			return nil, err
		}
		label := "sign of " + species[rivals[0]]
		if len(rivals) > 2 {
			label += " + sign of " + species[rivals[2]]
		}
		p := newPanel(r.Describe(id), label, "nodes")
		var ticks plot.ConstantTicks
		for _, row := range rows[id] {
			sign, others := row.Number("sign"), row.Number("other_signs")
			side, fill := " below", blue
			if sign > 0 {
				side, fill = " above", orange
			}
			p.column(species[rivals[1]]+side+" its steady state", others, others+0.7*sign, row.Number("nodes"), fill)
			ticks = append(ticks, plot.Tick{Value: others, Label: fmt.Sprint(others)})
		}
		p.X.Tick.Marker = ticks[:len(ticks)/2]
		panels = append(panels, p)
	}
	return arrange("signs", "Nodes by whether each prey lies above (+1) or below (−1) its steady state, without the quarter of highest degree.", 2, panels...), nil
}

func meanField(r *results.Results) (*Figure, error) {
	if !r.Plan.Measures().MeanField {
		return nil, nil
	}
	all, err := patterns(r)
	label, of := contrast(r)
	var panels []*panel
	for _, pattern := range all {
		id := results.RunOf(pattern.run)
		branches, err := r.OfRuns("mean_field", id)
		if err != nil {
			return nil, err
		}
		p := newPanel(pattern.title, "degree", label)
		_, degrees := pattern.ranked(pattern.network.Degree)
		_, values := pattern.ranked(func(node int) float64 { return of(pattern.rows[node], "final_") })
		p.marks("simulated nodes", pairs(degrees, values), sky, draw.CircleGlyph{})
		for _, stability := range []string{"unstable", "stable"} {
			var xs, ys []float64
			for _, row := range branches[id] {
				if row.Text("stability") == stability {
					xs, ys = append(xs, row.Number("degree")), append(ys, of(row, "value_"))
				}
			}
			if stability == "stable" {
				p.marks("stable branches", pairs(xs, ys), ink, draw.RingGlyph{})
			} else {
				p.marks("unstable branches", pairs(xs, ys), vermilion, draw.CrossGlyph{})
			}
		}
		if least := slices.Min(degrees); least > 0 && slices.Max(degrees) > math.Sqrt(50)*least {
			logarithmic(&p.X)
		}
		panels = append(panels, p.settle())
	}
	return arrange("mean-field", "The states that the mean-field approximation allows a node of each degree, over the simulated pattern.", 2, panels...), err
}
