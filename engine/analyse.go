package engine

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine/internal/graph"
	"github.com/turingsweep/turingsweep/engine/internal/stability"
	"github.com/turingsweep/turingsweep/internal/numeric"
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

// Analyse finds the uniform steady state and its linear stability on a network.
func Analyse(m *Model, parameters []float64, n *Network) (*Stability, error) {
	d, err := newDispersion(m, parameters, n)
	if err != nil {
		return nil, err
	}
	s := d.describe(d.fastest, n)
	return &s, nil
}

// dispersion is the leading rate in each eigenspace of the Laplacian. The last space is the uniform one.
type dispersion struct {
	stability.NormalForm
	rates   []complex128
	fastest int
	neutral float64
}

func newDispersion(m *Model, parameters []float64, n *Network) (*dispersion, error) {
	local, err := m.expand(parameters)
	if err != nil {
		return nil, err
	}
	if !n.graph.Balanced {
		return nil, graph.ErrUnbalanced
	}
	spectrum, err := n.graph.Spectrum()
	if err != nil && n.graph.Symmetric && !n.HasSpectrum() {
		peak, _ := local.Peak(n.graph.Extent())
		spectrum = &graph.Spectrum{Spaces: []graph.Space{{Value: -n.graph.Extent()}, {Value: peak}, {}}}
	} else if err != nil {
		return nil, err
	}
	d := &dispersion{
		NormalForm: stability.NormalForm{Local: local, Spectrum: spectrum},
		rates:      make([]complex128, len(spectrum.Spaces)), neutral: local.Neutral(),
	}
	for k, space := range spectrum.Spaces {
		if d.rates[k] = local.SpaceLeading(space); cmplx.IsNaN(d.rates[k]) {
			return nil, errors.New("the growth rates did not converge")
		}
		if d.growth(k) >= d.growth(d.fastest) {
			d.fastest = k
		}
	}
	return d, nil
}

// continuous reports whether the spaces stand in for a spectrum that is too
// large to know. They are then its lowest point, its fastest and zero, and have no vectors.
func (d *dispersion) continuous() bool { return d.Vectors == nil }

func (d *dispersion) growth(space int) float64 { return real(d.rates[space]) }
func (d *dispersion) grows(space int) bool     { return d.growth(space) > d.neutral }
func (d *dispersion) uniform() int             { return len(d.rates) - 1 }

func (d *dispersion) unstableModes() (count int) {
	for k, space := range d.Spaces {
		if d.grows(k) {
			count += space.Count
		}
	}
	return count
}

// patterns returns the spaces other than the uniform one, fastest first.
func (d *dispersion) patterns() []int { return numeric.Falling(d.uniform(), d.growth) }

func (d *dispersion) describe(k int, n *Network) Stability {
	space := d.Spaces[k]
	s := Stability{
		Steady: slices.Clone(d.Steady), GrowthRate: d.growth(k), Frequency: imag(d.rates[k]),
		Mode: space.First + 1, Eigenvalue: space.Value, EigenvalueImag: space.Imag, Multiplicity: space.Multiplicity(),
		UnstableModes: d.unstableModes(),
	}
	switch {
	case !d.grows(k):
		s.Instability = Stable
	case d.grows(d.uniform()):
		s.Instability = LocalInstability
	case s.Frequency != 0:
		s.Instability = OscillatoryInstability
	default:
		s.Instability = StationaryInstability
	}
	if d.continuous() {
		s.Mode, s.Participation, s.ModeDegree = 0, math.NaN(), math.NaN()
	} else {
		s.Shape, s.Participation, s.ModeDegree = n.graph.Localise(d.Spectrum, space)
	}
	if len(d.Steady) == 3 {
		for _, mobile := range []int{2, 0, 1} {
			a, b, c := d.Conditions(mobile)
			s.Conditions = append(s.Conditions, Condition{mobile, a, b, c})
		}
	}
	return s
}
