package engine

import (
	"math"
	"slices"
)

// Criticality says whether a pattern grows from zero or appears with a jump.
type Criticality string

// The kinds of bifurcation. It is empty where the normal form of one mode does
// not decide: for a repeated eigenvalue, or a vanishing coefficient.
const (
	Supercritical Criticality = "supercritical"
	Subcritical   Criticality = "subcritical"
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

// Thresholds returns the crossings in the order of the scan, each solved to
// rounding. Parts of the scan that have no steady state are passed over; it is an
// error only if all of it has none.
func Thresholds(m *Model, n *Network, scan Scan) ([]Threshold, error) {
	at := func(value float64) (*dispersion, error) {
		parameters := slices.Clone(scan.Parameters)
		parameters[scan.Vary] = value
		return newDispersion(m, parameters, n)
	}
	var found []Threshold
	intervals := max(1, scan.Intervals)
	a := probe{value: scan.From}
	var failure error
	a.dispersion, failure = at(a.value)
	for i := 1; i <= intervals; i++ {
		share := float64(i) / float64(intervals)
		b := probe{value: scan.From*(1-share) + scan.To*share}
		var err error
		if b.dispersion, err = at(b.value); err == nil {
			failure = nil
		}
		if a.dispersion != nil && b.dispersion != nil && a.unstable() != b.unstable() {
			if t, ok := solveThreshold(a, b, at, n); ok {
				found = append(found, t)
			}
		}
		a = b
	}
	return found, failure
}

// probe is the dispersion at one value of the parameter.
type probe struct {
	*dispersion
	value float64
}

func (p probe) unstable() bool { return p.grows(p.fastest) }

// solveThreshold bisects. The growth rate has a kink wherever the fastest mode
// changes, which would mislead an interpolating method.
func solveThreshold(stable, unstable probe, at func(float64) (*dispersion, error), n *Network) (Threshold, bool) {
	if stable.unstable() {
		stable, unstable = unstable, stable
	}
	width := unstable.value - stable.value
	for range 64 {
		middle := probe{value: (stable.value + unstable.value) / 2}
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

// classify reads the kind of bifurcation off the normal form.
func (t *Threshold) classify(d *dispersion, k int) {
	space := d.Spaces[k]
	mode, ok := d.Mode(space.Value, d.Vectors[space.First])
	if !ok || space.Count > 1 {
		return
	}
	switch quadratic, cubic := d.Coefficients(mode); {
	case quadratic != 0 && isFinite(quadratic), cubic > 0:
		// With a quadratic term, one sign of the mode runs away at once, and a branch reaches back below the threshold.
		t.Criticality = Subcritical
	case cubic < 0:
		t.Criticality = Supercritical
		if k != d.uniform() {
			t.AmplitudeCoefficient = mode.MeanSize() * math.Sqrt(math.Abs(t.GrowthSlope/cubic))
		}
	}
}
