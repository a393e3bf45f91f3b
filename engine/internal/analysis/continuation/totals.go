package continuation

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
)

// conservationConstraint keeps a solution's conserved totals. Those of the equations' residual vanish by themselves,
// which leaves room to ask for the right ones. The totals' own eigenvalues so move far to the stable side.
type conservationConstraint struct {
	directions conserve.Directions
	scales     []float64
}

// constraint returns that of the branch, whose units never change.
func (t *tracer) constraint(m *member) conservationConstraint {
	totals, scales := m.totals, slices.Repeat(t.FirstSizes, t.Network.Nodes())
	if t.Uniform {
		totals, scales = conserve.Of(nil, m.laws, [][]int{{0}}), t.FirstSizes
	}
	return conservationConstraint{totals.Directions(scales), scales}
}

// restore subtracts from a residual, at a rate, the part of a displacement that changes the totals.
func (c conservationConstraint) restore(residual []float64, rate float64, displacement []float64) {
	excess := divided(displacement, c.scales)
	kept := slices.Clone(excess)
	c.directions.Remove(kept)
	floats.Sub(excess, kept)
	floats.Mul(excess, c.scales)
	floats.AddScaled(residual, -rate, excess)
}

// constrain adds to a residual what keeps the totals of a state.
func (t *tracer) constrain(m *member, residual []float64, rate float64, x []float64) {
	if m.origin == nil {
		return
	}
	origin := m.origin
	if t.Uniform {
		origin = state.Means(origin, t.species)
	}
	if t.Surplus != nil {
		origin = plus(origin, 1, t.Surplus)
	}
	t.constraint(m).restore(residual, rate, plus(x, -1, origin))
}
