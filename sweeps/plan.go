package sweeps

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
)

// Plan is a checked sweep. It never changes, and is safe for concurrent use.
type Plan struct {
	handle
	root        *document.Node
	resolved    func() []byte
	name        string
	notes       []string // on how the files were read
	csv, report bool
}

type handle = study.Handle

func (p *Plan) study() *study.Sweep { return study.Of(p) }

// Name returns the sweep's name.
func (p *Plan) Name() string { return p.name }

// Runs returns the number of runs. In a linear sweep, each grid point counts as one.
// A refined sweep has the axes and run numbers of its finest grid, and does only some of those runs.
func (p *Plan) Runs() int64 { return p.study().Grid.Runs() }

// Model returns the sweep's model.
func (p *Plan) Model() *engine.Model { return p.study().Model }

// Species returns the names of the model's species.
func (p *Plan) Species() []string { return slices.Clone(p.study().Species) }

// Axis is one dimension of the grid.
type Axis struct {
	Name   string
	Points int64
	// FromThreshold is set if the axis holds distances from each network's own threshold.
	FromThreshold bool

	value func(int64) float64
}

// Value returns the axis's i-th value, for i from 0 to Points - 1: on a threshold axis, the distance.
func (a Axis) Value(i int64) float64 { return a.value(i) }

// Axes returns the grid's axes. The first is the bifurcation parameter.
func (p *Plan) Axes() (axes []Axis) {
	for _, a := range p.study().Grid.Axes {
		axes = append(axes, Axis{a.Name, a.Scale.Points, a.FromThreshold, a.Scale.Value})
	}
	return axes
}

// Ensemble returns the number of networks, and of starts at each of their grid points.
func (p *Plan) Ensemble() (networks, starts int64) {
	g := &p.study().Grid
	return g.Networks, g.Starts
}

// Protocol says how a sweep's runs relate.
type Protocol string

// The protocols.
const (
	Independent Protocol = "independent"
	// Hysteresis goes along the first axis and back. Each run starts where the one before ended.
	Hysteresis Protocol = "hysteresis"
	// Linear analyses stability, and simulates nothing.
	Linear Protocol = "linear"
)

// Protocol returns how the runs relate.
func (p *Plan) Protocol() Protocol { return Protocol(p.study().Protocol.Name()) }

// Measures returns what is measured in each run besides its amplitude. Callers must not change its lists.
func (p *Plan) Measures() engine.Measures { return p.study().RunMeasures() }

// Output says which optional files a sweep writes.
type Output struct{ CSV, Nodes, Report, Dispersion, Eigenvectors bool }

// Output returns which optional files are wanted.
func (p *Plan) Output() Output {
	s := p.study()
	return Output{p.csv, s.Nodes, p.report, s.Measures.Has(study.Dispersion), s.Measures.Has(study.Eigenvectors)}
}

// Place is where a run lies in the sweep. All its indices count from 0.
//
// Runs are numbered with the network changing slowest, then any sample, then the axes from the
// last to the first, and then the start. So more networks only add runs at the
// end. With hysteresis, the start changes more slowly than the first axis, which goes there and back.
type Place struct {
	Run, Network, Start int64
	// Point numbers the pairs of a network and a grid point.
	Point int64
	// Line numbers the sets of points that differ only along the first axis.
	Line int64
	// Opens is set for the first run of a point.
	Opens bool
	// Continues is set for a run that starts where the one before it ended, and Back for one on the way back.
	Continues, Back bool
	// Coordinates holds the value on each axis: on a threshold axis, the distance. Those of any sampled names follow.
	Coordinates []float64
}

// Place locates a run, from 0 to Runs() - 1.
func (p *Plan) Place(run int64) Place { return Place(p.study().Grid.Place(run)) }

// Network returns the network at one of this plan's places.
func (p *Plan) Network(at Place) (*engine.Network, error) { return p.study().Network(design.Place(at)) }

// Run returns the run at one of this plan's places, and the parameter's value on each axis. On an
// error, the value that a threshold would have given is NaN. A run that Continues
// has the sweep's start, for the caller to replace. The run's Parameters are the
// caller's, and its other lists and pointers are the plan's.
func (p *Plan) Run(at Place) (run engine.Run, values []float64, err error) {
	return p.study().Run(design.Place(at))
}

// Thresholds returns a point's share of its line's thresholds: those between it
// and its neighbour on the first axis. On a threshold axis the first point has them all.
// Callers must not change them.
//
// It is low-level: a worker stores them with the point.
func (p *Plan) Thresholds(at Place) []engine.Threshold { return p.study().Thresholds(design.Place(at)) }

// ShardRuns returns how many runs to put in a shard. A shard fills a vector where it can, and holds whole hysteresis chains.
//
// It is low-level: a coordinator cuts a new folder's sweep by it.
func (p *Plan) ShardRuns() int64 { return work.ShardRuns(p.study()) }

// Resolved returns the sweep as one JSON sweep file, with the model, the
// network and every default written out.
func (p *Plan) Resolved() []byte { return slices.Clone(p.resolved()) }

// Difference names a setting that makes an earlier plan's results differ from
// this one's, or returns "" if they are the same.
//
// It is low-level: a coordinator guards its folder with it.
func (p *Plan) Difference(earlier *Plan) string {
	return document.Difference(earlier.essence(), p.essence())
}

// essence returns the settings that shape the results.
func (p *Plan) essence() *document.Node {
	root, _ := document.Parse("sweep", "", string(p.resolved())) // our own JSON
	root.Remove("name")
	root.Get("network").Remove("positions")
	root.Get("output").Remove("csv", "report", "plot")
	return root
}

// DifferenceInRuns is Difference without the settings that only choose which runs there are, or what is made of them afterwards.
//
// It is low-level: a coordinator asks it before it reuses runs.
func (p *Plan) DifferenceInRuns(earlier *Plan) string {
	ofRuns := func(plan *Plan) *document.Node {
		root := plan.essence()
		root.Remove("sweep", "sample", "refine", "sensitivity", "continuation")
		root.Get("ensemble").Remove("networks", "starts")
		return root
	}
	return document.Difference(ofRuns(earlier), ofRuns(p))
}

// Blame returns an error about a setting, which starts with its file and line.
//
// It is low-level: the parts that check a plan after it is read word their errors with it.
func (p *Plan) Blame(cause error, keys ...string) error {
	n := p.root
	for _, key := range keys {
		if n.Get(key) != nil {
			n = n.Get(key)
		}
	}
	return badinput.Mark(n.Errorf("%w", cause))
}
