package engine

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/synchrony"
)

// SynchronyThreshold is a parameter value at which patches that cycle, or are chaotic, fall out of step.
type SynchronyThreshold struct {
	// Value is where the exponent of the least stable mode is zero, and Error how far off that may be.
	Value, Error float64
	// UnstableAbove is set if synchrony is unstable above Value, and not below.
	UnstableAbove bool
	// ExponentSlope is the derivative of that exponent by the parameter. It is NaN at a jump.
	ExponentSlope float64
	// Kind is "plus-one", "minus-one" or "complex" on a cycle, by where its multiplier leaves the unit circle, and
	// "blowout" on chaos or a torus. It is "jump" where the exponent leaps across zero, as the patch changes its attractor.
	Kind string
	// Mode is the number of the Laplacian mode, as in [Stability]. Multiplicity modes share its eigenvalue.
	Mode, Multiplicity         int
	Eigenvalue, EigenvalueImag float64
	// Attractor is that of a single patch. Period is NaN unless it is Periodic.
	Attractor Attractor
	Period    float64
}

// SynchronyThresholds returns, in the order of the scan, where the uniform motion loses or gains its stability. A scan
// that gives no number of intervals has 64. Two crossings in one interval are missed, and so is one next to a value at
// which a single patch rests.
//
// It is an error if the model or the network has no master stability function, or if a single patch has no cycle, torus
// or chaos anywhere on the scan. The context is heeded between the intervals. Neither m nor n may be nil, and the scan
// is not kept.
func SynchronyThresholds(ctx context.Context, m *Model, n *Network, scan Scan) ([]SynchronyThreshold, error) {
	const intervals = 64 // the fewest that a sweep takes
	if err := linear.Scan(scan).Check(len(m.whole.System.Parameters)); err != nil {
		return nil, err
	}
	s, err := NewSynchrony(m)
	if err != nil {
		return nil, err
	}
	values := scan.values(intervals)
	untilCancelled := func(yield func(float64) bool) {
		for _, value := range values {
			if ctx.Err() != nil || !yield(value) {
				return
			}
		}
	}
	crossings, err := s.analyser.Crossings(scan.Parameters, scan.Vary, untilCancelled, len(values), &n.graph)
	if err == nil && len(crossings) == 0 {
		err = s.checkMotion(n, linear.Scan(scan), untilCancelled)
	}
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	var found []SynchronyThreshold
	for _, c := range crossings {
		found = append(found, synchronyThreshold(c))
	}
	return found, nil
}

// checkMotion returns an error unless a single patch has exponents at one of some values. Without them, finding no
// threshold would say nothing of synchrony.
func (s *Synchrony) checkMotion(n *Network, scan linear.Scan, values iter.Seq[float64]) error {
	var failure error
	for value := range values {
		u, err := s.analyser.At(scan.At(value), &n.graph)
		if err == nil && attractorOf(u.Fate()) != "" {
			return nil
		}
		failure = cmp.Or(failure, err)
	}
	return cmp.Or(failure, errors.New("a single patch settles on no smooth cycle, torus or chaos anywhere on the scan"))
}

func synchronyThreshold(c synchrony.Crossing) SynchronyThreshold {
	t := SynchronyThreshold{
		Value: c.At, Error: c.Uncertainty, UnstableAbove: !(c.Slope < 0), ExponentSlope: c.Slope,
		Mode: c.Space.First + 1, Multiplicity: c.Space.Multiplicity(),
		Eigenvalue: c.Space.Value, EigenvalueImag: c.Space.Imag,
		Attractor: attractorOf(c.Fate), Period: c.Period,
	}
	switch {
	case math.IsInf(c.Slope, 0):
		t.Kind, t.ExponentSlope = "jump", math.NaN()
	case c.Fate != synchrony.Periodic:
		t.Kind = "blowout"
	case imag(c.Multiplier) != 0:
		t.Kind = "complex"
	case real(c.Multiplier) < 0:
		t.Kind = "minus-one"
	default:
		t.Kind = "plus-one"
	}
	return t
}

// attractorOf returns "" for a fate that has no exponents.
func attractorOf(fate synchrony.Fate) Attractor {
	switch fate {
	case synchrony.Periodic:
		return Periodic
	case synchrony.QuasiPeriodic:
		return QuasiPeriodic
	case synchrony.Chaotic:
		return Chaotic
	}
	return ""
}
