package linear

import (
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
	const firstStride = 1e-3 // of the larger end of the interval; the continuous threshold is usually about so near
	if err := scan.Check(len(b.System.Parameters)); err != nil {
		return nil, err
	}
	at := func(value float64) (*Dispersion, error) { return b.Dispersion(scan.At(value), n) }
	expand := func(value float64) (*Local, error) { return b.Expand(scan.At(value)) }
	follow := func(from, to Trial[*Dispersion]) func(float64) (*Dispersion, error) {
		steady := from.At.Local.Steady
		if !slices.Contains(b.System.Reactive, scan.Vary) && b.startAt == nil || slices.Equal(steady, to.At.Local.Steady) {
			return nil
		}
		return func(value float64) (*Dispersion, error) {
			local, err := b.expandFrom(steady, scan.At(value))
			if err != nil {
				return nil, err
			}
			return local.Dispersion(n)
		}
	}
	var found []Threshold
	err := Walk(scan, at, func(from, to Trial[*Dispersion]) {
		c, ok := Between(from, to, at, follow)
		if !ok {
			return
		}
		expand := expand
		if own, err := b.SteadyState(scan.At(c.Unstable.Value)); err != nil || !slices.Equal(own, c.Unstable.At.Local.Steady) {
			expand = func(value float64) (*Local, error) { return b.expandFrom(c.Unstable.At.Local.Steady, scan.At(value)) }
		}
		d := c.Unstable.At
		t := Threshold{Value: c.Value, Dispersion: d, GrowthSlope: c.Slope, AmplitudeCoefficient: math.NaN(), Continuous: noContinuous}
		t.classify(d, d.Fastest)
		if n.Symmetric { // complex eigenvalues can do what no real one does
			stride := firstStride * max(math.Abs(from.Value), math.Abs(to.Value))
			t.Continuous = continuousThreshold(expand, c.Unstable.Value, -math.Copysign(stride, c.Slope))
		}
		found = append(found, t)
	})
	return found, err
}
