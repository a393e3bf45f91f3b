package probe

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// The measures of Holland and Hastings, Nature 456, 792 (2008), Methods.

func init() {
	options := []option{
		{Name: "window", Type: spec.Positive, Set: func(o *Options, v spec.Value) { o.Window = v[0] }},
		{Name: "every", Type: spec.Positive, Set: func(o *Options, v spec.Value) { o.Every = v[0] }},
		{Name: "prey", Type: spec.Species, Set: func(o *Options, v spec.Value) { o.Prey = int(v[0]) }},
		{Name: "predator", Type: spec.Species, Set: func(o *Options, v spec.Value) { o.Predator = int(v[0]) }},
	}
	// Unless they are named, the prey is the first species and the predator the last.
	register(spec.MeasureKind{
		Kind: spec.Kind[Options]{Name: "clusters", Options: options}, Rank: 5, Layout: synchronyLayout, Size: smallTable,
		Select:   func(o *Options, species []string) { o.Clusters, o.Predator = true, len(species)-1 },
		Selected: func(o Options) bool { return o.Clusters },
	}, newSynchrony)
	register(spec.MeasureKind{
		Kind: spec.Kind[Options]{Name: "transients", Options: options}, Rank: 6, Shares: "clusters", Layout: synchronyLayout,
		Select:   func(o *Options, species []string) { o.Transients, o.Predator = true, len(species)-1 },
		Selected: func(o Options) bool { return o.Transients },
	}, newSynchrony)
}

func synchronyLayout(o Options, _ []string) []Table {
	clusters := []Column{{Name: "clusters", Whole: true}, {Name: "predator_amplitude"}}
	run := slices.Concat(clusters, []Column{{Name: "period"}})
	if o.Transients {
		run = append(run, Column{Name: "transient_time"}, Column{Name: "transient_fraction"},
			Column{Name: "transient_ended", Whole: true}, Column{Name: "transient_amplitude"}, Column{Name: "asymptotic_amplitude"})
	}
	if !o.Clusters {
		return []Table{{Columns: run}}
	}
	return []Table{{Columns: run}, {Name: "clusters", Columns: append([]Column{{Name: "time"}}, clusters...)}}
}

// synchrony slides a window along the run.
type synchrony struct {
	Options
	Setting
	cycles  *cycles
	prey    *recentFrames
	total   timeseries.Turns // of the summed predators' logarithm
	levels  *recentFrames    // that logarithm, at the times of prey
	windows schedule
	scratch []float64
}

func newSynchrony(o Options, s Setting) probe {
	const windows, frames = 200, 1024
	p := &synchrony{Options: o, Setting: s, cycles: newCycles(o, s), scratch: make([]float64, len(s.Degrees))}
	p.prey, p.levels = newRecentFrames(0, frames, len(s.Degrees)), newRecentFrames(0, frames, len(s.Degrees))
	p.windows = schedule{spacing: cmp.Or(o.Every, s.End/windows, 10/s.Rate), most: windows}
	if o.Every > 0 {
		p.windows.most = 100_000
	}
	return p
}

func (*synchrony) due(float64) bool { return true }

// window returns the window's length. Until a cycle has been timed, the period is a guess.
func (p *synchrony) window() float64 {
	period := p.cycles.meanPeriod()
	if math.IsNaN(period) {
		period = 4 * math.Pi / p.Rate
	}
	return cmp.Or(p.Window, 4*period)
}

func (p *synchrony) see(t float64, x []float64) {
	const framesPerWindow = 256
	p.cycles.see(t, x)
	sum := 0.0
	for node := range p.scratch {
		p.scratch[node], sum = x[node*p.Species+p.Prey], sum+x[node*p.Species+p.Predator]
	}
	level := math.Log10(sum)
	if p.total.Add(t, level); p.prey.due(t) {
		p.prey.see(t, p.scratch)
		p.levels.see(t, []float64{level})
		p.prey.spacing = p.window() / float64(min(framesPerWindow, p.prey.most/2))
	}
	if p.windows.due(t) && t >= p.window() {
		p.windows.add(p.measure(t))
	}
}

// measure returns the time, the number of clusters and the total predator amplitude of the window that ends now.
func (p *synchrony) measure(now float64) []float64 {
	from := now - p.window()
	first := min(len(p.prey.frames)-1, sort.Search(len(p.prey.frames), func(i int) bool { return p.prey.frames[i].time >= from }))
	low, high := p.total.Range(from)
	for _, f := range p.levels.frames[first:] {
		low, high = min(low, f.values[0]), max(high, f.values[0])
	}
	amplitude := high - low
	if math.IsInf(amplitude, 0) { // the predator died out
		amplitude = math.NaN()
	}
	return []float64{now, float64(countClusters(p.prey.frames[first:])), amplitude}
}

// countClusters joins patches whose series have a correlation above 0.999.
// Patches at rest have no correlation, and are joined if their values agree.
func countClusters(frames []frame) int {
	const correlated, atRest = 0.999, 1e-6
	nodes := len(frames[0].values)
	shapes, means := make([][]float64, nodes), make([]float64, nodes)
	for i := range shapes {
		series := make([]float64, len(frames))
		for k, f := range frames {
			series[k] = f.values[i]
		}
		means[i] = floats.Sum(series) / float64(len(series))
		floats.AddConst(-means[i], series)
		if norm := floats.Norm(series, 2); norm > atRest*math.Abs(means[i]) {
			shapes[i] = floats.ScaleTo(series, 1/norm, series)
		}
	}
	alike := func(i, j int) bool {
		if shapes[i] == nil || shapes[j] == nil {
			return shapes[i] == nil && shapes[j] == nil && math.Abs(means[i]-means[j]) <= 1e3*atRest*math.Abs(means[i])
		}
		return floats.Dot(shapes[i], shapes[j]) > correlated
	}
	clusters, placed := 0, make([]bool, nodes)
	for seed := range placed {
		if placed[seed] {
			continue
		}
		clusters, placed[seed] = clusters+1, true
		for queue := []int{seed}; len(queue) > 0; queue = queue[1:] {
			for j := range placed {
				if !placed[j] && alike(queue[0], j) {
					placed[j], queue = true, append(queue, j)
				}
			}
		}
	}
	return clusters
}

func (p *synchrony) report(end Ending) [][]float64 {
	last := p.measure(end.Time)
	windows := p.windows.close(last)
	run := []float64{last[1], last[2], p.cycles.meanPeriodSince(end.Time - p.window())}
	if p.Transients {
		run = append(run, p.transient(end.Time, windows)...)
	}
	if !p.Clusters {
		return [][]float64{run}
	}
	return [][]float64{run, slices.Concat(windows...)}
}

func (p *synchrony) transient(end float64, windows [][]float64) []float64 {
	duration, ended := p.cycles.transient(end)
	if math.IsNaN(duration) {
		return slices.Repeat([]float64{math.NaN()}, 5)
	}
	var during, after []float64
	for _, w := range windows {
		if w[0] <= duration {
			during = append(during, w[2])
		} else if w[0]-p.window() >= duration {
			after = append(after, w[2])
		}
	}
	flag := 0.0
	if ended {
		flag = 1
	}
	return []float64{duration, duration / end, flag, median(during), median(after)}
}

func (p *synchrony) transfer(c *snapshot.Codec) {
	p.prey.transfer(c)
	p.levels.transfer(c)
	p.total.Transfer(c)
	p.windows.transfer(c)
	p.cycles.before.transfer(c)
	c.Floats(&p.cycles.span, &p.cycles.count)
	snapshot.List(c, &p.cycles.crossings, func(times *[]float64) { c.Slices(times) })
}
