package solve

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// A relaxation oscillation has no constant step that is both affordable and accurate. Its flows choose their own
// steps, to an error that goes as the cube of the step that they are asked for, and tangent vectors retrace those.

// adapt is follow for such a motion. It shows visit the state after each step, whose length is then in s.span.
func (s *solver) adapt(m *machine, x []float64, dt float64, steps int, visit func(x []float64) bool) bool {
	const (
		atOwnStep, floor  = 1e-6, 1e-12
		shortest, longest = 1e-12, 1e-3 // of the duration
	)
	ratio, left := dt/s.Step, dt*float64(steps)
	allowed, least, most := max(atOwnStep*ratio*ratio*ratio, floor), shortest*left, max(dt, longest*left)
	floors := make([]float64, s.species)
	for species := range floors {
		if floors[species] = 0.1 * s.Scales[species]; s.Densities[species] {
			floors[species] = floor * s.Scales[species]
		}
	}
	m.stepper.SetFloors(0, floors)
	before := slices.Clone(x)
	for h := dt; left > 0 && h > least; {
		s.span, s.cost = min(h, left), s.cost+plainCost*s.Choice.Work(h, s.species)
		m.stepper.SetError(0, 0)
		if s.begin(m, s.span); !s.run(m, 1) {
			return false
		}
		estimate := m.stepper.Error(0)
		if m.buffer = m.batch.State(0, m.buffer[:0]); !numeric.Finite(m.buffer...) {
			estimate = math.NaN()
		}
		if h = min(most, s.span*ode.StepFactor(estimate, allowed)); !(estimate <= allowed) {
			m.batch.SetState(0, before)
			continue
		}
		copy(before, m.buffer)
		if left -= s.span; !visit(m.buffer) {
			return true
		}
	}
	return left == 0
}

// mesh returns the steps that a flow takes, or nil.
func (s *solver) mesh(x []float64, dt float64, steps int) (mesh []stretchOfSteps) {
	if !s.Uneven {
		return []stretchOfSteps{{dt, steps}}
	}
	if !s.follow(x, dt, steps, 1, func([]float64) bool {
		mesh = append(mesh, stretchOfSteps{s.span, 1})
		return true
	}) {
		return nil
	}
	return mesh
}

type stretchOfSteps struct {
	dt    float64
	count int
}
