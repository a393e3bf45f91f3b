// Package start makes a run's first state. Each kind of start is one entry of a table.
package start

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/graph"
	"github.com/turingsweep/turingsweep/engine/internal/linear"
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
}

// Kind is a kind of start.
type Kind struct {
	declaration spec.StartKind
	// internal is set if a sweep file cannot name it.
	internal bool
	// NearSteady is set if it lies near the uniform steady state, and SeedsRivals if it gives each watched mode a share.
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
		Name: "log-uniform", Check: checkRange,
		Options: []option{
			{Name: "from", Type: spec.Positive, Default: spec.Fixed(defaultLow), Set: func(s *spec.Start, v spec.Value) { s.Low = v[0] }},
			{Name: "to", Type: spec.Positive, Set: func(s *spec.Start, v spec.Value) { s.High = v[0] }},
		},
	}}},
	{declaration: spec.StartKind{Kind: spec.Kind[spec.Start]{Name: "values"}, BySpecies: true}, state: given},
	{declaration: declare("perturbed"), internal: true, state: perturbed},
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

func perturbed(r *Run, rng *rand.Rand) ([]float64, error) {
	x, err := given(r, rng)
	return perturb(x, r.Start.Size, rng), err
}

func noise(r *Run, rng *rand.Rand) ([]float64, error) {
	steady, err := r.Branch.SteadyState(r.Parameters)
	return perturb(slices.Repeat(steady, r.Network.Nodes()), r.Start.Size, rng), err
}

func criticalMode(r *Run, rng *rand.Rand) ([]float64, error) {
	x, err := noise(r, rng)
	if err != nil {
		return nil, err
	}
	if r.Linear.Dispersion == nil {
		_, err := r.Branch.Dispersion(r.Parameters, r.Network)
		return nil, fmt.Errorf("a critical-mode start needs the mode analysis: %w", err)
	}
	return r.Linear.Grown(x), nil
}

func perturb(x []float64, size float64, rng *rand.Rand) []float64 {
	origin := floats.Norm(x, 1) == 0
	for i := range x {
		if origin { // a factor could not move it
			x[i] = size * rng.NormFloat64()
		} else {
			x[i] *= 1 + size*rng.NormFloat64()
		}
	}
	return x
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
		steady, err := r.Branch.SteadyState(r.Parameters)
		if err != nil {
			return nil, err
		}
		floats.ScaleTo(highs, aboveSteady, steady)
	}
	if s := floats.MinIdx(highs); highs[s] < low || low < 0 {
		return nil, fmt.Errorf("a log-uniform start of %s cannot run from %g to %g", species[s], low, highs[s])
	}
	x := slices.Repeat(highs, r.Network.Nodes())
	for i, high := range x {
		x[i] = low * math.Pow(high/low, rng.Float64())
	}
	return x, nil
}
