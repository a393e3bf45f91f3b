package engine

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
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
//
// Where there are no modes, it describes the Base state through the leading eigenvector of the
// whole Jacobian. Steady then holds the network means, Mode is 0, and the Laplacian eigenvalue NaN.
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
	// Base is laid out as [node][species]. It is nil where there are modes.
	Base []float64
	// Limitation says what the analysis leaves out, and why. It may be empty.
	Limitation string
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
	if err := m.whole.System.Supports(model.Linear); err != nil {
		return nil, err
	}
	if layer := m.whole.Modal(&n.graph, parameters); layer != nil {
		d, err := m.whole.BranchOn(&n.graph).Dispersion(parameters, layer)
		if err != nil {
			return nil, err
		}
		return new(m.describeFastest(d, layer)), nil
	}
	point, err := m.whole.At(parameters, &n.graph)
	if err != nil {
		return nil, err
	}
	leading, err := point.Stability()
	if err != nil {
		return nil, err
	}
	return new(m.describeLeading(leading, &n.graph)), nil
}

const withoutNoise = "the analysis is of the equations without their noise"

func (m *Model) describeLeading(leading *whole.Stability, n *graph.Network) Stability {
	const alike = 1e-6
	species, nan := len(m.whole.System.Species), math.NaN()
	s := Stability{
		Steady: state.Means(leading.State, species), Base: slices.Clone(leading.State), GrowthRate: leading.Growth(), Frequency: imag(leading.Value),
		Eigenvalue: nan, EigenvalueImag: nan, Participation: nan, ModeDegree: nan, Instability: StationaryInstability,
		Limitation: "this system has no Laplacian modes to number, and no normal form; the growth rate is that of the whole Jacobian",
	}
	if m.whole.System.Noise != nil {
		s.Limitation += "; " + withoutNoise
	}
	vector, uniform := slices.Concat(leading.Vector[0], leading.Vector[1]), false
	if length := floats.Norm(vector, 2); length > 0 {
		s.Shape, s.Participation, s.ModeDegree = make([]float64, n.Nodes()), 0, 0
		for i, v := range vector {
			s.Shape[i/species%n.Nodes()] += v * v / (length * length)
		}
		for node, weight := range s.Shape {
			s.Shape[node], s.Participation, s.ModeDegree = math.Sqrt(weight), s.Participation+weight*weight, s.ModeDegree+weight*n.Degree(node)
		}
		spread := func(x []float64) float64 { return floats.Norm(state.NodeAmplitudes(x, species), 2) }
		s.Participation, uniform = 1/s.Participation, m.alike() && spread(leading.Vector[0])+spread(leading.Vector[1]) <= alike*length
	}
	switch {
	case !leading.Grows():
		s.Instability = Stable
	case uniform:
		s.Instability = LocalInstability
	case s.Frequency != 0:
		s.Instability = OscillatoryInstability
	}
	return s
}

func (m *Model) describeFastest(d *linear.Dispersion, n *graph.Network) Stability {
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
		s.Mode, s.Participation, s.ModeDegree, s.Limitation = 0, math.NaN(), math.NaN(), n.Limitation()
	} else {
		s.Shape, s.Participation, s.ModeDegree = n.Localise(d.Spectrum, space)
	}
	if !m.whole.System.Patch.HasNormalForm() {
		s.Limitation = cmp.Or(s.Limitation, "a laplacian has a coefficient that depends on the state, so the normal form and the criticality are left out")
	} else if m.whole.System.Noise != nil {
		s.Limitation = cmp.Or(s.Limitation, withoutNoise)
	}
	if len(d.Local.Steady) == 3 && d.Local.Cross == nil {
		for _, mobile := range []int{2, 0, 1} {
			a, b, c := d.Local.Conditions(mobile)
			s.Conditions = append(s.Conditions, Condition{mobile, a, b, c})
		}
	}
	return s
}
