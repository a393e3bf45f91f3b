package engine

import (
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine/internal/linear"
)

// Instability says how the uniform steady state gives way.
type Instability string

// The kinds of instability.
const (
	Stable                 Instability = "stable"
	StationaryInstability  Instability = "stationary"
	OscillatoryInstability Instability = "oscillatory"
	LocalInstability       Instability = "local" // unstable even without dispersal
)

// Stability describes the uniform steady state through its fastest-growing Laplacian mode.
type Stability struct {
	Steady                []float64
	Instability           Instability
	GrowthRate, Frequency float64
	// Mode counts from 1 at the most negative eigenvalue. Of a repeated eigenvalue it is the first.
	// It is 0, and nothing is known of single modes, if the network is too large for its spectrum.
	Mode int
	// EigenvalueImag is not negative, and zero unless the network is directed.
	Eigenvalue, EigenvalueImag float64
	Multiplicity               int
	UnstableModes              int
	// Shape is the size of the unit eigenvector on each node: for a repeated
	// eigenvalue, the root mean square over the eigenspace.
	Shape []float64
	// Participation is the effective number of nodes that carry the mode, 1/Σ Shape⁴.
	Participation float64
	// ModeDegree is their mean degree, weighted by Shape².
	ModeDegree float64
	// Conditions holds, for a model of three species, Eqs. 12 to 14 of the preprint of Hata, Nakao and Mikhailov.
	Conditions []Condition
}

// Condition is sufficient for an oscillatory instability once one species is mobile enough, if all its parts hold.
type Condition struct {
	Species int
	A, B, C bool
}

// String returns "holds", or the parts that fail, as in "fails a, c".
func (c Condition) String() string {
	var failed []string
	for i, holds := range []bool{c.A, c.B, c.C} {
		if !holds {
			failed = append(failed, "abc"[i:i+1])
		}
	}
	if failed == nil {
		return "holds"
	}
	return "fails " + strings.Join(failed, ", ")
}

// Analyse finds the uniform steady state and its linear stability on a network. The parameters
// are in the order of [Equations.Parameters], and are not kept. Neither m nor n may be nil.
func Analyse(m *Model, parameters []float64, n *Network) (*Stability, error) {
	d, err := m.branch.Dispersion(parameters, &n.graph)
	if err != nil {
		return nil, err
	}
	return new(describeFastest(d, n)), nil
}

func describeFastest(d *linear.Dispersion, n *Network) Stability {
	k := d.Fastest
	space := d.Spectrum.Spaces[k]
	s := Stability{
		Steady: slices.Clone(d.Local.Steady), GrowthRate: d.Growth(k), Frequency: imag(d.Rates[k]),
		Mode: space.First + 1, Eigenvalue: space.Value, EigenvalueImag: space.Imag, Multiplicity: space.Multiplicity(),
		UnstableModes: d.UnstableModes(),
	}
	switch {
	case !d.Grows(k):
		s.Instability = Stable
	case d.Grows(d.Uniform()):
		s.Instability = LocalInstability
	case s.Frequency != 0:
		s.Instability = OscillatoryInstability
	default:
		s.Instability = StationaryInstability
	}
	if d.Continuous() {
		s.Mode, s.Participation, s.ModeDegree = 0, math.NaN(), math.NaN()
	} else {
		s.Shape, s.Participation, s.ModeDegree = n.graph.Localise(d.Spectrum, space)
	}
	if len(d.Local.Steady) == 3 {
		for _, mobile := range []int{2, 0, 1} {
			a, b, c := d.Local.Conditions(mobile)
			s.Conditions = append(s.Conditions, Condition{mobile, a, b, c})
		}
	}
	return s
}
