package whole

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Threshold is a parameter value at which a steady state loses stability.
type Threshold struct {
	Value float64
	// Stability is that just on the unstable side.
	Stability   *Stability
	GrowthSlope float64
}

type trial struct {
	value float64
	*Stability
}

// Thresholds is linear.Branch.Thresholds for the base state. Where a species appears in that, it also finds where the state without it gives way.
func (a *Analyser) Thresholds(n *graph.Network, scan linear.Scan) ([]Threshold, error) {
	if err := scan.Check(len(a.System.Parameters)); err != nil {
		return nil, err
	} else if a.System.Timed {
		return nil, ErrTimed
	}
	var failure error
	var point *Point
	base := func(value float64) *Stability {
		p, err := a.At(scan.At(value), n)
		if err != nil {
			failure = cmp.Or(failure, err)
			return nil
		}
		s, err := p.Stability()
		failure, point = cmp.Or(failure, err), p
		return s
	}
	// without follows a state from which some species are absent, as they then stay.
	without := func(from *Stability) func(float64) *Stability {
		return func(value float64) (s *Stability) {
			if p, err := a.point(scan.At(value), n); err == nil {
				if x := p.solve(from.State, false); x != nil {
					s, _ = p.stabilityOf(x)
				}
			}
			return s
		}
	}
	var found []Threshold
	intervals, before, analysed := max(1, scan.Intervals), trial{}, false
	for i := range intervals + 1 {
		share := float64(i) / float64(intervals)
		after := trial{value: scan.From*(1-share) + scan.To*share}
		after.Stability = base(after.value)
		if analysed = analysed || after.Stability != nil; before.Stability != nil && after.Stability != nil {
			t, ok := crossing(before, after, base)
			for _, ends := range [][2]trial{{before, after}, {after, before}} {
				if !ok && !ends[0].Grows() && lacksMore(point.absent(ends[0].State), point.absent(ends[1].State)) {
					at := without(ends[0].Stability)
					t, ok = crossing(ends[0], trial{ends[1].value, at(ends[1].value)}, at)
				}
			}
			if ok {
				found = append(found, t)
			}
		}
		before = after
	}
	if analysed {
		return found, nil
	}
	return nil, failure
}

func lacksMore(absent, other []bool) bool {
	return !slices.EqualFunc(absent, other, func(a, b bool) bool { return !a || b })
}

// crossing finds the zero of the growth rate between two values. That has kinks, so each secant that gains little is followed by a bisection.
func crossing(stable, unstable trial, at func(float64) *Stability) (Threshold, bool) {
	const mostTrials, resolved, jump, difference = 120, 1e-13, 1e-6, 1e-5
	if unstable.Stability == nil || stable.Grows() == unstable.Grows() {
		return Threshold{}, false
	} else if stable.Grows() {
		stable, unstable = unstable, stable
	}
	width, bisect := unstable.value-stable.value, false
	size := func() float64 { return max(math.Abs(unstable.value), math.Abs(width)/1000) }
	for range mostTrials {
		gap := unstable.value - stable.value
		if math.Abs(gap) <= resolved*size() || unstable.Growth() <= 4*unstable.neutral() {
			break
		}
		share := 0.5
		if !bisect && stable.Decays() { // it aims just beyond zero, so as to end on the unstable side
			share = (2*unstable.neutral() - stable.Growth()) / (unstable.Growth() - stable.Growth())
		}
		middle, before := trial{value: stable.value + share*gap}, min(unstable.Growth(), math.Abs(stable.Growth()))
		if middle.Stability = at(middle.value); middle.Stability == nil {
			return Threshold{}, false
		} else if bisect = !bisect && math.Abs(middle.Growth()) > before/4; middle.Grows() {
			unstable = middle
		} else {
			stable = middle
		}
	}
	if unstable.Growth() > jump*unstable.Radius {
		return Threshold{}, false // the steady state jumped to another branch, and nothing crossed zero
	}
	t := Threshold{Value: unstable.value, Stability: unstable.Stability, GrowthSlope: math.Copysign(0, width)}
	// Both points lie on the unstable side, where the critical eigenvalue is sure to lead.
	h := math.Copysign(difference*size(), width)
	if near, far := at(t.Value+h), at(t.Value+2*h); near != nil && far != nil && near.Grows() {
		t.GrowthSlope = (4*near.Growth() - far.Growth() - 3*unstable.Growth()) / (2 * h)
		if back := unstable.Growth() / t.GrowthSlope; math.Abs(back) < math.Abs(h) {
			t.Value -= back
		}
	}
	return t, true
}
