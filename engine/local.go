package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
)

// ErrNoSteadyState reports that Newton's method found no uniform steady state.
var ErrNoSteadyState = errors.New("no uniform steady state was found; add a guess to the model, or start from given values")

// steadyState is a solved steady state, or with nil values the finding that there is none.
type steadyState struct{ parameters, values, jacobian []float64 }

// diffusionAt checks that the model makes sense for the parameters, and returns the diffusion coefficients.
func (m *Model) diffusionAt(parameters []float64) ([]float64, error) {
	if len(parameters) != len(m.parameters) {
		return nil, fmt.Errorf("the model has %d parameters, not %d", len(m.parameters), len(parameters))
	}
	if fault := m.system.Fault(parameters); fault != "" {
		return nil, fmt.Errorf("with these parameters the model needs %s, which is not a finite number", fault)
	}
	diffusion := m.diffusion.Eval(slices.Concat(make([]float64, len(m.species)), parameters))
	for s, d := range diffusion {
		if d < 0 {
			return nil, fmt.Errorf("the diffusion coefficient of %s is negative (%g)", m.species[s], d)
		}
	}
	return diffusion, nil
}

// expand returns the model's expansion about its uniform steady state.
func (m *Model) expand(parameters []float64) (*stability.Local, error) {
	diffusion, err := m.diffusionAt(parameters)
	if err != nil {
		return nil, err
	}
	steady := m.steadyState(parameters)
	if steady.values == nil {
		return nil, ErrNoSteadyState
	}
	if !allFinite(steady.jacobian) {
		return nil, fmt.Errorf("the model has no derivative at its steady state %v", steady.values)
	}
	point := slices.Concat(steady.values, parameters)
	return &stability.Local{
		Steady: steady.values, Jacobian: steady.jacobian, Diffusion: diffusion,
		Derivative: func(directions ...[]float64) []float64 {
			return m.higher()[len(directions)-2].Eval(slices.Concat(point, slices.Concat(directions...)))
		},
	}, nil
}

// steadyState remembers its latest answer, which serves a whole sweep over mobilities.
func (m *Model) steadyState(parameters []float64) *steadyState {
	if s := m.recent.Load(); s != nil &&
		!slices.ContainsFunc(m.reactive, func(i int) bool { return s.parameters[i] != parameters[i] }) {
		return s
	}
	field := stability.Field{
		Rates:    func(x []float64) []float64 { return m.rates.Eval(slices.Concat(x, parameters)) },
		Jacobian: func(x []float64) []float64 { return m.jacobian.Eval(slices.Concat(x, parameters)) },
	}
	var guess []float64
	if m.guess != nil {
		guess = m.guess.Eval(slices.Concat(make([]float64, len(m.species)), parameters))
	}
	s := &steadyState{parameters: slices.Clone(parameters)}
	if x, ok := field.SteadyState(len(m.species), guess); ok {
		s.values, s.jacobian = x, field.Jacobian(x)
	}
	m.recent.Store(s)
	return s
}
