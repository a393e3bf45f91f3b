package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
)

// Threshold is a parameter value at which the uniform steady state loses stability.
type Threshold struct {
	Value float64
	// Stability describes the mode that becomes unstable.
	Stability
	// GrowthSlope is the derivative of its growth rate by the parameter. It is
	// positive if the unstable side lies above Value.
	GrowthSlope float64
	Criticality Criticality
	// AmplitudeCoefficient is the limit of amplitude/√distance at a supercritical threshold.
	AmplitudeCoefficient float64
	Continuous           Continuous
}

// Scan is a stretch of one parameter to search for thresholds.
type Scan struct {
	// Parameters holds the values of all parameters, and Vary is the position of the one to change.
	Parameters []float64
	Vary       int
	From, To   float64
	// Intervals is into how many equal parts the stretch is cut. Two crossings in one part are missed.
	Intervals int
}

func (s Scan) at(value float64) []float64 {
	parameters := slices.Clone(s.Parameters)
	parameters[s.Vary] = value
	return parameters
}

// Thresholds returns the crossings in the order of the scan, each solved to
// rounding. Parts of the scan that have no steady state are passed over; it is an
// error only if all of it has none.
func Thresholds(m *Model, n *Network, scan Scan) ([]Threshold, error) {
	at := func(value float64) (*dispersion, error) { return newDispersion(m, scan.at(value), n) }
	var found []Threshold
	intervals := max(1, scan.Intervals)
	a := trial{value: scan.From}
	var failure error
	a.dispersion, failure = at(a.value)
	for i := 1; i <= intervals; i++ {
		share := float64(i) / float64(intervals)
		b := trial{value: scan.From*(1-share) + scan.To*share}
		var err error
		if b.dispersion, err = at(b.value); err == nil {
			failure = nil
		}
		if a.dispersion != nil && b.dispersion != nil && a.unstable() != b.unstable() {
			if t, ok := solveThreshold(a, b, at, n); ok {
				expand := func(value float64) (*stability.Local, error) { return m.expand(scan.at(value)) }
				t.Continuous = continuousThreshold(expand, t.Value, -math.Copysign(1e-3*cmp.Or(t.Value, b.value-a.value), t.GrowthSlope))
				if !n.graph.Symmetric { // complex eigenvalues can do what no real one does
					t.Continuous = Continuous{math.NaN(), math.NaN(), math.NaN()}
				}
				found = append(found, t)
			}
		}
		a = b
	}
	return found, failure
}

// trial is the dispersion at one value of the parameter.
type trial struct {
	*dispersion
	value float64
}

func (p trial) unstable() bool { return p.grows(p.fastest) }

// solveThreshold bisects. The growth rate has a kink wherever the fastest mode
// changes, which would mislead an interpolating method.
func solveThreshold(stable, unstable trial, at func(float64) (*dispersion, error), n *Network) (Threshold, bool) {
	if stable.unstable() {
		stable, unstable = unstable, stable
	}
	width := unstable.value - stable.value
	for range 64 {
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
	k := unstable.fastest
	if unstable.growth(k)-stable.growth(k) > 1e-6*max(stable.ReactionRate(), math.Abs(width)) {
		return Threshold{}, false // the steady state jumped to another branch, and nothing crossed zero
	}
	t := Threshold{Value: unstable.value, Stability: unstable.describe(k, n), AmplitudeCoefficient: math.NaN()}
	// A central difference, falling back on the threshold itself where a side has no steady state.
	side := func(sign float64) (value, growth float64) {
		value = t.Value + sign*1e-5*max(math.Abs(t.Value), 1e-3*math.Abs(width))
		if d, err := at(value); err == nil {
			return value, d.growth(k)
		}
		return t.Value, unstable.growth(k)
	}
	x0, g0 := side(-1)
	x1, g1 := side(1)
	t.GrowthSlope = math.Copysign((g1-g0)/(x1-x0), width)
	t.classify(unstable.dispersion, k)
	return t, true
}
