// Package synchrony gives the master stability function of identical patches that move in step.
//
// On the attractor x(t) of one patch, the disturbance in the mode of a Laplacian eigenvalue Λ follows
//
//	v' = (J(x(t)) + Λ D(x(t))) v
//
// Its exponent is Floquet's on a cycle, and otherwise Lyapunov's. The package finds the attractor (search.go), solves
// for a cycle (cycle.go), carries disturbances along (disturbance.go), and looks for changes of stability
// (threshold.go).
package synchrony

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Analyser is safe for concurrent use. It remembers its latest attractors, so one serves a whole sweep over mobilities
// or networks.
type Analyser struct {
	whole *whole.Analyser
	// recent goes by the start, if one is given, and the parameters of the local terms.
	recent cache
}

// New returns an error that says why, if the system has no master stability function.
func New(w *whole.Analyser) (*Analyser, error) {
	if err := w.System.Supports(model.Synchrony); err != nil {
		return nil, err
	}
	return &Analyser{whole: w}, nil
}

// Layer returns the one on which the species move.
func (a *Analyser) Layer(n *graph.Network) (*graph.Network, error) {
	system := a.whole.System
	layer := n.Named(system.Layers)[system.ModeLayer]
	if layer == nil {
		return nil, fmt.Errorf("the network has no layer %q", system.Layers[system.ModeLayer-1])
	} else if !layer.Balanced {
		return nil, graph.ErrUnbalanced
	}
	return layer, nil
}

// At returns the uniform motion, and keeps none of the parameters. The network matters only to a start that is given.
func (a *Analyser) At(parameters []float64, n *graph.Network) (*Uniform, error) {
	system := a.whole.System
	diffusion, err := system.Patch.DiffusionAt(parameters)
	if err != nil {
		return nil, err
	}
	parameters = slices.Clone(parameters)
	given := a.whole.Branch.Start()
	if start := a.whole.Start(); system.HasStart() && (start == nil || len(start) == n.Nodes()*len(diffusion)) {
		f, err := field.New(system, n, parameters, 0)
		if err != nil {
			return nil, err
		}
		if x := f.Started(start); numeric.Finite(x...) {
			given = state.Means(x, len(diffusion))
		}
	}
	key := slices.Clone(given)
	for _, i := range system.Patch.Reactive {
		key = append(key, parameters[i])
	}
	return a.recent.get(key, func() *motion { return a.attractor(parameters, given) }).coupled(parameters, diffusion), nil
}

// attractor follows a patch from the given start. Without one it starts beside an unstable steady state, or else from
// the guess.
func (a *Analyser) attractor(parameters, given []float64) *motion {
	// A start gets a trace of asymmetry, and a nudge like a run's if it may be a steady state.
	const trace, nudge, shove = 1e-10, 1e-3, 3e-2
	from := func(x []float64, size float64) *motion {
		p := a.newPatch(parameters, x, given != nil)
		return p.settle(p.displace(x, size))
	}
	if given != nil {
		if m := from(given, trace); m.fate != Rests {
			return m
		}
		return from(given, nudge)
	}
	system, branch := a.whole.System.Patch, a.whole.Branch
	guess, typical := system.Guess(parameters), branch.Scales(parameters)
	steady, err := branch.SteadyState(parameters)
	if err != nil && guess == nil {
		return from(typical.Sizes, nudge)
	} else if err != nil {
		return from(guess, nudge)
	}
	m := (&patch{system: system, peaks: steady, units: typical.Units(steady)}).without(Rests)
	local := linear.NewLocal(steady, system.At(parameters).Jacobian(steady), make([]float64, len(steady)), branch.Laws(parameters), m.units)
	if !(real(local.Leading(0)) <= local.Neutral()) {
		// Just past a Hopf point the way out takes too long, and Newton's method finds the small cycle only from
		// outside.
		if m = from(steady, nudge); m.fate == Unsettled {
			m = from(steady, shove)
		}
	}
	if m.fate == Rests && guess != nil && !floats.EqualApprox(m.scaled(guess), m.scaled(steady), nudge) {
		if other := from(guess, trace); other.fate <= Jumps { // a cycle may surround a stable steady state
			return other
		}
	}
	return m
}

func (p *patch) scaled(x []float64) []float64 {
	return floats.DivTo(make([]float64, len(x)), x, p.units)
}

// newPatch is for a search from x. If that was given, a species that it lacks stays absent unless another makes it.
func (a *Analyser) newPatch(parameters, x []float64, given bool) *patch {
	n := len(x)
	p := &patch{
		system: a.whole.System.Patch, parameters: parameters, laws: a.whole.Branch.Laws(parameters), corners: a.whole.System.Patch.HasCorners(),
		phases: make([]float64, n), selfMade: make([]bool, n), absent: make([]bool, n), peaks: make([]float64, n),
		units: a.whole.Branch.Scales(parameters).Units(x),
	}
	copy(p.phases, a.whole.System.Periods(parameters))
	local := p.system.At(parameters)
	for i := range x {
		p.selfMade[i] = true
		for _, size := range []float64{0.1, 1, 10} {
			probe := make([]float64, n)
			for j := range x {
				if j != i {
					probe[j] = size * generic(j) * p.sizeOf(j, x)
				}
			}
			p.selfMade[i] = p.selfMade[i] && local.Rates(probe)[i] == 0
		}
		p.selfMade[i] = p.selfMade[i] && p.phases[i] == 0
		p.absent[i] = given && p.selfMade[i] && x[i] == 0
	}
	return p
}

// sizeOf returns that of one species in a state, or for a zero its unit.
func (p *patch) sizeOf(species int, x []float64) float64 {
	return cmp.Or(math.Abs(x[species]), p.units[species])
}

// displace returns x with each species raised by about a share of its size, but with the same conserved totals. It sets
// the peaks.
func (p *patch) displace(x []float64, share float64) []float64 {
	change := make([]float64, len(x))
	for i := range x {
		if !p.absent[i] {
			change[i] = share * generic(i) * p.sizeOf(i, x)
		}
	}
	// Each total is restored by all its species in proportion to their size, so none turns negative. Laws that share
	// species take turns.
	const turns = 64
	for range turns {
		for _, law := range p.laws {
			excess, capacity := floats.Dot(law.Weights, change), 0.0
			for i, weight := range law.Weights {
				capacity += weight * weight * math.Abs(x[i])
			}
			for i, weight := range law.Weights {
				if capacity > 0 {
					change[i] -= excess * weight * math.Abs(x[i]) / capacity
				} else if weight != 0 {
					change[i] = 0
				}
			}
		}
	}
	floats.Add(change, x)
	for i, v := range change {
		p.peaks[i] = math.Abs(v)
	}
	return change
}
