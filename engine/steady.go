package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
)

// ErrNoSteadyState reports that there is no uniform steady state to be had.
var ErrNoSteadyState = errors.New("no uniform steady state")

// steadyState is a solved steady state, or the reason why there is none.
type steadyState struct {
	parameters, values, jacobian []float64
	err                          error
}

// steadyCache remembers recent answers. One serves a whole sweep over mobilities.
type steadyCache [64]atomic.Pointer[steadyState]

func (m *Model) field(parameters []float64) stability.Field {
	variables := m.system.Variables(parameters)
	with := func(x []float64) []float64 {
		copy(variables, x)
		return variables
	}
	return stability.Field{
		Rates:    func(x []float64) []float64 { return m.rates.Eval(with(x)) },
		Jacobian: func(x []float64) []float64 { return m.jacobian.Eval(with(x)) },
	}
}

func (m *Model) guessAt(parameters []float64) []float64 {
	if m.guess == nil {
		return nil
	}
	return m.guess.Eval(m.system.Variables(parameters))
}

func (m *Model) sameReactions(a, b []float64) bool {
	return !slices.ContainsFunc(m.reactive, func(i int) bool { return a[i] != b[i] })
}

// SteadyState returns the uniform steady state that analyses and starts use.
func (m *Model) SteadyState(parameters []float64) ([]float64, error) {
	if _, err := m.diffusionAt(parameters); err != nil {
		return nil, err
	}
	s := m.steadyState(parameters)
	return slices.Clone(s.values), s.err
}

// SteadyStates returns all the uniform steady states that a fixed list of starts leads to. There may be more.
func (m *Model) SteadyStates(parameters []float64) [][]float64 {
	if _, err := m.diffusionAt(parameters); err != nil {
		return nil
	}
	return m.field(parameters).SteadyStates(len(m.species))
}

func (m *Model) steadyState(parameters []float64) *steadyState {
	hash := uint64(0)
	for _, i := range m.reactive {
		hash = (hash ^ math.Float64bits(parameters[i])) * 0x9e3779b97f4a7c15
		hash ^= hash >> 32
	}
	slot := &m.recent[hash%uint64(len(m.recent))]
	if s := slot.Load(); s != nil && m.sameReactions(s.parameters, parameters) {
		return s
	}
	s := &steadyState{parameters: slices.Clone(parameters)}
	if s.values, s.err = m.solveSteady(parameters); s.err == nil {
		s.jacobian = m.field(parameters).Jacobian(s.values)
	}
	slot.Store(s)
	return s
}

func (m *Model) solveSteady(parameters []float64) ([]float64, error) {
	field, guess := m.field(parameters), m.guessAt(parameters)
	if m.anchor == nil {
		if x, ok := field.SteadyState(len(m.species), guess); ok {
			return x, nil
		}
		return nil, fmt.Errorf("%w was found; add a guess to the model, or start from given values", ErrNoSteadyState)
	}
	if m.sameReactions(m.anchor.parameters, parameters) {
		return m.anchor.values, nil
	}
	// A guess that changes with the parameters is the user's own description of the branch.
	if !slices.Equal(guess, m.guessAt(m.anchor.parameters)) {
		if x, ok := field.Newton(guess); ok {
			return x, nil
		}
	}
	between := func(s float64) []float64 {
		mixed := slices.Clone(parameters)
		for i, from := range m.anchor.parameters {
			if s < 1 {
				mixed[i] = from + s*(parameters[i]-from)
			}
		}
		return mixed
	}
	x, reached := stability.Follow(func(s float64) stability.Field { return m.field(between(s)) }, m.anchor.values)
	if x != nil {
		return x, nil
	}
	i := m.reactive[slices.IndexFunc(m.reactive, func(i int) bool { return parameters[i] != m.anchor.parameters[i] })]
	return nil, fmt.Errorf("%w on the branch that is followed, which ends near %s = %.5g", ErrNoSteadyState, m.parameters[i], between(reached)[i])
}

// Following returns a model whose steady state is always on one branch: that of
// one of these parameter sets. It takes the set at which the steady state is
// nearest to the guess or, without a guess, the first with the most species present
// that is not itself a bifurcation.
func (m *Model) Following(candidates ...[]float64) *Model {
	free, following := *m, *m
	free.anchor, free.recent, following.recent = nil, &steadyCache{}, &steadyCache{}
	best := math.Inf(1)
	for _, parameters := range candidates {
		x, err := free.SteadyState(parameters)
		if err != nil {
			continue
		}
		score := -float64(stability.Presence(x))
		if guess := m.guessAt(parameters); guess != nil {
			score = floats.Distance(x, guess, 2)
		} else if m.field(parameters).Degenerate(x) { // branches meet here, and a species may be present only by rounding
			score += 1.5
		}
		if score < best {
			best, following.anchor = score, &steadyState{parameters: slices.Clone(parameters), values: x}
		}
	}
	return &following
}
