package engine

import (
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// diffusionAt checks that the model makes sense for the parameters, and returns the diffusion coefficients.
func (m *Model) diffusionAt(parameters []float64) ([]float64, error) {
	if len(parameters) != len(m.parameters) {
		return nil, fmt.Errorf("the model has %d parameters, not %d", len(m.parameters), len(parameters))
	}
	if fault := m.system.Fault(parameters); fault != "" {
		return nil, fmt.Errorf("with these parameters the model needs %s, which is not a finite number", fault)
	}
	diffusion := m.diffusion.Eval(m.system.Variables(parameters))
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
	if steady.err != nil {
		return nil, steady.err
	}
	if !numeric.Finite(steady.jacobian...) {
		return nil, fmt.Errorf("the model has no derivative at its steady state %v", steady.values)
	}
	return &stability.Local{
		Steady: steady.values, Jacobian: steady.jacobian, Diffusion: diffusion,
		Derivative: func(directions ...[]float64) []float64 {
			return m.higher()[len(directions)-2].Eval(slices.Concat(steady.values, parameters, slices.Concat(directions...)))
		},
	}, nil
}
