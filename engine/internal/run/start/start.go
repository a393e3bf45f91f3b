// Package start makes a run's first state. Each kind of start is one entry of a table.
package start

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Run is what a start may depend on.
type Run struct {
	Start      spec.Start
	Seed       uint64
	Branch     *linear.Branch
	Network    *graph.Network
	Parameters []float64
	Linear     linear.Linearization
	Totals     conserve.Totals
	Densities  func() []bool
	// Base, if not nil, gives a steady state of the whole network, which is used in the place of the Branch's.
	Base func() ([]float64, error)
	// Phases is as in model.Landscape.
	Phases []float64
}

// Kind is a kind of start.
type Kind struct {
	declaration spec.StartKind
	// internal is set if a sweep file cannot name it.
	internal bool
	// NearSteady is set if it lies near the uniform steady state, and SeedsRivals if it gives each watched mode a
	// share.
	NearSteady, SeedsRivals bool
	state                   func(*Run, *rand.Rand) ([]float64, error)
}

const (
	defaultSize = 1e-3
	defaultLow  = 1e-5 // as in Holland and Hastings (2008)
)

// The first is the default.
var kinds = []Kind{
	{declaration: declare("noise", size), NearSteady: true, state: noise},
	{declaration: declare("critical-mode", size), NearSteady: true, SeedsRivals: true, state: criticalMode},
	{state: logUniform, declaration: spec.StartKind{Kind: spec.Kind[spec.Start]{
		Name: spec.LogUniformStart, Check: checkRange,
		Options: []option{
			{Name: "from", Type: spec.Positive, Default: spec.Fixed(defaultLow), Set: func(s *spec.Start, v spec.Value) { s.Low = v[0] }},
			{Name: "to", Type: spec.Positive, Set: func(s *spec.Start, v spec.Value) { s.High = v[0] }},
		},
	}}},
	{declaration: spec.StartKind{Kind: spec.Kind[spec.Start]{Name: spec.GivenStart}, BySpecies: true}, state: given},
	{declaration: declare("perturbed"), internal: true, state: perturbed},
	{declaration: declare(spec.ContinuedStart), internal: true, state: continued},
}

func init() {
	for _, k := range kinds {
		if !k.internal {
			spec.RegisterStart(k.declaration)
		}
	}
}

type option = spec.Option[spec.Start]

var size = option{Name: "size", Type: spec.Positive, Default: spec.Fixed(defaultSize), Set: func(s *spec.Start, v spec.Value) { s.Size = v[0] }}

func declare(name string, options ...option) spec.StartKind {
	return spec.StartKind{Kind: spec.Kind[spec.Start]{Name: name, Options: options}}
}

// State returns a run's first state, as [node][species], and its kind. The state shares no memory with the run.
func State(r Run) ([]float64, *Kind, error) {
	name := cmp.Or(r.Start.Kind, kinds[0].declaration.Name)
	at := slices.IndexFunc(kinds, func(k Kind) bool { return k.declaration.Name == name })
	if at < 0 {
		return nil, nil, fmt.Errorf("unknown start %q", name)
	}
	r.Start.Size = cmp.Or(r.Start.Size, defaultSize)
	x, err := kinds[at].state(&r, numeric.Random(r.Seed))
	return x, &kinds[at], err
}

func given(r *Run, _ *rand.Rand) ([]float64, error) {
	if nodes, species := r.Network.Nodes(), len(r.Branch.System.Species); len(r.Start.Values) != nodes*species {
		return nil, fmt.Errorf("the start has %d values for %d nodes and %d species", len(r.Start.Values), nodes, species)
	}
	return slices.Clone(r.Start.Values), nil
}

func never(int) bool  { return false }
func always(int) bool { return true }

func perturbed(r *Run, rng *rand.Rand) ([]float64, error) {
	x, err := given(r, rng)
	if err == nil {
		r.perturb(x, rng, never)
		r.Totals.Restore(x, r.Start.Values)
	}
	return x, err
}

// continued is perturbed for the last state of another run of the sweep. A species that died out
// there may invade again, and the totals move with the guess if that depends on the parameters.
func continued(r *Run, rng *rand.Rand) ([]float64, error) {
	x, err := given(r, rng)
	if err != nil {
		return nil, err
	}
	like, means := slices.Clone(x), state.Means(x, len(r.Branch.System.Species))
	for _, law := range r.Branch.Laws(r.Parameters) {
		if reference := r.Branch.Reference(r.Parameters); reference != nil {
			shiftTotal(like, law, floats.Dot(law.Weights, reference)-floats.Dot(law.Weights, means))
		}
	}
	r.perturb(x, rng, func(species int) bool { return r.Branch.Start() == nil || r.Branch.Start()[species] != 0 })
	r.Totals.Restore(x, like)
	return x, nil
}

// shiftTotal changes one total on every node, and no other.
func shiftTotal(x []float64, law model.Law, change float64) {
	for node := range slices.Chunk(x, len(law.Weights)) {
		node[law.Pivot] += change
	}
}

func noise(r *Run, rng *rand.Rand) ([]float64, error) {
	if r.Phases != nil && slices.Min(r.Phases) > 0 { // phases alone have no state that stands out
		x := slices.Repeat(r.Phases, r.Network.Nodes())
		for i := range x {
			x[i] *= rng.Float64()
		}
		return x, nil
	}
	steady, err := r.steady()
	if err != nil {
		return nil, err
	}
	x := slices.Clone(steady)
	r.perturb(x, rng, always)
	r.Totals.Restore(x, steady)
	return x, nil
}

// steady returns the steady state on all nodes.
func (r *Run) steady() ([]float64, error) {
	if r.Base != nil {
		return r.Base()
	}
	steady, err := r.Branch.SteadyState(r.Parameters)
	return slices.Repeat(steady, r.Network.Nodes()), err
}

// holdTotals gives x the totals of a uniform state.
func (r *Run) holdTotals(x, uniform []float64) {
	if len(r.Branch.Laws(r.Parameters)) > 0 && uniform != nil {
		r.Totals.Restore(x, slices.Repeat(uniform, r.Network.Nodes()))
	}
}

func criticalMode(r *Run, rng *rand.Rand) ([]float64, error) {
	x, err := noise(r, rng)
	if err != nil {
		return nil, err
	}
	if r.Linear.Dispersion == nil { // there is no normal form to skip ahead with
		return x, nil
	}
	for s, v := range r.Linear.Steady {
		if v == 0 && r.Densities()[s] { // a mode has both signs, which a density at zero cannot follow
			return x, nil
		}
	}
	return r.Linear.Grown(x), nil
}

func checkRange(s spec.Start) (option string, err error) {
	if s.High != 0 && s.High < s.Low {
		return "to", fmt.Errorf("must not be below from, which is %g", s.Low)
	}
	return "", nil
}

func logUniform(r *Run, rng *rand.Rand) ([]float64, error) {
	const aboveSteady = 10 // as in Holland and Hastings (2008)
	species := r.Branch.System.Species
	low, highs := cmp.Or(r.Start.Low, defaultLow), slices.Repeat([]float64{r.Start.High}, len(species))
	if r.Start.High == 0 {
		steady, err := r.steady()
		if err != nil {
			return nil, err
		}
		if floats.ScaleTo(highs, aboveSteady, steady[:len(species)]); r.Base != nil {
			floats.ScaleTo(highs, aboveSteady, state.Means(steady, len(species)))
		}
	}
	if s := floats.MinIdx(highs); highs[s] < low || low < 0 {
		return nil, fmt.Errorf("a log-uniform start of %s cannot run from %g to %g", species[s], low, highs[s])
	}
	x := slices.Repeat(highs, r.Network.Nodes())
	for i, high := range x {
		x[i] = low * elementary.Pow(high/low, rng.Float64())
	}
	if r.Start.High == 0 { // a given range decides the totals itself
		r.holdTotals(x, r.Branch.Reference(r.Parameters))
	}
	return x, nil
}
