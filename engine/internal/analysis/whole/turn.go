package whole

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// If adding one angle to all phases changes no rate, a locked state need not stand still: it may turn as a whole. It is
// steady in the frame of one of its phases, which then leaves the equations, and takes the turn's zero eigenvalue with
// it.

// Frame holds, for each value of a state, the phase that it is measured from, or -1 if it is none. It is nil where
// nothing turns.
type Frame []int

// newFrame takes the first phase in each piece of the network. It is not needed where a sum of phases is conserved,
// which fixes the turn.
func newFrame(p *Point, laws []model.Law) Frame {
	phases := p.Field.Periods
	if phases == nil || !p.Field.Rotates(p.Scales.Sizes) {
		return nil
	}
	first := slices.IndexFunc(phases, func(period float64) bool { return period > 0 })
	if p.Totals.Any() && slices.ContainsFunc(laws, func(law model.Law) bool { return law.Weights[first] != 0 }) {
		return nil
	}
	f := slices.Repeat(Frame{-1}, len(phases)*p.Field.Network().Nodes())
	for _, part := range graph.Joint(p.Field.Layers) {
		for _, node := range part {
			for species, period := range phases {
				if period > 0 {
					f[node*len(phases)+species] = part[0]*len(phases) + first
				}
			}
		}
	}
	return f
}

// Frame returns the one in which the point's steady states stand still.
func (p *Point) Frame() Frame { return p.frame() }

// Rates takes dx/dt into the frame, in place.
func (f Frame) Rates(rates []float64) []float64 {
	own := slices.Clone(rates)
	for i, reference := range f {
		if reference >= 0 {
			rates[i] -= own[reference]
		}
	}
	return rates
}

// Jacobian does the same for its derivative.
func (f Frame) Jacobian(jacobian sparse.Matrix) sparse.Matrix {
	own := slices.Clone(jacobian)
	for i, reference := range f {
		if reference >= 0 {
			jacobian[i] = difference(own[i], own[reference])
		}
	}
	return jacobian
}

// References lists the phases that others are measured from.
func (f Frame) References() (references []int) {
	for i, reference := range f {
		if reference == i {
			references = append(references, i)
		}
	}
	return references
}

func (p *Point) rates(x []float64) []float64 { return p.frame().Rates(p.Field.Rates(x)) }

func (p *Point) jacobian(x []float64) sparse.Matrix { return p.frame().Jacobian(p.Field.Jacobian(x)) }

// difference returns that of two rows.
func difference(a, b []sparse.Entry) (row []sparse.Entry) {
	for len(a)+len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Column < b[0].Column:
			row, a = append(row, a[0]), a[1:]
		case len(a) == 0 || b[0].Column < a[0].Column:
			row, b = append(row, sparse.Entry{Column: b[0].Column, Value: -b[0].Value}), b[1:]
		default:
			row = append(row, sparse.Entry{Column: a[0].Column, Value: a[0].Value - b[0].Value})
			a, b = a[1:], b[1:]
		}
	}
	return row
}

// units returns that of each value of a state. It is zero for a phase that others are measured from.
func (p *Point) units(x []float64) []float64 {
	units := slices.Repeat(p.Scales.Units(x), p.Field.Network().Nodes())
	for _, reference := range p.frame().References() {
		units[reference] = 0
	}
	return units
}
