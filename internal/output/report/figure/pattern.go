package figure

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// byDegree returns the nodes from the largest hub down. Those of one degree keep their order.
func byDegree(n *engine.Network) []int { return numeric.Falling(n.Nodes(), n.Degree) }

func nodeTicks(n *engine.Network, order []int) plot.ConstantTicks {
	most := 8
	if len(order) <= 12 && !slices.ContainsFunc(order, func(node int) bool { return len(n.Label(node)) > 3 }) {
		most = len(order)
	}
	if slices.ContainsFunc(order, func(node int) bool { return len(n.Label(node)) > 6 }) {
		most = 4
	}
	return namedTicks(len(order), most, func(i int) string { return n.Label(order[i]) })
}

// pattern is one run's rows of the nodes table.
type pattern struct {
	run     results.Row
	title   string
	network *engine.Network
	order   []int
	rows    []results.Row
}

func patternOf(r *results.Results, run results.Row) (pattern, error) {
	id := results.RunOf(run)
	rows, err := r.OfRuns("nodes", id)
	if err != nil || len(rows[id]) == 0 {
		return pattern{}, err
	}
	return pattern{run, r.Describe(id), r.Network(id), byDegree(r.Network(id)), rows[id]}, nil
}

// patterns returns those of the featured runs that have one.
func patterns(r *results.Results) (all []pattern, err error) {
	for _, run := range r.Featured() {
		p, err := patternOf(r, run)
		if err != nil {
			return nil, err
		} else if results.Patterned(run) && len(p.rows) > 1 {
			all = append(all, p)
		}
	}
	return all, nil
}

// ranked returns values against the rank by degree. Of very many nodes it takes an even selection.
func (p pattern) ranked(value func(node int) float64) (ranks, values []float64) {
	const most = 3000
	for rank := 0; rank < len(p.order); rank += 1 + len(p.order)/most {
		ranks, values = append(ranks, float64(rank)), append(values, value(p.order[rank]))
	}
	return ranks, values
}

func (p pattern) column(name string) func(int) float64 {
	return func(node int) float64 { return p.rows[node].Number(name) }
}

// nodeLabel names an axis of nodes in the order of byDegree.
func nodeLabel(n *engine.Network, order []int) string {
	return "node" + textIf(n.Degree(order[0]) != n.Degree(order[len(order)-1]), ", by falling degree")
}

// evenAmplitudes reports whether all nodes have much the same amplitude, so that a picture of them says nothing.
// Two nodes always do, as each is as far from their mean as the other.
func (p pattern) evenAmplitudes() bool {
	const alike = 0.05 // about the least difference that a colour scale shows
	amplitudes := results.Column(p.rows, "amplitude")
	return slices.Min(amplitudes) >= (1-alike)*slices.Max(amplitudes)
}

func (p pattern) panel(title, y string) *panel {
	out := newPanel(title, nodeLabel(p.network, p.order), y)
	out.X.Tick.Marker = nodeTicks(p.network, p.order)
	return out
}

func nodeAmplitudes(r *results.Results) (*Figure, error) {
	all, err := patterns(r)
	var panels []*panel
	caption := "Node amplitudes, scaled to unit length."
	for _, pattern := range all {
		if m := r.Plan.Measures(); m.Wave || len(m.Competitors) > 0 { // these have figures of their own
			break
		} else if pattern.evenAmplitudes() {
			continue
		}
		p, whole := pattern.panel(pattern.title, "share of the amplitude"), floats.Norm(results.Column(pattern.rows, "amplitude"), 2)
		ranks, shares := pattern.ranked(func(node int) float64 { return pattern.rows[node].Number("amplitude") / whole })
		if len(ranks) > 200 {
			p.marks("simulated", pairs(ranks, shares), sky, draw.CircleGlyph{})
		}
		for i := 0; i < len(ranks) && len(ranks) <= 200; i++ {
			p.column("simulated", ranks[i]-0.4, ranks[i]+0.4, shares[i], sky)
		}
		if critical := pairs(pattern.ranked(pattern.column("critical_mode"))); len(critical) > 0 && r.HasCriticalPattern(results.RunOf(pattern.run)) {
			p.marks("critical eigenvector", critical, ink, draw.RingGlyph{})
			caption = "Node amplitudes beside the size of the critical eigenvector, both scaled to unit length."
		}
		panels = append(panels, p.fromZero())
	}
	return arrange("nodes", caption, 2, drawn(panels...)...), err
}

// finalState shows a pattern that stands still, or lies along a line.
func finalState(r *results.Results) (*Figure, error) {
	const mostSpecies = 6
	all, err := patterns(r)
	if len(all) == 0 {
		return nil, err
	}
	pattern, species := all[len(all)-1], r.Plan.Species()
	if pattern.run.Text("regime") != "stationary" && !r.Plan.Measures().Wave {
		return nil, err
	}
	var panels []*panel
	columns := 2
	if len(species) == 3 {
		columns = 1
	}
	for i, name := range species[:min(len(species), mostSpecies)] {
		p := pattern.panel(textIf(i < columns, pattern.title), name)
		points := pairs(pattern.ranked(pattern.column("final_" + name)))
		if r.Plan.Measures().Wave {
			for k := range points {
				points[k].X *= pattern.network.Length() / float64(len(pattern.rows))
			}
			p.X.Label.Text, p.X.Tick.Marker = "position", roundTicks{}
			p.line("", points, colour(i))
		} else {
			p.X.Min, p.X.Max = -0.5, float64(len(pattern.rows))-0.5
			p.marks(textIf(r.HasBaseDistance, "final state"), points, colour(i), draw.CircleGlyph{})
			p.marks("base state", pairs(pattern.ranked(pattern.column("base_"+name))), ink, draw.RingGlyph{})
		}
		panels = append(panels, p.settle())
	}
	return arrange("final-state", "Each species at the end of the run.", columns, panels...), err
}
