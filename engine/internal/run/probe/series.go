package probe

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/internal/spec"
)

func init() {
	register(spec.MeasureKind{
		Kind: spec.Kind[Options]{Name: "series", Options: []option{
			{Name: "node_spacing", Type: spec.Positive, Set: func(o *Options, v spec.Value) { o.NodeSpacing = v[0] }},
			{
				Name: "points", Type: spec.Whole, Least: 2, Most: 1e6, Default: spec.Fixed(defaultPoints),
				Set: func(o *Options, v spec.Value) { o.SeriesPoints = int(v[0]) },
			},
			{
				Name: "node_points", Type: spec.Whole, Least: 2, Most: 1e5, Default: spec.Fixed(defaultNodePoints),
				Set: func(o *Options, v spec.Value) { o.NodePoints = int(v[0]) },
			},
		}},
		Rank: 3, Layout: seriesLayout,
		Select: func(o *Options, _ []string) { o.Series = true }, Selected: func(o Options) bool { return o.Series },
		Size: func(o Options, nodes, species int64) int64 {
			return int64(o.SeriesPoints)*(species+2) + min(2*mostFrameValues, int64(o.NodePoints)*nodes*(species+2))
		},
	}, newSeries)
}

const defaultPoints, defaultNodePoints = 1000, 200

func seriesLayout(_ Options, species []string) []Table {
	return []Table{
		{Name: "series", Columns: append([]Column{{Name: "time"}, {Name: "amplitude"}}, prefixed("mean_", species)...)},
		{Name: "node_series", Columns: append([]Column{{Name: "time"}, {Name: "node", Node: true}}, prefixed("value_", species)...)},
	}
}

// series keeps an overview of the whole run, and a close-up of its end.
type series struct {
	run      Setting
	species  int
	overview schedule
	closeUp  *recentFrames
}

func newSeries(o Options, s Setting) probe {
	points := cmp.Or(o.SeriesPoints, defaultPoints)
	return &series{
		run: s, species: s.Species,
		overview: schedule{spacing: cmp.Or(s.End/float64(points), frameAngle/2/s.Rate), most: points},
		closeUp:  newRecentFrames(cmp.Or(o.NodeSpacing, min(frameAngle/s.Rate, cmp.Or(s.End/defaultNodePoints, math.Inf(1)))), cmp.Or(o.NodePoints, defaultNodePoints), s.Species*len(s.Degrees)),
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
	if p.run.Amplitude != nil {
		row[1] = p.run.Amplitude(x)
	}
	if p.run.Observed != nil {
		row = p.run.Observed(row)
	}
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

func (p *series) transfer(c *snapshot.Codec) {
	p.overview.transfer(c)
	p.closeUp.transfer(c)
}
