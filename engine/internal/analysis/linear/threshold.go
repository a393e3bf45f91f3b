package linear

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Threshold is a parameter value at which the uniform steady state loses stability; see engine.Threshold.
type Threshold struct {
	Value float64
	// Dispersion is that just on the unstable side, where its fastest space is the critical one.
	Dispersion  *Dispersion
	GrowthSlope float64
	// Neither is set where the cubic normal form does not decide.
	Supercritical, Subcritical bool
	AmplitudeCoefficient       float64
	Continuous                 Continuous
}

// Scan is a stretch of one parameter to search for thresholds; see engine.Scan.
type Scan struct {
	Parameters []float64
	Vary       int
	From, To   float64
	Intervals  int
}

// Check reports a scan that does not suit a model of so many parameters.
func (s Scan) Check(parameters int) error {
	switch {
	case len(s.Parameters) != parameters:
		return fmt.Errorf("the model has %d parameters, not %d", parameters, len(s.Parameters))
	case s.Vary < 0 || s.Vary >= parameters:
		return fmt.Errorf("the scan varies parameter %d, but the model has %d, counted from 0", s.Vary, parameters)
	case !numeric.Finite(s.From, s.To):
		return fmt.Errorf("a scan has finite ends, unlike %g and %g", s.From, s.To)
	}
	return nil
}

// At returns the parameters at a value.
func (s Scan) At(value float64) []float64 {
	parameters := slices.Clone(s.Parameters)
	parameters[s.Vary] = value
	return parameters
}

// Thresholds returns the crossings in the order of the scan, each solved to
// rounding. Parts of the scan that have no steady state are passed over; it is an
// error only if all of it has none.
func (b *Branch) Thresholds(n *graph.Network, scan Scan) ([]Threshold, error) {
	const firstStride = 1e-3 // relative; the continuous threshold is usually about so near
	if err := scan.Check(len(b.System.Parameters)); err != nil {
		return nil, err
	}
	at := func(value float64) (*Dispersion, error) { return b.Dispersion(scan.At(value), n) }
	var found []Threshold
	intervals := max(1, scan.Intervals)
	before := trial{value: scan.From}
	var failure error
	before.dispersion, failure = at(before.value)
	for i := 1; i <= intervals; i++ {
		share := float64(i) / float64(intervals)
		after := trial{value: scan.From*(1-share) + scan.To*share}
		var err error
		if after.dispersion, err = at(after.value); err == nil {
			failure = nil
		}
		if before.dispersion != nil && after.dispersion != nil && before.unstable() != after.unstable() {
			if t, ok := solveThreshold(before, after, at); ok {
				expand := func(value float64) (*Local, error) { return b.Expand(scan.At(value)) }
				t.Continuous = continuousThreshold(expand, t.Value, -math.Copysign(firstStride*cmp.Or(t.Value, after.value-before.value), t.GrowthSlope))
				if !n.Symmetric { // complex eigenvalues can do what no real one does
					t.Continuous = noContinuous
				}
				found = append(found, t)
			}
		}
		before = after
	}
	return found, failure
}

// trial is the dispersion at one value of the parameter.
type trial struct {
	dispersion *Dispersion
	value      float64
}

func (p trial) unstable() bool { return p.dispersion.Grows(p.dispersion.Fastest) }

// solveThreshold bisects. The growth rate has a kink wherever the fastest mode
// changes, which would mislead an interpolating method.
func solveThreshold(stable, unstable trial, at func(float64) (*Dispersion, error)) (Threshold, bool) {
	const (
		bisections = 64   // more than a float64 has bits
		jump       = 1e-6 // a larger gap in the growth rate between neighbouring floats is no crossing
		difference = 1e-5 // relative; about the cube root of rounding, as suits a central difference
		nearZero   = 1e-3 // the share of the bracket that stands in for the size of a threshold at zero
	)
	if stable.unstable() {
		stable, unstable = unstable, stable
	}
	width := unstable.value - stable.value
	for range bisections {
		middle := trial{value: (stable.value + unstable.value) / 2}
		if middle.value == stable.value || middle.value == unstable.value {
			break
		}
		var err error
		if middle.dispersion, err = at(middle.value); err != nil {
			return Threshold{}, false
		}
		if middle.unstable() {
			unstable = middle
		} else {
			stable = middle
		}
	}
	k := unstable.dispersion.Fastest
	if unstable.dispersion.Growth(k)-stable.dispersion.Growth(k) > jump*max(stable.dispersion.Local.ReactionRate(), math.Abs(width)) {
		return Threshold{}, false // the steady state jumped to another branch, and nothing crossed zero
	}
	t := Threshold{Value: unstable.value, Dispersion: unstable.dispersion, AmplitudeCoefficient: math.NaN()}
	// A central difference, falling back on the threshold itself where a side has no steady
	// state, or has the neutral rate of a family of them in place of the critical one.
	side := func(sign float64) (value, growth float64) {
		value = t.Value + sign*difference*max(math.Abs(t.Value), nearZero*math.Abs(width))
		if d, err := at(value); err == nil && math.Abs(d.Growth(k)) > d.neutral {
			return value, d.Growth(k)
		}
		return t.Value, unstable.dispersion.Growth(k)
	}
	x0, g0 := side(-1)
	x1, g1 := side(1)
	t.GrowthSlope = math.Copysign((g1-g0)/cmp.Or(x1-x0, 1), width)
	t.classify(unstable.dispersion, k)
	return t, true
}
