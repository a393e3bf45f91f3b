package linear

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// ErrNoSteadyState reports that there is no uniform steady state to be had.
var ErrNoSteadyState = errors.New("no uniform steady state")

// Branch gives a model's uniform steady state at any parameters. It is safe for concurrent use.
type Branch struct {
	System *model.System
	// anchor is the steady state whose branch is followed. If it is nil, each set of parameters is solved on its own.
	anchor *steadyState
	recent *steadyCache
}

// NewBranch returns a Branch that solves each set of parameters on its own.
func NewBranch(s *model.System) *Branch { return &Branch{System: s, recent: &steadyCache{}} }

// steadyState is a solved steady state, or the reason why there is none.
type steadyState struct {
	parameters, values, jacobian []float64
	err                          error
}

// steadyCache remembers recent answers. One serves a whole sweep over mobilities.
type steadyCache [64]atomic.Pointer[steadyState]

func (b *Branch) sameReactions(p, q []float64) bool {
	return !slices.ContainsFunc(b.System.Reactive, func(i int) bool { return p[i] != q[i] })
}

// SteadyState returns the uniform steady state that analyses and starts use.
func (b *Branch) SteadyState(parameters []float64) ([]float64, error) {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil, err
	}
	s := b.steadyState(parameters)
	return slices.Clone(s.values), s.err
}

// SteadyStates returns all the uniform steady states that a fixed list of starts leads to. There may be more.
func (b *Branch) SteadyStates(parameters []float64) [][]float64 {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil
	}
	return NewField(b.System, parameters).SteadyStates(len(b.System.Species))
}

func (b *Branch) steadyState(parameters []float64) *steadyState {
	hash := uint64(0)
	for _, i := range b.System.Reactive {
		hash = (hash ^ math.Float64bits(parameters[i])) * 0x9e3779b97f4a7c15
		hash ^= hash >> 32
	}
	slot := &b.recent[hash%uint64(len(b.recent))]
	if s := slot.Load(); s != nil && b.sameReactions(s.parameters, parameters) {
		return s
	}
	s := &steadyState{parameters: slices.Clone(parameters)}
	if s.values, s.err = b.solveSteady(parameters); s.err == nil {
		s.jacobian = NewField(b.System, parameters).Jacobian(s.values)
	}
	slot.Store(s)
	return s
}

func (b *Branch) solveSteady(parameters []float64) ([]float64, error) {
	field, guess := NewField(b.System, parameters), b.System.Guess(parameters)
	if b.anchor == nil {
		if x, ok := field.SteadyState(len(b.System.Species), guess); ok {
			return x, nil
		}
		return nil, fmt.Errorf("%w was found; add a guess to the model, or start from given values", ErrNoSteadyState)
	}
	if b.sameReactions(b.anchor.parameters, parameters) {
		return b.anchor.values, nil
	}
	// A guess that changes with the parameters is the user's own description of the branch.
	if !slices.Equal(guess, b.System.Guess(b.anchor.parameters)) {
		if x, ok := field.Newton(guess); ok {
			return x, nil
		}
	}
	between := func(s float64) []float64 {
		mixed := slices.Clone(parameters)
		for i, from := range b.anchor.parameters {
			if s < 1 {
				mixed[i] = from + s*(parameters[i]-from)
			}
		}
		return mixed
	}
	x, reached := Follow(func(s float64) Field { return NewField(b.System, between(s)) }, b.anchor.values)
	if x != nil {
		return x, nil
	}
	i := b.System.Reactive[slices.IndexFunc(b.System.Reactive, func(i int) bool { return parameters[i] != b.anchor.parameters[i] })]
	return nil, fmt.Errorf("%w on the branch that is followed, which ends near %s = %.5g", ErrNoSteadyState, b.System.Parameters[i], between(reached)[i])
}

// Following returns a Branch whose steady state is always on one branch: that of
// one of these parameter sets. It takes the set at which the steady state is
// nearest to the guess or, without a guess, the first with the most species present
// that is not itself a bifurcation.
func (b *Branch) Following(candidates ...[]float64) *Branch {
	const degenerate = 1.5 // ranks such a state behind a regular one with one species fewer
	free, following := *b, *b
	free.anchor, free.recent, following.recent = nil, &steadyCache{}, &steadyCache{}
	best := math.Inf(1)
	for _, parameters := range candidates {
		x, err := free.SteadyState(parameters)
		if err != nil {
			continue
		}
		score := -float64(Presence(x))
		if guess := b.System.Guess(parameters); guess != nil {
			score = floats.Distance(x, guess, 2)
		} else if NewField(b.System, parameters).Degenerate(x) { // branches meet here, and a species may be present only by rounding
			score += degenerate
		}
		if score < best {
			best, following.anchor = score, &steadyState{parameters: slices.Clone(parameters), values: x}
		}
	}
	return &following
}

// Expand returns the model's expansion about its uniform steady state.
func (b *Branch) Expand(parameters []float64) (*Local, error) {
	diffusion, err := b.System.DiffusionAt(parameters)
	if err != nil {
		return nil, err
	}
	steady := b.steadyState(parameters)
	if steady.err != nil {
		return nil, steady.err
	}
	if !numeric.Finite(steady.jacobian...) {
		return nil, fmt.Errorf("the model has no derivative at its steady state %v", steady.values)
	}
	return &Local{
		Steady: steady.values, Jacobian: steady.jacobian, Diffusion: diffusion,
		Derivative: func(directions ...[]float64) []float64 { // the cached parameters give the same local terms
			return b.System.At(steady.parameters).Derivative(steady.values, directions...)
		},
	}, nil
}
