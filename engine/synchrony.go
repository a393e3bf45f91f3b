package engine

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/synchrony"
)

// Synchrony gives the master stability function of a model whose patches cycle or are chaotic. It is safe for
// concurrent use, and remembers the latest attractors of a single patch.
type Synchrony struct{ analyser *synchrony.Analyser }

// NewSynchrony returns an error that names the cause, if the model has no such function.
func NewSynchrony(m *Model) (*Synchrony, error) {
	a, err := synchrony.New(m.whole)
	if err != nil {
		return nil, err
	}
	return &Synchrony{a}, nil
}

// Check returns why a network has no uniform motion, or nil.
func (s *Synchrony) Check(n *Network) error {
	_, err := s.analyser.Layer(&n.graph)
	return err
}

// Exponents returns the first two tables of [SynchronyLayout]: for every mode, and as a curve over real Laplacian
// eigenvalues. Both are empty if a single patch rests or diverges, and the first if the network is too large for its spectrum.
// The parameters are in the order of [Equations.Parameters], and are not kept.
func (s *Synchrony) Exponents(parameters []float64, n *Network) ([]Table, error) {
	const margin = 1.05 // the curve reaches a little beyond the last mode
	layer, err := s.analyser.Layer(&n.graph)
	if err != nil {
		return nil, err
	}
	u, err := s.analyser.At(parameters, &n.graph)
	if err != nil {
		return nil, err
	}
	tables := SynchronyLayout()[:2]
	if u.Fate() >= synchrony.Rests {
		return tables, nil
	}
	if layer.HasSpectrum() {
		spectrum, err := layer.Spectrum()
		if err != nil {
			return nil, err
		}
		for _, space := range spectrum.Spaces {
			e := u.Exponent(complex(space.Value, space.Imag), false)
			for i := range space.Count {
				tables[0].Values = append(tables[0].Values, float64(space.First+i+1), space.Value, 0+space.Imag*float64(1-i%2*2), e.Value, e.Error,
					float64(space.Multiplicity()), attractorLevel(u.Fate()), u.Period(), real(e.Multiplier), imag(e.Multiplier), messageLevel(u.Fate(), e))
			}
		}
	}
	curvePoints := 256
	if u.Fate() != synchrony.Periodic { // each is a long average
		curvePoints = 48
	}
	// The points crowd towards zero, where the curve has its detail.
	for _, root := range floats.Span(make([]float64, curvePoints), math.Sqrt(margin*layer.Extent()), 0) {
		eigenvalue := 0 - root*root
		e := u.Exponent(complex(eigenvalue, 0), true)
		if tables[1].Values = append(tables[1].Values, eigenvalue, e.Value, e.Error, attractorLevel(u.Fate()), messageLevel(u.Fate(), e)); root == 0 {
			break
		}
	}
	return tables, nil
}

// Thresholds returns the last table of [SynchronyLayout]: where the uniform motion loses or gains stability as the
// parameter at position vary goes through rising or falling values. Two crossings between neighbouring values are missed.
//
// A crossing belongs to the last value before it at which the stability is beyond doubt. Only those
// of the first own values are returned, and later values are read only as far as that needs.
//
// It is low-level: a sweep shares out a scan with it. [SynchronyThresholds] makes a whole one.
func (s *Synchrony) Thresholds(parameters []float64, n *Network, vary int, values iter.Seq[float64], own int) (Table, error) {
	t := SynchronyLayout()[2]
	if vary < 0 || vary >= len(parameters) {
		return t, fmt.Errorf("there is no parameter number %d", vary)
	}
	crossings, err := s.analyser.Crossings(parameters, vary, values, own, &n.graph)
	level := func(column, text string) float64 {
		at := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == column })
		if position := slices.Index(t.Columns[at].Levels, text); position >= 0 {
			return float64(position)
		}
		return math.NaN()
	}
	for _, crossing := range crossings {
		c, side := synchronyThreshold(crossing), "below"
		if c.UnstableAbove {
			side = "above"
		}
		t.Values = append(t.Values, c.Value, c.Error, level("unstable_side", side), c.ExponentSlope, level("kind", c.Kind),
			float64(c.Mode), c.Eigenvalue, c.EigenvalueImag, float64(c.Multiplicity),
			level("attractor", string(c.Attractor)), c.Period)
	}
	return t, err
}

// SynchronyLayout returns the tables that a [Synchrony] gives, without values.
//
// It is low-level: the merge lays out its files with it.
func SynchronyLayout() []Table {
	var (
		mode, multiplicity = Column{Name: "mode", Whole: true}, Column{Name: "multiplicity", Whole: true}
		eigenvalue, part   = Column{Name: "laplacian_eigenvalue"}, Column{Name: "laplacian_eigenvalue_imag"}
		exponent, doubt    = Column{Name: "exponent"}, Column{Name: "exponent_error"}
		period             = Column{Name: "period"}
		attractor          = Column{Name: "attractor", Levels: []string{string(Periodic), string(QuasiPeriodic), string(Chaotic)}}
		message            = Column{Name: "message", Levels: []string{
			"the patch's motion crosses a jump in the equations",
			"the patch did not settle on a cycle, a torus or chaos",
			"the exponent did not converge as the steps were halved",
		}}
	)
	return []Table{
		{Name: "synchrony", Columns: []Column{
			mode, eigenvalue, part, exponent, doubt, multiplicity, attractor, period, {Name: "multiplier"}, {Name: "multiplier_imag"}, message,
		}},
		{Name: "synchrony_curve", Columns: []Column{eigenvalue, exponent, doubt, attractor, message}},
		{Name: "synchrony_thresholds", Columns: []Column{
			{Name: "threshold"}, {Name: "threshold_error"}, {Name: "unstable_side", Levels: []string{"above", "below"}}, {Name: "exponent_slope"},
			{Name: "kind", Levels: []string{"plus-one", "minus-one", "complex", "blowout", "jump"}}, mode, eigenvalue, part, multiplicity, attractor, period,
		}},
	}
}

// These return positions among the Levels of their columns, or NaN.

func attractorLevel(fate synchrony.Fate) float64 {
	if fate > synchrony.Chaotic {
		return math.NaN()
	}
	return float64(fate)
}

func messageLevel(fate synchrony.Fate, e synchrony.Exponent) float64 {
	switch {
	case fate == synchrony.Jumps:
		return 0
	case fate == synchrony.Unsettled:
		return 1
	case math.IsNaN(e.Value):
		return 2
	}
	return math.NaN()
}
