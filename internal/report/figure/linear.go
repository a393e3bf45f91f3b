package figure

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/plotter"

	"github.com/turingsweep/turingsweep/internal/report/results"
	"github.com/turingsweep/turingsweep/sweeps"
)

// analysedRuns picks the grid points whose modes are drawn.
func analysedRuns(r *results.Results) (runs []int64) {
	const few = 4
	if r.Plan.Protocol() != sweeps.Linear {
		for _, row := range r.Featured() {
			runs = append(runs, results.RunOf(row))
		}
		return runs
	}
	networks, _ := r.Plan.Ensemble()
	if points := r.Plan.Runs() / networks; points > few {
		return []int64{points/2 + r.Plan.Axes()[0].Points/2*int64(min(1, len(r.Plan.Axes())-1))}
	}
	for run := range r.Plan.Runs() / networks {
		runs = append(runs, run)
	}
	return runs
}

func dispersion(r *results.Results) (*Figure, error) {
	const eigenvalue = "Laplacian eigenvalue"
	growth, frequency := newPanel("", "", "growth rate"), newPanel("", eigenvalue, "frequency")
	for i, run := range analysedRuns(r) {
		modes, curve := r.Dispersion(min(run, r.Plan.Runs()-1))
		name, shape := r.Describe(min(run, r.Plan.Runs()-1)), shapes[i%len(shapes)]
		if len(curve.Eigenvalue) == 0 || curve.Eigenvalue[0] == 0 {
			continue
		}
		if !r.Network(run).Graph().Directed { // whose modes lie off the real line
			growth.line(textIf(len(modes.Growth) == 0, name), pairs(curve.Eigenvalue, curve.Growth), colour(i))
			frequency.pieces(pairs(curve.Eigenvalue, curve.Frequency), colour(i))
		}
		growth.marks(name, pairs(modes.Eigenvalue, modes.Growth), colour(i), shape)
		frequency.marks("", pairs(modes.Eigenvalue, modes.Frequency), colour(i), shape)
	}
	if growth.empty() {
		return nil, nil
	}
	growth.Y.Min, growth.Y.Max = min(growth.Y.Min, 0), max(growth.Y.Max, 0)
	growth.rule("", math.NaN(), 0)
	return arrange("dispersion", "Growth rate and frequency of each Laplacian mode (points), on the curve for a continuous spectrum. "+
		"Modes above the dashed line grow.", 1, growth.settle(), frequency.fromZero()), nil
}

// pieces draws a curve, but not across the jumps where another branch takes the lead.
func (p *panel) pieces(points plotter.XYs, c color.Color) {
	_, _, low, high := plotter.XYRange(points)
	for from, i := 0, 1; i <= len(points); i++ {
		if i == len(points) || math.Abs(points[i].Y-points[i-1].Y) > (high-low)/4 {
			p.line("", points[from:i], c)
			from = i
		}
	}
}

func growthCurve(r *results.Results) (*Figure, error) {
	all, label := curves(r)
	if r.Plan.Protocol() != sweeps.Linear {
		return nil, nil
	}
	p := newPanel(r.Plan.Name(), label, "leading growth rate")
	for _, c := range all {
		p.summary(r, c, results.Growth, len(all) == 1)
		if t, ok := threshold(r, c); ok && label == r.Parameter {
			p.rule("threshold", t.Number("threshold"), math.NaN())
		}
	}
	p.rule("", math.NaN(), 0)
	return arrange("growth-rate", "The fastest mode's growth rate. The uniform state is unstable above zero.", 1, drawn(p.settle())...), nil
}

// summary draws a quantity along a curve, as a band if there is an ensemble.
func (p *panel) summary(r *results.Results, c curve, quantity int, alone bool) {
	if r.X.Logarithmic() && r.X.Column != "distance" {
		logarithmic(&p.X)
	} else if !slices.ContainsFunc(r.X.Values, func(v float64) bool { return v != math.Trunc(v) }) && r.X.Column != "distance" {
		p.X.Tick.Marker = roundTicks{whole: true}
	}
	if r.Ensemble() {
		p.band(c, quantity, alone)
		return
	}
	points := c.points(func(cell *results.Cell) float64 { return cell.Samples[quantity].Mean() })
	p.line("", points, colour(c.index))
	p.marks(c.name, points, colour(c.index), shapes[c.index%len(shapes)])
}

func localisation(r *results.Results) (*Figure, error) {
	network := r.Network(0)
	if !r.Plan.Output().Eigenvectors || network == nil || !network.HasSpectrum() {
		return nil, nil
	}
	_, sizes, err := network.Modes()
	if err != nil {
		return nil, err
	}
	order, p := byDegree(network), newPanel("", "mode, from the most negative eigenvalue", "node, by falling degree")
	p.heat("size of the eigenvector", rising, len(sizes), len(order), func(mode, rank int) float64 { return sizes[mode][order[rank]] })
	p.X.Tick.Marker = namedTicks(len(sizes), 8, func(i int) string { return strconv.Itoa(i + 1) })
	p.Y.Tick.Marker = nodeTicks(network, order)
	return arrange("localisation", "Where each Laplacian eigenvector lives. On an irregular network it keeps to nodes of similar degree.", 1, p), nil
}
