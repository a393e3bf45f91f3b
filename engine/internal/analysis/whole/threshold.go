package whole

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Threshold is a parameter value at which a steady state loses stability.
type Threshold = linear.Crossing[*Stability]

type trial = linear.Trial[*Stability]

// Thresholds is linear.Branch.Thresholds for the base state.
func (a *Analyser) Thresholds(n *graph.Network, scan linear.Scan) ([]Threshold, error) {
	if err := scan.Check(len(a.System.Parameters)); err != nil {
		return nil, err
	}
	base := func(value float64) (*Stability, error) {
		p, err := a.At(scan.At(value), n)
		if err != nil {
			return nil, err
		}
		return p.Stability()
	}
	// Under Newton's method, the species that are absent stay so.
	follow := func(from, to trial) func(float64) (*Stability, error) {
		return func(value float64) (*Stability, error) {
			p, err := a.At(scan.At(value), n)
			if err != nil {
				return nil, err
			}
			x, err := p.newton(a.withTotals(p, from.At.State))
			if err != nil {
				return nil, err
			}
			if value == to.Value && p.same(x, to.At.State) {
				return to.At, nil
			}
			return p.stabilityOf(x)
		}
	}
	var found []Threshold
	err := linear.Walk(scan, base, func(from, to trial) {
		if t, ok := linear.Between(from, to, base, follow); ok {
			found = append(found, t)
		}
	})
	return found, err
}

// withTotals returns a copy of a state that has the conserved totals of a point.
func (a *Analyser) withTotals(p *Point, x []float64) []float64 {
	x = slices.Clone(x)
	if p.Totals.Any() {
		p.Totals.Restore(x, a.Origin(p))
	}
	return x
}

// same reports whether two solutions are one.
func (p *Point) same(x, y []float64) bool {
	const digits = 1e-7 // a double root is found only to the root of rounding
	units := p.Scales.Units(x)
	for i, v := range x {
		if math.Abs(v-y[i]) > digits*units[i%len(units)] {
			return false
		}
	}
	return true
}
