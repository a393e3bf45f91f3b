package whole

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Threshold is a parameter value at which a steady state loses stability.
type Threshold = linear.Crossing[*Stability]

type trial = linear.Trial[*Stability]

// Thresholds is linear.Branch.Thresholds for the base state. Where a species appears in that, it also finds where the state without it gives way.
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
	var found []Threshold
	err := linear.Walk(scan, base, func(from, to trial) {
		if from.Grows() != to.Grows() {
			if t, err := linear.Cross(from, to, base); err == nil {
				found = append(found, t)
				return
			}
		}
		for _, ends := range [][2]trial{{from, to}, {to, from}} {
			if t, ok := a.invasion(n, scan, ends[0], ends[1]); ok {
				found = append(found, t)
				return
			}
		}
	})
	return found, err
}

// invasion returns where a stable state gives way to a species that it lacks, and that the state of another trial has.
func (a *Analyser) invasion(n *graph.Network, scan linear.Scan, from, to trial) (t Threshold, found bool) {
	point, err := a.At(scan.At(from.Value), n)
	if err != nil || from.Grows() || !lacksMore(point.absent(from.At.State), point.absent(to.At.State)) {
		return t, false
	}
	// Under Newton's method, the species that are absent stay so.
	without := func(value float64) (*Stability, error) {
		p, err := a.point(scan.At(value), n)
		if err != nil {
			return nil, err
		}
		x, err := p.newton(from.At.State)
		if err != nil {
			return nil, err
		}
		return p.stabilityOf(x)
	}
	if to.At, err = without(to.Value); err != nil || !to.Grows() {
		return t, false
	}
	t, err = linear.Cross(from, to, without)
	return t, err == nil
}

func lacksMore(absent, other []bool) bool {
	return !slices.EqualFunc(absent, other, func(a, b bool) bool { return !a || b })
}
