package sweeps

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/input/document"
)

// Plan is a checked sweep. It is safe for concurrent use.
type Plan struct {
	root     *document.Node
	resolved []byte
	name     string
	notes    []string // on how the network's file was read

	model                   *engine.Model
	species, parameterNames []string
	parameters              []float64

	network  *engine.Network // if it is given
	topology engine.Topology // if it is generated

	axes                   []Axis
	networks, starts, seed int64
	runs                   int64

	start       engine.Start
	integration engine.Integration
	protocol    Protocol
	measures    engine.Measures
	output      Output

	generated networkCache
	crossings cache[int64, []engine.Threshold]
}

// Name returns the sweep's name.
func (p *Plan) Name() string { return p.name }

// Runs returns the number of runs. In a linear sweep, each grid point counts as one.
func (p *Plan) Runs() int64 { return p.runs }

// Model returns the sweep's model.
func (p *Plan) Model() *engine.Model { return p.model }

// Species returns the names of the model's species.
func (p *Plan) Species() []string { return slices.Clone(p.species) }

// Axes returns the grid's axes. The first is the bifurcation parameter.
func (p *Plan) Axes() []Axis { return slices.Clone(p.axes) }

// Ensemble returns the number of networks, and of starts at each of their grid points.
func (p *Plan) Ensemble() (networks, starts int64) { return p.networks, p.starts }

// Protocol returns how the runs relate.
func (p *Plan) Protocol() Protocol { return p.protocol }

// Measures returns what is measured in each run besides its amplitude.
func (p *Plan) Measures() engine.Measures { return p.measures }

// Output returns which optional files are wanted.
func (p *Plan) Output() Output { return p.output }

// Resolved returns the sweep as one JSON sweep file, with the model, the
// network and every default written out.
func (p *Plan) Resolved() []byte { return slices.Clone(p.resolved) }

// Difference names a setting that makes an earlier plan's results differ from
// this one's, or returns "" if they are the same.
func (p *Plan) Difference(earlier *Plan) string {
	essence := func(plan *Plan) *document.Node {
		root, _ := document.Parse("sweep", "", string(plan.resolved)) // our own JSON
		root.Remove("name")
		root.Get("output").Remove("csv", "report")
		return root
	}
	return document.Difference(essence(earlier), essence(p))
}

// Blame returns an error about a setting, which starts with its file and line.
func (p *Plan) Blame(cause error, keys ...string) error {
	n := p.root
	for _, key := range keys {
		if n.Get(key) != nil {
			n = n.Get(key)
		}
	}
	return badinput.Mark(n.Errorf("%w", cause))
}
