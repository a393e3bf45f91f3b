// Package whole analyses a system that has no Laplacian modes: its base state on the
// whole network, the leading eigenvalue of its full Jacobian, and where that crosses zero.
package whole

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Analyser is safe for concurrent use. It remembers its latest points, since a run and its analysis ask for the same.
type Analyser struct {
	System *model.System
	// Branch is that of the system's Patch.
	Branch *linear.Branch
	// start is the state that runs start from, with NaN where a formula gives it. It may be nil.
	start []float64

	mu     sync.Mutex
	recent []*Point
}

// New returns an analyser, which keeps its arguments.
func New(s *model.System, b *linear.Branch, start []float64) *Analyser {
	return &Analyser{System: s, Branch: b, start: start}
}

// Start returns what was given to New.
func (a *Analyser) Start() []float64 { return a.start }

// Modal returns the layer on which the system has Laplacian modes that can be worked out or bounded, or nil.
func (a *Analyser) Modal(n *graph.Network, parameters []float64) *graph.Network {
	if a.System.ModeLayer < 0 {
		return nil
	}
	layer := n.Named(a.System.Layers)[a.System.ModeLayer]
	if layer == nil || !layer.Balanced || !layer.Symmetric && !layer.HasSpectrum() || a.unevenTotals(n, parameters) {
		return nil
	}
	if a.System.Phases != nil { // a state that turns as a whole is no steady state of the patch
		if p, err := a.At(parameters, n); err == nil && p.frame() != nil {
			return nil
		}
	}
	return layer
}

// unevenTotals reports whether the start gives the pieces of a network, or its nodes, totals that no uniform state has.
func (a *Analyser) unevenTotals(n *graph.Network, parameters []float64) bool {
	const rounding = 1e-12 // of the species' sizes, in the mean of equal values
	if a.start == nil && !a.System.HasStart() || n.Nodes() == 1 {
		return false
	}
	p, err := a.At(parameters, n)
	if err != nil || !p.Totals.Any() {
		return false
	}
	x := a.given(p.Field)
	if x == nil {
		return false
	}
	metric := scales.Metric{Units: slices.Repeat(p.Scales.Units(x), n.Nodes())}.Conserving(p.Totals)
	gap := metric.Gap(x, slices.Repeat(state.Means(x, len(a.System.Species)), n.Nodes()))
	free := slices.Clone(gap)
	metric.Project(free)
	return floats.Distance(gap, free, math.Inf(1)) > rounding
}

// BranchOn returns the Branch for a network. It has the conserved totals of the start, also if formulas give that.
func (a *Analyser) BranchOn(n *graph.Network) *linear.Branch {
	if !a.System.HasStart() {
		return a.Branch
	}
	return a.Branch.From(func(parameters []float64) []float64 {
		f, err := field.New(a.System, n, parameters, 0)
		if err != nil {
			return nil
		}
		if x := a.given(f); x != nil {
			return state.Means(x, len(a.System.Species))
		}
		return nil
	})
}

// given returns the start, or nil if there is none for this network.
func (a *Analyser) given(f *field.Field) []float64 {
	if a.start != nil && len(a.start) != len(a.System.Species)*f.Network().Nodes() {
		return nil
	}
	if x := f.Started(a.start); numeric.Finite(x...) {
		return x
	}
	return nil
}

// Point is a system on one network at one set of parameters. What its functions return may not be changed.
type Point struct {
	Field     *field.Field
	Scales    scales.Scales
	Totals    conserve.Totals
	Densities func() []bool
	// Base returns the steady state, as [node][species]. Where the equations depend on the time, it is that of time 0.
	Base func() ([]float64, error)
	// Stability returns that of the base state.
	Stability func() (*Stability, error)

	frame  func() Frame
	latest atomic.Pointer[Stability]
}

// At returns a point, and keeps none of the parameters.
func (a *Analyser) At(parameters []float64, n *graph.Network) (*Point, error) {
	const kept = 16
	same := func(p *Point) bool {
		return p.Field.Network() == n && slices.Equal(p.Field.Parameters[:len(a.System.Parameters)], parameters)
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if at := slices.IndexFunc(a.recent, same); at >= 0 {
		return a.recent[at], nil
	}
	p, err := a.point(parameters, n)
	if err == nil {
		a.recent = append(a.recent[max(0, len(a.recent)+1-kept):], p)
	}
	return p, err
}

func (a *Analyser) point(parameters []float64, n *graph.Network) (*Point, error) {
	f, err := field.New(a.System, n, parameters, 0)
	if err != nil {
		return nil, err
	}
	diffusion, err := a.System.Patch.DiffusionAt(f.Parameters)
	if err != nil {
		return nil, err
	}
	p, laws := &Point{Field: f, Scales: a.Branch.Scales(f.Parameters)}, a.Branch.Laws(f.Parameters)
	ofPatch := func() []bool { return a.Branch.Densities(f.Parameters) }
	if a.System.Plain {
		p.Totals, p.Densities = conserve.New(laws, diffusion, n), ofPatch
	} else {
		p.Totals = f.Totals(laws, p.Scales.Sizes)
		p.Densities = sync.OnceValue(func() []bool { return f.Densities(ofPatch(), p.Scales.Sizes) })
	}
	p.frame = sync.OnceValue(func() Frame { return newFrame(p, laws) })
	p.Base = sync.OnceValues(func() ([]float64, error) { return a.base(p) })
	p.Stability = sync.OnceValues(func() (*Stability, error) {
		if err := a.System.Supports(model.Linear); err != nil {
			return nil, err
		}
		x, err := p.Base()
		if err != nil {
			return nil, err
		}
		return p.stabilityOf(x)
	})
	return p, nil
}
