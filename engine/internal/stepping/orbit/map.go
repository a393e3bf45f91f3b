// Package orbit holds what is needed to solve for a periodic orbit and to judge any motion's stability: the map that a
// flow makes, with its derivative (map.go); returns to a plane (section.go); and Lyapunov exponents (frame.go).
//
// Runs and continuation differ only in what they do with these. All displacements are in the units of a metric.
package orbit

import (
	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// Map is Φ, the flow over some steps. Shooting solves Φ(x) - x = 0.
type Map struct {
	Flow   *flow.Flow
	Steps  flow.Steps
	Metric scales.Metric
}

// Mismatch returns Φ(x) - x without whole turns of a phase, and Φ(x). A metric without units leaves it in the state's
// own.
func (m Map) Mismatch(x []float64) (mismatch, end []float64, err error) {
	if end, err = m.Flow.End(x, m.Steps); err != nil {
		return nil, nil, err
	}
	return m.Metric.Gap(end, x), end, nil
}

// Advance replaces displacements of x by those of Φ(x), which it returns.
func (m Map) Advance(x []float64, displacements [][]float64) (end []float64, err error) {
	before := m.Metric.At(x)
	for _, v := range displacements {
		before.Unscaled(v)
	}
	if end, err = m.Flow.Tangent(x, m.Steps, displacements); err != nil {
		return nil, err
	}
	after := m.Metric.At(end)
	for _, v := range displacements {
		after.Scaled(v)
	}
	return end, nil
}

// Velocity returns dx/dt in the metric's units.
func (m Map) Velocity(x []float64) []float64 { return m.Metric.At(x).Scaled(m.Steps.Field.Rates(x)) }

// Derivative returns that of Φ at x, on the displacements that the metric allows.
// With the normal of a section, it is that of the return to the section, which leaves out the orbit's phase.
func (m Map) Derivative(x, normal []float64) krylov.Operator {
	op := krylov.Operator{Length: len(x), Dimension: m.Metric.Dimension(), Block: flow.Block}
	if normal != nil {
		op.Dimension--
	}
	if op.Dimension < op.Length {
		op.Project = Projection(m.Metric.At(x), normal)
	}
	op.Apply = func(displacements [][]float64) error {
		end, err := m.Advance(x, displacements)
		if err != nil || op.Project == nil {
			return err
		}
		var velocity []float64
		if normal != nil {
			velocity = m.Velocity(end)
		}
		for _, v := range displacements {
			if normal != nil {
				Slide(v, normal, velocity)
			}
			op.Project(v)
		}
		return nil
	}
	return op
}

// Monodromy is a map's derivative, as far as it is known: on all directions of a
// small system, and otherwise on a Krylov space, which comes to hold the slow ones.
type Monodromy struct {
	// Matrix is on the Space, or is the whole if that is nil.
	Matrix dense.Matrix
	Space  *krylov.Space
}

// WholeMonodromy writes a derivative out.
func WholeMonodromy(op krylov.Operator) (*Monodromy, error) {
	matrix, err := op.Matrix()
	return &Monodromy{Matrix: matrix}, err
}

// PartialMonodromy knows a derivative on a space of some size, which holds the seeds that are not nil.
func PartialMonodromy(op krylov.Operator, size int, seeds ...[]float64) (*Monodromy, error) {
	m := &Monodromy{Space: krylov.NewSpace(op, seeds...)}
	return m, m.Extend(size)
}

// Extend enlarges the space of a partial one.
func (m *Monodromy) Extend(size int) error {
	if err := m.Space.Extend(size); err != nil {
		return err
	}
	m.Matrix = m.Space.Projected()
	return nil
}

// Coordinates returns those of a displacement in which the Matrix acts. They may be the displacement itself.
func (m *Monodromy) Coordinates(v []float64) []float64 {
	if m.Space == nil {
		return v
	}
	return m.Space.Coordinates(v)
}
