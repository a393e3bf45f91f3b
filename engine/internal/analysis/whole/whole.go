// Package whole analyses a system that has no Laplacian modes: its base state on the
// whole network, the leading eigenvalue of its full Jacobian, and where that crosses zero.
package whole

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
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
func (a *Analyser) Modal(n *graph.Network) *graph.Network {
	if a.System.ModeLayer < 0 {
		return nil
	}
	if layer := n.Named(a.System.Layers)[a.System.ModeLayer]; layer != nil && layer.Balanced && (layer.Symmetric || layer.HasSpectrum()) {
		return layer
	}
	return nil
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
	Totals    conserve.Totals
	Densities func() []bool
	// Base returns the steady state, as [node][species]. Where the equations depend on the time, it is that of time 0.
	Base func() ([]float64, error)
	// Stability returns that of the base state.
	Stability func() (*Stability, error)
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
	p, laws := &Point{Field: f}, a.Branch.Laws(f.Parameters)
	if p.Densities = func() []bool { return a.Branch.Densities(f.Parameters) }; a.System.Plain {
		p.Totals = conserve.New(laws, diffusion, n)
	} else {
		p.Totals, p.Densities = f.Totals(laws), sync.OnceValue(func() []bool { return f.Densities(a.Branch.Densities(f.Parameters)) })
	}
	p.Base = sync.OnceValues(func() ([]float64, error) { return a.base(p) })
	p.Stability = sync.OnceValues(func() (*Stability, error) {
		if a.System.Timed {
			return nil, ErrTimed
		}
		x, err := p.Base()
		if err != nil {
			return nil, err
		}
		return p.stabilityOf(x)
	})
	return p, nil
}

// ErrTimed says why a forced system has no analysis.
var ErrTimed = errors.New("the equations depend on t, so there is no steady state to analyse; a run's leading_exponent gives the stability of what it ends on")

// Stability is the leading eigenvalue of the Jacobian at a steady state, without the conserved totals' zeros.
type Stability struct {
	State []float64
	dense.Eigen
	// Radius bounds all rates.
	Radius float64
}

// Growth returns the eigenvalue's real part.
func (s *Stability) Growth() float64 { return real(s.Value) }

func (s *Stability) neutral() float64 { return sparse.Resolution * s.Radius }

// Grows reports whether that is above zero by more than can be resolved.
func (s *Stability) Grows() bool { return s.Growth() > s.neutral() }

// Decays reports whether it is so far below.
func (s *Stability) Decays() bool { return s.Growth() < -s.neutral() }

func (p *Point) stabilityOf(x []float64) (*Stability, error) {
	const agree = 1e-8 // of the radius
	jacobian := p.Field.Jacobian(x)
	if !jacobian.Finite() {
		return nil, errors.New("the model has no derivative at its steady state")
	}
	s := &Stability{State: x, Radius: jacobian.Radius()}
	var admit func([]float64)
	if conserved := p.Totals.Directions(slices.Repeat([]float64{1}, len(x))); conserved.Len() == len(x) {
		return s, nil
	} else if conserved.Len() > 0 {
		admit = conserved.Remove
	}
	var err error
	if s.Eigen, err = jacobian.Rightmost(admit); err != nil {
		return nil, err
	}
	// A strong current makes eigenvalues so sensitive that rounding moves them. It moves those of the transpose in another way.
	if admit == nil && slices.ContainsFunc(p.Field.Layers, func(n *graph.Network) bool { return !n.Symmetric }) {
		other, err := jacobian.Transposed().Rightmost(nil)
		if gap := math.Abs(real(other.Value - s.Value)); err == nil && gap > agree*max(s.Radius, cmplx.Abs(s.Value)) {
			return nil, fmt.Errorf("the flow is so one-sided that the growth rate cannot be resolved: it comes out as both %.3g and %.3g", s.Growth(), real(other.Value))
		}
	}
	return s, nil
}
