package engine

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// Threshold is a parameter value at which the steady state loses stability, or ends at a fold.
type Threshold struct {
	Value float64
	// Stability describes the mode that becomes unstable.
	Stability
	// GrowthSlope is the derivative of its growth rate by the parameter. It is
	// positive if the unstable side lies above Value. It is infinite at a fold.
	GrowthSlope float64
	Criticality Criticality
	// AmplitudeCoefficient is the limit of amplitude/√distance at a supercritical threshold.
	AmplitudeCoefficient float64
	Continuous           Continuous
}

// Fold reports whether the steady state ends at the threshold, where it meets a saddle. Stability is then the saddle's.
func (t *Threshold) Fold() bool { return math.IsInf(t.GrowthSlope, 0) }

// Criticality says whether a pattern grows from zero or appears with a jump.
type Criticality string

// The kinds of bifurcation. It is empty where the cubic normal form does not decide.
const (
	Supercritical Criticality = "supercritical"
	Subcritical   Criticality = "subcritical"
)

// Continuous is the threshold of a medium that has every eigenvalue. No network's comes earlier.
type Continuous struct{ Value, Eigenvalue, Frequency float64 }

// Scan is a stretch of one parameter to search for thresholds.
type Scan struct {
	// Parameters holds the values of all parameters, and Vary is the position of the one to change.
	Parameters []float64
	Vary       int
	From, To   float64
	// Intervals is into how many equal parts the stretch is cut. An unstable range within one part is missed.
	Intervals int
}

// Thresholds returns the crossings in the order of the scan, each solved to
// rounding. Parts of the scan that have no steady state are passed over; it is an
// error if all of it has none, or if the scan does not fit the model.
// Neither m nor n may be nil, and the scan is not kept.
func Thresholds(m *Model, n *Network, scan Scan) ([]Threshold, error) {
	if err := m.whole.System.Supports(model.Linear); err != nil {
		return nil, err
	}
	var found []Threshold
	layer := m.whole.Modal(&n.graph, scan.Parameters)
	if layer == nil {
		crossings, err := m.whole.Thresholds(&n.graph, linear.Scan(scan))
		for _, c := range crossings {
			nan := math.NaN()
			t := Threshold{
				Value: c.Value, Stability: m.describeLeading(c.Unstable.At, &n.graph), GrowthSlope: c.Slope,
				AmplitudeCoefficient: nan, Continuous: Continuous{nan, nan, nan},
			}
			if c.Fold() {
				t.Criticality = Subcritical
			}
			found = append(found, t)
		}
		return found, err
	}
	crossings, err := m.whole.BranchOn(&n.graph).Thresholds(layer, linear.Scan(scan))
	for _, c := range crossings {
		t := Threshold{
			Value: c.Value, Stability: m.describeFastest(c.Dispersion, layer), GrowthSlope: c.GrowthSlope,
			AmplitudeCoefficient: c.AmplitudeCoefficient, Continuous: Continuous(c.Continuous),
		}
		if c.Supercritical {
			t.Criticality = Supercritical
		} else if c.Subcritical {
			t.Criticality = Subcritical
		}
		found = append(found, t)
	}
	return found, err
}
