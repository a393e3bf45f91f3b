// Package field evaluates a system on a whole network in plain Go: any of its formulas, its
// Jacobian, and what it conserves. It serves the analyses and a run's set-up, and no step.
package field

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Field is a system on a network, at fixed parameters and one time. It never changes.
type Field struct {
	System *model.System
	// Layers begins with the network itself.
	Layers []*graph.Network
	// Parameters are those of the system's Patch, and so begin with its own.
	Parameters []float64
	// Periods is the system's at those.
	Periods []float64
	time    float64
	inputs  [][]float64
	// diffusion holds the coefficients of a plain system.
	diffusion []float64
}

// New checks that the network has what the system needs. The seed is that of the draws for the start.
func New(s *model.System, n *graph.Network, parameters []float64, seed uint64) (*Field, error) {
	if len(parameters) != len(s.Parameters) {
		return nil, fmt.Errorf("the model has %d parameters, not %d", len(s.Parameters), len(parameters))
	}
	f := &Field{System: s, Layers: n.Named(s.Layers), Parameters: slices.Clone(parameters), Periods: s.Periods(parameters)}
	if at := slices.Index(f.Layers, nil); at >= 0 {
		return nil, fmt.Errorf("the network has no layer %q", s.Layers[at-1])
	}
	for _, in := range s.Inputs {
		values, err := inputValues(in, n, seed)
		if err != nil {
			return nil, err
		}
		f.inputs = append(f.inputs, values)
	}
	if s.Plain {
		var err error
		if f.diffusion, err = s.DiffusionAt(parameters); err != nil {
			return nil, err
		}
		return f, nil
	}
	for _, values := range f.Eval(s.Averaged, nil) {
		finite := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !numeric.Finite(v) }) // an if may leave the others out
		f.Parameters = append(f.Parameters, floats.Sum(finite)/float64(max(1, len(finite))))
	}
	for species, values := range f.Eval(s.Mobilities, nil) {
		if node := floats.MinIdx(values); values[node] < 0 && len(values) > 1 {
			return nil, fmt.Errorf("the diffusion coefficient of %s is negative (%g) on node %s", s.Species[species], values[node], n.Labels[node])
		}
	}
	return f, nil
}

func inputValues(in model.Input, n *graph.Network, seed uint64) ([]float64, error) {
	switch in.Kind {
	case model.Base:
		return []float64{math.NaN()}, nil
	case model.Data:
		values := n.Data[in.Name]
		if len(values) != n.Nodes() {
			return nil, fmt.Errorf("the network has no data called %q", in.Name)
		} else if node := slices.IndexFunc(values, math.IsNaN); node >= 0 {
			return nil, fmt.Errorf("node %s has no value of %s", n.Labels[node], in.Name)
		}
		return values, nil
	}
	if !in.ForStart {
		seed = n.Seed
	}
	// Each draw has a stream of its own, so that adding one changes no other.
	stream := fnv.New64a()
	fmt.Fprint(stream, in.Name, " ", in.Which, " ", seed)
	rng, values := numeric.Random(stream.Sum64()), make([]float64, n.Nodes())
	for i := range values {
		if in.Kind == model.Normal {
			values[i] = rng.NormFloat64()
		} else {
			values[i] = rng.Float64()
		}
	}
	return values, nil
}

// Network returns the main one.
func (f *Field) Network() *graph.Network { return f.Layers[0] }

// At returns the field at another time.
func (f *Field) At(time float64) *Field {
	moved := *f
	moved.time = time
	return &moved
}

// Of returns the field of another system, with the same parameters and inputs, and which is not plain.
func (f *Field) Of(s *model.System) *Field {
	other := *f
	other.System, other.diffusion = s, nil
	return &other
}

// Around returns the field with a base state, for the distance from it.
func (f *Field) Around(base []float64) *Field {
	around := *f
	around.inputs = slices.Clone(f.inputs)
	for k, in := range f.System.Inputs {
		if in.Kind == model.Base {
			around.inputs[k] = column(base, in.Which, len(f.System.Species))
		}
	}
	return &around
}

func column(x []float64, which, species int) []float64 {
	values := make([]float64, len(x)/species)
	for i := range values {
		values[i] = x[i*species+which]
	}
	return values
}

// Eval returns each of the system's formulas in a state, which may be nil if they need none. A
// formula has a value for each node, or one for all; see [On]. Callers must not change them.
func (f *Field) Eval(roots []expr.ID, x []float64) [][]float64 {
	return f.EvalIn(f.System.Graph, len(f.System.Species), roots, x)
}

// EvalIn is Eval for the graph of a system that was derived from this one, and has so many species.
func (f *Field) EvalIn(g *expr.Graph, species int, roots []expr.ID, x []float64) [][]float64 {
	e, all := f.evaluation(g, species, x), make([][]float64, len(roots))
	for i, root := range roots {
		all[i] = e.onNodes(root)
	}
	return all
}

// On returns a formula's value on a node.
func On(values []float64, node int) float64 { return values[min(node, len(values)-1)] }

// State returns a formula for each species, as [node][species].
func (f *Field) State(formulas []expr.ID, x []float64) []float64 {
	return f.interleave(f.Eval(formulas, x))
}

func (f *Field) interleave(columns [][]float64) []float64 {
	x := make([]float64, 0, len(columns)*f.Network().Nodes())
	for node := range f.Network().Nodes() {
		for _, values := range columns {
			x = append(x, On(values, node))
		}
	}
	return x
}

// Rates returns dx/dt, without any noise.
func (f *Field) Rates(x []float64) []float64 {
	if f.System.Plain {
		return f.plainRates(x)
	}
	chain := f.System.Chain()
	return f.interleave(f.EvalIn(chain.Graph, len(f.System.Species), chain.Rates, x))
}

// Started returns a copy of some given values, with those that are NaN taken from the system's formulas. Nil stands for
// all NaN.
func (f *Field) Started(given []float64) []float64 {
	s := f.System
	x := slices.Clone(given)
	if x == nil {
		x = slices.Repeat([]float64{math.NaN()}, len(s.Species)*f.Network().Nodes())
	}
	for species, id := range s.Start {
		if id == model.None {
			continue
		}
		values := f.Eval([]expr.ID{id}, nil)[0]
		for i := species; i < len(x); i += len(s.Species) {
			if math.IsNaN(x[i]) {
				x[i] = On(values, i/len(s.Species))
			}
		}
	}
	return x
}

// Fault names a value of a state, or of its rates, that is not finite, or returns "".
func (f *Field) Fault(x []float64) string {
	species := f.System.Species
	for k, values := range [][]float64{x, f.Rates(x)} {
		if i := slices.IndexFunc(values, func(v float64) bool { return !numeric.Finite(v) }); i >= 0 {
			return fmt.Sprintf("the %s of %s on node %s is %v", []string{"value", "rate"}[k], species[i%len(species)], f.Network().Labels[i/len(species)], values[i])
		}
	}
	return ""
}
