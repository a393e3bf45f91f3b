package flow

import (
	"errors"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Control lets a flow choose its own steps, which displacements then retrace. A relaxation
// oscillation needs that: it has no constant step that is both affordable and accurate.
type Control struct {
	// Error is the relative one that a step may have where Steps.Length is Length. It goes as the cube of that,
	// so asking for steps of half the length gets about twice as many.
	Error, Length float64
	// Floors holds, for each species, the size below which the error stops being relative.
	Floors []float64
}

var errStepVanishes = errors.New("the time step shrinks to nothing")

// adapt is Follow under a Control.
func (f *Flow) adapt(x []float64, s Steps, visit Visitor) error {
	const (
		leastError = 1e-12 // below it, the estimate is rounding
		longest    = 1e-3  // of the duration, so that averages have enough samples
	)
	b, ratio, duration := &f.plain, s.Length/s.Control.Length, s.Duration()
	left := duration
	allowed := max(s.Control.Error*ratio*ratio*ratio, leastError)
	// The limits shrink with the steps that are asked for, or a comparison with half the step would miss the longest.
	most := max(s.Control.Length, longest*duration)
	if f.setup.Forcing != nil { // the error need not show a pulse that a step strides over
		most = min(most, f.setup.Forcing.Step)
	}
	most *= ratio
	var progress ode.Progress
	b.stepper.SetFloors(0, s.Control.Floors)
	before := slices.Clone(x)
	for h := s.Length; left > 0; {
		if progress.Stalls(h, 1, duration) {
			return errStepVanishes
		}
		s.Length = min(h, left, most)
		f.cost += plainCost * s.work()
		b.stepper.SetError(0, 0)
		f.begin(b, s.Start, s.Length)
		if err := f.run(b, s, 1); err != nil {
			return err
		}
		estimate := b.stepper.Error(0)
		if !numeric.Finite(b.fetch(0)...) {
			estimate = math.NaN()
		}
		h = min(most, s.Length*ode.StepFactor(estimate, allowed))
		if !(estimate <= allowed) {
			b.SetState(0, before)
			continue
		}
		copy(before, b.buffer)
		left -= s.Length
		s.Start += s.Length
		if !visit(b.buffer, s.Length) {
			break
		}
	}
	return nil
}

// Spans returns the length of each step that is taken from x.
func (f *Flow) Spans(x []float64, s Steps) (spans []float64, err error) {
	if s.Control == nil {
		return slices.Repeat([]float64{s.Length}, s.Count), nil
	}
	err = f.Follow(x, s, 1, func(_ []float64, span float64) bool {
		spans = append(spans, span)
		return true
	})
	return spans, err
}

// mesh returns those steps as stretches without a Control.
func (f *Flow) mesh(x []float64, s Steps) ([]Steps, error) {
	if s.Control == nil {
		return []Steps{s}, nil
	}
	spans, err := f.Spans(x, s)
	mesh := make([]Steps, len(spans))
	for k, span := range spans {
		mesh[k] = Steps{Field: s.Field, Choice: s.Choice, Start: s.Start, Length: span, Count: 1}
		s.Start += span
	}
	return mesh, err
}
