package whole

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Threshold is a parameter value at which a steady state loses stability.
type Threshold = linear.Crossing[*Stability]

// Thresholds is linear.Branch.Thresholds for the base state.
func (a *Analyser) Thresholds(n *graph.Network, scan linear.Scan) ([]Threshold, error) {
	if err := scan.Check(len(a.System.Parameters)); err != nil {
		return nil, err
	}
	return linear.Path[*Stability]{
		At: func(value float64) (*Stability, error) {
			p, err := a.At(scan.At(value), n)
			if err != nil {
				return nil, err
			}
			return p.Stability()
		},
		Solve: func(x []float64, value float64) ([]float64, error) {
			p, err := a.At(scan.At(value), n)
			if err != nil {
				return nil, err
			}
			return p.newton(a.withTotals(p, x))
		},
		Analyse: func(x []float64, value float64) (*Stability, error) {
			p, err := a.At(scan.At(value), n)
			if err != nil {
				return nil, err
			}
			return p.stabilityOf(x)
		},
		Same: func(x, y []float64, value float64) bool {
			p, err := a.At(scan.At(value), n)
			return err == nil && p.same(x, y)
		},
	}.Crossings(scan)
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
