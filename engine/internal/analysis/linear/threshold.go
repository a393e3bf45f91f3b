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
	if err := scan.Check(len(b.System.Parameters)); err != nil {
		return nil, err
	}
	crossings, err := b.path(n, scan).Crossings(scan)
	var found []Threshold
	for _, c := range crossings {
		d := c.Unstable.At
		t := Threshold{
			Value: c.Value, Dispersion: d, GrowthSlope: c.Slope, Subcritical: c.Fold(),
			AmplitudeCoefficient: math.NaN(), Continuous: noContinuous,
		}
		if !c.Fold() {
			t.classify(d, d.Fastest)
		}
		if !c.Fold() && n.Symmetric { // complex eigenvalues can do what no real one does
			t.Continuous = b.continuousBefore(c, scan)
		}
		found = append(found, t)
	}
	return found, err
}

func (b *Branch) path(n *graph.Network, scan Scan) Path[*Dispersion] {
	return Path[*Dispersion]{
		At:    func(value float64) (*Dispersion, error) { return b.Dispersion(scan.At(value), n) },
		Solve: func(x []float64, value float64) ([]float64, error) { return b.solveFrom(x, scan.At(value)) },
		Analyse: func(x []float64, value float64) (*Dispersion, error) {
			local, err := b.expandAt(x, scan.At(value))
			if err != nil {
				return nil, err
			}
			return local.Dispersion(n)
		},
		Same: func(x, y []float64, value float64) bool { return sameState(x, y, b.Scales(scan.At(value)).Sizes) },
	}
}

// continuousBefore returns the threshold of a continuous spectrum, for the state that gives way at a crossing.
func (b *Branch) continuousBefore(c Crossing[*Dispersion], scan Scan) Continuous {
	const firstStride = 1e-3 // of the value, or of an interval; the continuous threshold is usually about so near
	steady := c.Unstable.At.Steady()
	expand := func(value float64) (*Local, error) { return b.Expand(scan.At(value)) }
	if own, err := b.SteadyState(scan.At(c.Unstable.Value)); err != nil || !slices.Equal(own, steady) {
		expand = func(value float64) (*Local, error) {
			x, err := b.solveFrom(steady, scan.At(value))
			if err != nil {
				return nil, err
			}
			return b.expandAt(x, scan.At(value))
		}
	}
	stride := firstStride * max(math.Abs(c.Value), math.Abs(scan.To-scan.From)/float64(max(1, scan.Intervals)))
	return continuousThreshold(expand, c.Unstable.Value, -math.Copysign(stride, c.Slope))
}
