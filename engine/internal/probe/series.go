package probe

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

func seriesLayout(species []string) []Table {
	return []Table{
		{Name: "series", Columns: append([]Column{{Name: "time"}, {Name: "amplitude"}}, prefixed("mean_", species)...)},
		{Name: "node_series", Columns: append([]Column{{Name: "time"}, {Name: "node", Node: true}}, prefixed("value_", species)...)},
	}
}

// series keeps an overview of the whole run, and a close-up of its end.
type series struct {
	species  int
	overview schedule
	closeUp  *recentFrames
}

func newSeries(o Options, s Setting) probe {
	points := cmp.Or(o.SeriesPoints, 1000)
	return &series{
		species:  s.Species,
		overview: schedule{spacing: cmp.Or(s.End/float64(points), 0.1/s.Rate), most: points},
		closeUp:  newRecentFrames(cmp.Or(o.NodeSpacing, min(0.2/s.Rate, cmp.Or(s.End/200, math.Inf(1)))), cmp.Or(o.NodePoints, 200), s.Species*len(s.Degrees)),
	}
}

func (p *series) due(t float64) bool { return p.overview.due(t) || p.closeUp.due(t) }

func (p *series) see(t float64, x []float64) {
	if p.overview.due(t) {
		p.overview.add(p.summarise(t, x))
	}
	if p.closeUp.due(t) {
		p.closeUp.see(t, x)
	}
}

func (p *series) summarise(t float64, x []float64) []float64 {
	row := []float64{t, 0}
	for s := range p.species {
		mean, variance := stat.PopMeanVariance(ofSpecies(x, p.species, s), nil)
		row = append(row, mean)
		row[1] += variance * float64(len(x)/p.species)
	}
	row[1] = math.Sqrt(max(0, row[1]))
	return row
}

func (p *series) report(end Ending) [][]float64 {
	var nodes []float64
	for _, f := range p.closeUp.close(end) {
		for node := range len(f.values) / p.species {
			nodes = append(append(nodes, f.time, float64(node)), f.values[node*p.species:][:p.species]...)
		}
	}
	return [][]float64{slices.Concat(p.overview.close(p.summarise(end.Time, end.State))...), nodes}
}
